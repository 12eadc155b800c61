"use ketrace";

import {
  ensure,
  fromBitString,
  invalidArgument,
  isTraced,
  NUMBER_BITS,
  requireScalar,
  toBitString,
} from "../../../api/define-types.js";
import { KetraceError, math, type Register } from "../../../api/index.js";

/** The label of a plain variable: a string in which character i is qubit i. */
export function bitLabel({ name, size }: Register, index: number | bigint): string {
  if (!isTraced(index) && !isTraced(size)) return toBitString(index, size);
  throw new KetraceError("tracer-conversion", `the label of ${name} is a string, which a trace cannot compute`, {
    help: "use a QuantumFloat, whose labels are numbers",
  });
}

/** Returns the index of the basis state that such a string names. It also accepts the index itself. */
export function indexOfBits(label: unknown, size: number): bigint {
  const failure = { code: "invalid-label", help: "pass one bit for each qubit" };
  if (typeof label === "string") {
    if (!/^[01]*$/.test(label)) throw invalidArgument("a label", "a string of 0 and 1", label);
    ensure(size === label.length, { ...failure, message: `"${label}" is not a label of {0} qubits` }, size);
    return fromBitString(label);
  }
  const given = label as number | bigint | boolean;
  const misfit = { ...failure, message: "{0} is not a label of {1} qubits" };
  if (requireScalar("a label", given) === "number") ensure(Number.isInteger(given), misfit, given, size);
  const index = math.toBigInt(given);
  ensure(index >> math.toBigInt(size) === 0n, misfit, given, size);
  return index;
}

/** Converts an integer of `size` bits to a number if that is known to be exact, and otherwise leaves it a bigint. */
export function narrowed(integer: bigint, size: number): number | bigint {
  return isTraced(size) || size > NUMBER_BITS ? integer : Number(integer);
}
