import { KetraceError } from "../../../support/errors.js";
import { currentLocation, type Location } from "../../../support/location.js";
import { plural } from "../../../support/plural.js";

/** The limits are far above what real files need, and low enough that a hostile file is refused quickly. */
export const LIMITS = {
  /** Characters of a file and all that it includes. */
  characters: 2 ** 25,
  /** Levels of blocks, of brackets, of gate definitions, of calls and of included files. */
  nesting: 128,
  /** Operators in a row, as in a long sum. */
  expressionDepth: 1000,
  /** Qubits or bits of a register, bits of an integer, elements of an array. */
  width: 2 ** 16,
  /** Qubits, bits and elements of all declarations together. */
  storage: 2 ** 20,
  /** Statements, once every gate and subroutine is replaced by its definition. A loop's body counts once. */
  expansion: 10 ** 8,
  /** Statements that one trace writes out. */
  traced: 2 * 10 ** 6,
} as const;

// By default, each of these errors is located at the statement or expression that is being read or traced.

export function overLimit(what: string, limit: number, location: Location = currentLocation()): KetraceError {
  return new KetraceError("qasm-limit", `${what} exceeds the limit of ${limit.toLocaleString("en-US")}`, {
    help: "make it smaller; where statements repeat, use a loop",
    location,
  });
}

export function requireAtMost(amount: number | bigint, limit: number, what: string, location?: Location): void {
  if (amount > limit) throw overLimit(what, limit, location);
}

export function unsupported(feature: string, help: string, location: Location = currentLocation()): KetraceError {
  return new KetraceError("qasm-unsupported", `${feature} is not supported`, { help, location });
}

export function typeError(summary: string, help: string, location: Location = currentLocation()): KetraceError {
  return new KetraceError("qasm-type", summary, { help, location });
}

export function misplaced(summary: string, help: string, location: Location = currentLocation()): KetraceError {
  return new KetraceError("qasm-misplaced", summary, { help, location });
}

export function requireArity(name: string, noun: string, expected: number, given: number): void {
  if (expected === given) return;
  throw new KetraceError("qasm-arity", `${name} takes ${plural(expected, noun)}, not ${given}`, {
    help: `give it ${plural(expected, noun)}`,
  });
}
