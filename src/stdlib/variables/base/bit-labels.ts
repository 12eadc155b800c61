"use ketrace";

import { NUMBER_BITS } from "../../../ir/checks.js";
import { invalidArgument } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { fromBitString, toBitString } from "../../../support/integers.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { isTraced, requireScalar } from "../../../tracer/core/traced.js";
import type { Register } from "../../../tracer/variables/register.js";

/** The label of a plain variable: a string in which character i is qubit i. */
export function bitLabel({ name, size }: Register, index: number | bigint): string {
  if (!isTraced(index) && !isTraced(size)) return toBitString(index, size);
  throw new KetraceError("tracer-conversion", `the label of ${name} is a string, which a trace cannot compute`, {
    help: "use a QuantumFloat, whose labels are numbers",
  });
}

/** The index of the basis state that such a string names. The index itself is taken too. */
export function indexOfBits(label: unknown, size: number): bigint {
  const failure = { code: "invalid-label", help: "give one bit for each qubit" };
  if (typeof label === "string") {
    if (!/^[01]*$/.test(label)) throw invalidArgument("a label", "a string of 0 and 1", label);
    ensure(size === label.length, { ...failure, message: `"${label}" is no label of {0} qubits` }, size);
    return fromBitString(label);
  }
  const given = label as number | bigint | boolean;
  const misfit = { ...failure, message: "{0} is no label of {1} qubits" };
  if (requireScalar("a label", given) === "number") ensure(Number.isInteger(given), misfit, given, size);
  const index = math.toBigInt(given);
  ensure(index >> math.toBigInt(size) === 0n, misfit, given, size);
  return index;
}

/** An integer of `size` bits as users get it: a number where that is known to hold it, and else a bigint. */
export function narrowed(integer: bigint, size: number): number | bigint {
  return isTraced(size) || size > NUMBER_BITS ? integer : Number(integer);
}
