import { isTraced } from "../core/traced.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { Register } from "../variables/register.js";
import { wholeOf } from "./growing-arrays.js";
import { choiceOf } from "./stand-ins.js";

/** Whether a value is an object whose state can change, and that is not one of the tracer's own. */
export function hasState(value: unknown): value is object {
  if (typeof value === "function") return true;
  if (typeof value !== "object" || value === null || choiceOf(value) !== undefined || isTraced(value)) return false;
  return !(value instanceof Register || value instanceof Qubit || value instanceof Qubits);
}

/** What an object holds directly, in order. No getter runs. */
export function contentsOf(subject: object): ArrayLike<unknown> {
  if (Array.isArray(subject)) return wholeOf(subject) === undefined ? subject : [wholeOf(subject)];
  if (subject instanceof ArrayBuffer && subject.byteLength > 0) return new Uint8Array(subject);
  if (subject instanceof DataView) return new Uint8Array(subject.buffer, subject.byteOffset, subject.byteLength);
  if (ArrayBuffer.isView(subject)) return subject as Float64Array;
  if (subject instanceof Map) return [...subject.keys(), ...subject.values()];
  if (subject instanceof Set) return [...subject];
  if (subject instanceof Date) return [subject.getTime()];
  const keys = Object.keys(subject);
  return [...keys, ...keys.map((key): unknown => Object.getOwnPropertyDescriptor(subject, key)?.value)];
}

export function sameContents(left: ArrayLike<unknown>, right: ArrayLike<unknown>): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (!Object.is(left[index], right[index])) return false;
  return true;
}

/** The elements, entries or fields that an object had at one time. */
export class ObjectSnapshot {
  readonly contents: ArrayLike<unknown>;

  constructor(readonly subject: object) {
    const contents = contentsOf(subject);
    // The `slice` of a Node buffer is a view, and that of a typed array a copy.
    this.contents = ArrayBuffer.isView(contents) ? Uint8Array.prototype.slice.call(contents) : Array.from(contents);
  }

  get isCurrent(): boolean {
    return sameContents(contentsOf(this.subject), this.contents);
  }
}

/** The descriptor of a member, own or inherited. */
export function descriptorOf(subject: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (subject === null) return undefined;
  return Object.getOwnPropertyDescriptor(subject, key) ?? descriptorOf(Object.getPrototypeOf(subject), key);
}
