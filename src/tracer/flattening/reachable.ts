import { isTraced } from "../core/traced.js";
import { Qubit, Qubits } from "../variables/qubits.js";

/** A value and all that it holds, through arrays, collections and the fields of objects of any class. No getter runs. */
export function reachableFrom(value: unknown): unknown[] {
  const reached = new Set([value]);
  for (const part of reached) {
    if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) continue;
    if (isTraced(part) || part instanceof Qubit || part instanceof Qubits) continue;
    const fields = Object.values(Object.getOwnPropertyDescriptors(part)).map((field): unknown => field.value);
    for (const inner of part instanceof Map || part instanceof Set ? part : fields) reached.add(inner);
  }
  return [...reached];
}
