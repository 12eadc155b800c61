import { KetraceError } from "../../support/errors.js";
import { withLocation, type Location } from "../../support/location.js";
import { truth } from "../control/branch.js";
import { math } from "../core/math.js";
import { isTracing, warn } from "../core/scope.js";
import { isTraced, scalarTypeOf } from "../core/traced.js";
import { isQuantumValue } from "../flattening/leaves.js";
import { wholeOf } from "../heap/growing-arrays.js";
import { requireDecided, undecidedIdentity } from "../heap/stand-ins.js";
import { plainSum } from "../protocols/sums.js";
import { Qubit } from "../variables/qubits.js";
import { Register } from "../variables/register.js";

// JavaScript's operators, on plain and traced values. Each has its own body, so that the engine can inline it.

type MathOperation = (...inputs: never[]) => unknown;
type Site = Location | undefined;

/** With a string or an object as an operand, JavaScript would convert the tracer. Trying that raises the right error. */
function stage<Result = number>(operation: MathOperation, site: Site, ...inputs: unknown[]): Result {
  return withLocation(site, () => {
    if (inputs.some((input) => scalarTypeOf(input) === undefined)) inputs.forEach(String);
    const numbers = inputs.map((input) => (scalarTypeOf(input) === "boolean" ? math.toNumber(input as never) : input));
    return operation(...(numbers as never[])) as Result;
  });
}

const either = (left: unknown, right: unknown): boolean => isTraced(left) || isTraced(right);

export const add = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(math.add, at, a, b) : plainSum(a, b, at);
export const sub = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.sub, at, a, b) : a - b);
export const mul = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.mul, at, a, b) : a * b);
export const div = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.div, at, a, b) : a / b);
export const mod = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.mod, at, a, b) : a % b);
export const pow = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.pow, at, a, b) : a ** b);
export const shl = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.shl, at, a, b) : a << b);
export const shr = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.shr, at, a, b) : a >> b);
export const ushr = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.ushr, at, a, b) : a >>> b);
export const band = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.and, at, a, b) : a & b);
export const bor = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.or, at, a, b) : a | b);
export const bxor = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(math.xor, at, a, b) : a ^ b);
export const lt = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(math.lt, at, a, b) : a < b);
export const le = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(math.le, at, a, b) : a <= b);
export const gt = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(math.gt, at, a, b) : a > b);
export const ge = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(math.ge, at, a, b) : a >= b);

export const neg = (value: number, at?: Site): number => (isTraced(value) ? stage(math.neg, at, value) : -value);
export const plus = (value: number, at?: Site): number => (isTraced(value) ? stage(math.toNumber, at, value) : +value);
export const complement = (value: number, at?: Site): number =>
  isTraced(value) ? stage(math.complement, at, value) : ~value;

export function not(value: unknown, at?: Site): boolean {
  return isTraced(value) ? withLocation(at, () => math.not(truth(value))) : !value;
}

/** Returns the new value of `++` or `--`, or the old value if `change` is 0. */
export function bump(value: number, change: 1 | 0 | -1, at?: Site): number {
  let number = value;
  if (!isTraced(value)) return change === 0 ? number++ : change === 1 ? ++number : --number;
  if (change === 0) return stage((same) => same, at, value);
  return stage(math.add, at, value, scalarTypeOf(value) === "bigint" ? BigInt(change) : change);
}

/** Library code compares qubits as the trace knows them. User code means identity at run time, which may be unknown. */
function requireComparable(left: unknown, right: unknown, at: Site): void {
  if (left === right || Object(left) !== left || at === undefined) return;
  requireDecided(left, right, at);
  if (!(left instanceof Qubit && right instanceof Qubit && isTracing())) return;
  if (left.index === undefined || right.index === undefined) throw undecidedIdentity(at);
}

/** `===`. */
export function same(left: unknown, right: unknown, at?: Site): boolean {
  if (!either(left, right)) {
    requireComparable(left, right, at);
    return left === right;
  }
  const type = scalarTypeOf(left);
  if (type === undefined || type !== scalarTypeOf(right)) return left === right;
  return withLocation(at, () => math.eq(left as number, right as number));
}

/** `==`. */
export function alike(left: unknown, right: unknown, at?: Site): boolean {
  if (!either(left, right)) requireComparable(left, right, at);
  // oxlint-disable-next-line eqeqeq
  if (!either(left, right) || left == null || right == null) return left == right;
  return stage(math.eq, at, left, right);
}

/** A value whose truth is tested, or that is compared with a literal. The source may show that it `isPresent`. */
export function tested<Value>(value: Value, isPresent: boolean, isCompared: boolean, location: Site): Value {
  if (!isQuantumValue(value)) return value;
  const isQubit = value instanceof Qubit || (!(value instanceof Register && value.isDeleted) && value.size === 1);
  if (!isPresent && !isCompared && !isQubit) return value;
  const effect = isCompared ? "equals no number, boolean or string" : "is true whatever its state";
  const summary = `a quantum value is an object, so for JavaScript it ${effect}`;
  const help =
    "measure it, or use control or condition with methods such as eq and not; test for presence with !== undefined";
  if (isPresent) throw new KetraceError("quantum-test", summary, { help, location });
  warn("quantum-test", summary, { help, location });
  return value;
}

/** `instanceof`. */
export function isInstance(value: unknown, kind: abstract new () => unknown): boolean {
  return isTraced(value) ? wholeOf(value) !== undefined && [] instanceof kind : value instanceof kind;
}

export function typeOf(value: unknown): string {
  return scalarTypeOf(value) ?? typeof value;
}

/** Refuses a traced test whose arms hold `await` or `yield`. */
export function plain<Value>(value: Value, location?: Site): Value {
  if (!isTraced(value)) return value;
  throw new KetraceError("unstageable-syntax", "await and yield cannot depend on a traced test", {
    location,
    help: "move them out of the conditional expression",
  });
}

/** Called inside a trace by a function that has no staged body. */
export function unstageable(syntax: string, location?: Site): never {
  throw new KetraceError("unstageable-syntax", `a function that is called inside a trace cannot use ${syntax}`, {
    location,
    help: 'write it another way, or begin the function with "use no ketrace" if it meets no traced value',
  });
}
