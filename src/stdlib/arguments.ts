"use ketrace";

import { ensure, invalidArgument, isTraced, requireScalar, toQubits } from "../api/define-types.js";
import { KetraceError, type Qubit, type Qubits, type QubitsLike, type Register } from "../api/index.js";

/** Checks a number that may be known only at run time. `expected` completes "must be …". */
export function requireNumber(name: string, value: number, expected: string, holds: () => boolean): void {
  requireScalar(name, value, "number");
  const failure = {
    code: "invalid-argument",
    message: `${name} must be ${expected}, not {0}`,
    help: `pass ${expected}`,
  };
  ensure(holds(), failure, value);
}

export function requireCount(name: string, count: number, minimum: number): void {
  requireNumber(name, count, `an integer of at least ${minimum}`, () => Number.isInteger(count) && count >= minimum);
}

/** Refuses a run-time value where the value decides what is traced. */
export function requireKnown(name: string, value: unknown): void {
  if (!isTraced(value)) return;
  throw new KetraceError("tracer-conversion", `${name} must be known while tracing`, {
    help: "pass a plain value, or list the argument that it comes from in staticArgs",
  });
}

/** Fails at once, even under a traced branch, since tracing cannot go on without a finite number that `holds`. */
export function requireKnownNumber(name: string, value: number, expected: string, holds?: () => boolean): void {
  requireKnown(name, value);
  if (!Number.isFinite(value) || holds?.() === false) throw invalidArgument(name, expected, value);
}

/** Checks an optional flag that a plain `if` tests. Such an `if` would treat a traced false as true. */
export function requireFlag(name: string, flag: boolean | undefined): void {
  requireKnown(name, flag);
  if (flag !== undefined && typeof flag !== "boolean") throw invalidArgument(name, "true or false", flag);
}

export function requireChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  "use no ketrace";
  if (choices.includes(value)) return;
  const texts = choices.map((choice) => JSON.stringify(choice));
  throw invalidArgument(name, `${texts.slice(0, -1).join(", ")} or ${texts.at(-1)}`, value);
}

export function onlyQubitOf(subject: string, target: QubitsLike, help: string = "pass one qubit"): Qubit {
  const qubits = toQubits(target, subject);
  const failure = { code: "size-mismatch", message: `${subject} has {0} qubits, not one`, help };
  ensure(qubits.size === 1, failure, qubits.size);
  return qubits.at(0);
}

export function qubitsOf(variable: Register): Qubits {
  return toQubits(variable, variable.name);
}

export function repeatedOperand(name: string): KetraceError {
  return new KetraceError("repeated-qubit", `${name} is used twice in one operation`, {
    help: "pass operands that share no qubit",
  });
}

/** Returns the qubits of `target`, which must have enough of them for an operator of this `width`. */
export function qubitsFor(width: number, target: unknown, subject: string): Qubits {
  const qubits = toQubits(target as QubitsLike, subject);
  const failure = {
    code: "size-mismatch",
    message: `the operator acts on qubit ${width - 1}, but its register has only {0} qubits`,
    help: `use a register of at least ${width} qubits; an operator's indices count from 0`,
  };
  ensure(qubits.size >= width, failure, qubits.size);
  return qubits;
}
