"use ketrace";

import { ensure, invalidArgument, isTraced, requireScalar, toQubits } from "../api/define-types.js";
import { KetraceError, type Qubit, type Qubits, type QubitsLike, type Register } from "../api/index.js";

/** For a number that may be known only at run time. `expected` completes "must be …". */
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

/** For a value that decides what is traced, and so cannot be a run-time value. */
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

/** For an option that a plain `if` tests, which would take a traced false for true. It may be absent. */
export function requireFlag(name: string, flag: boolean | undefined): void {
  requireKnown(name, flag);
  if (flag !== undefined && typeof flag !== "boolean") throw invalidArgument(name, "true or false", flag);
}

export function onlyQubitOf(subject: string, target: QubitsLike, help: string = "pass one qubit"): Qubit {
  const qubits = toQubits(target, subject);
  ensure(
    qubits.size === 1,
    { code: "size-mismatch", message: `${subject} has {0} qubits, not one`, help },
    qubits.size,
  );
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
