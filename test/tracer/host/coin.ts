import { measure, QuantumBool, ry } from "ketrace";

/** True with probability sin²(angle / 2). */
export function coin(angle = Math.PI / 2): boolean {
  const qubit = new QuantumBool();
  ry(angle, qubit);
  const outcome = measure(qubit);
  qubit.delete();
  return outcome;
}
