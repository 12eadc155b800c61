import { KetraceError } from "../support/errors.js";
import type { Tape } from "./values.js";

// The rules that ops enforce on their inputs. The tracer applies the same rules to constants, so a value fails in the
// same way whether it is known at trace time or at run time.

export function indexOutOfRange(index: number, length: number, items: string): KetraceError {
  const help = length === 0 ? "there is nothing to index" : `use an integer from 0 to ${length - 1}`;
  return new KetraceError("index-out-of-range", `index ${index} is out of range for ${length} ${items}`, { help });
}

/** The position of a qubit in a register. A negative index counts from the end. */
export function qubitPosition(index: number, size: number): number {
  if (!Number.isInteger(index) || index < -size || index >= size) throw indexOutOfRange(index, size, "qubits");
  return index < 0 ? index + size : index;
}

/** One end of a slice, clamped as `Array.prototype.slice` clamps it. */
export function sliceBound(bound: number, size: number): number {
  if (Math.floor(bound) !== bound) throw indexOutOfRange(bound, size, "qubits");
  return bound < 0 ? Math.max(0, bound + size) : Math.min(bound, size);
}

export function checkSize(size: number): void {
  if (Number.isSafeInteger(size) && size >= 0) return;
  throw new KetraceError("invalid-size", `a register cannot have ${size} qubits`, {
    help: "use a whole number that is not negative",
  });
}

export function checkAngle(angle: number): void {
  if (Number.isFinite(angle)) return;
  throw new KetraceError("invalid-angle", `an angle is ${angle}`, {
    help: "angles must be finite; look for a division by zero or a function outside its domain",
  });
}

export function checkShots(shots: number): void {
  if (Number.isSafeInteger(shots) && shots >= 1) return;
  throw new KetraceError("invalid-shots", `cannot run ${String(shots)} shots`, {
    help: "use a whole number of at least 1",
  });
}

/** A `number` cannot hold a wider integer exactly. */
export const NUMBER_BITS = 53;

export function checkNumberWidth(size: number): void {
  if (size <= NUMBER_BITS) return;
  throw new KetraceError("too-wide-for-number", `${size} qubits do not fit in the ${NUMBER_BITS} bits of a number`, {
    help: "use measureBigInt",
  });
}

export function isRange(start: number, stop: number, step: number): boolean {
  return Number.isSafeInteger(start) && Number.isSafeInteger(step) && step !== 0 && !Number.isNaN(stop);
}

/** The number of iterations of `for (let i = start; i < stop; i += step)`, with `>` for a negative step. */
export function tripCount(start: number, stop: number, step: number): number {
  if (!isRange(start, stop, step)) {
    throw new KetraceError("invalid-range", `cannot count from ${start} to ${stop} in steps of ${step}`, {
      help: "the start and the step must be integers, and the step must not be 0",
    });
  }
  return Math.max(0, Math.ceil((stop - start) / step));
}

export function repeatedQubit(name?: string): KetraceError {
  return new KetraceError("repeated-qubit", `${name ?? "a qubit"} is used twice in one gate`, {
    help: "the targets and controls of a gate must all differ, and a control block must leave its controls alone",
  });
}

export function freedQubit(name?: string): KetraceError {
  return new KetraceError("freed-qubit", `${name ?? "a qubit"} is used after it was freed`, {
    help: "delete the variable after its last use",
  });
}

/** Evaluates something ahead of a run. Returns undefined if the program would fail on it. */
export function unlessItFails<Result>(evaluate: () => Result): Result | undefined {
  try {
    return evaluate();
  } catch (error) {
    if (error instanceof KetraceError) return undefined;
    throw error;
  }
}

/** The error of a failed `assert`. */
export function assertionError(
  { code, message, help }: { readonly code: string; readonly message: string; readonly help: string },
  values: readonly unknown[],
): KetraceError {
  const summary = message.replace(/\{(\d+)\}/g, (text, index: string) => String(values[Number(index)] ?? text));
  return new KetraceError(code, summary, { help });
}

/** Only a hand-written program can fail this: the lowering passes pop what they pushed. */
export function checkTape(tape: Tape, count: number): NonNullable<Tape> {
  if (tape?.top.length === count) return tape;
  throw new KetraceError("invalid-ir", "a pop does not match the last push on its tape", {
    help: "pop the values that were pushed, in the reverse order of the pushes",
  });
}
