import { KetraceError } from "../../../support/errors.js";
import { withLocation, type Location } from "../../../support/location.js";
import { truth } from "../../control/branch.js";
import { math } from "../../core/math.js";
import { isTracing, warn } from "../../core/scope.js";
import { isTraced, scalarTypeOf } from "../../core/traced.js";
import { isQuantumValue } from "../../flattening/leaves.js";
import { refuseText, textOf, unionOf } from "../../heap/compounds.js";
import { wholeOf } from "../../heap/growing-arrays.js";
import { requireDecided, undecidedIdentity } from "../../heap/stand-ins.js";
import { refuseSumOfOperators } from "../../protocols/sums.js";
import { Qubit } from "../../variables/qubits.js";
import { Register } from "../../variables/register.js";
import { concatenate, isText, toPrimitive } from "./text.js";
import { testOptions, withEachOption } from "./unions.js";

// JavaScript's operators, on plain and traced values. Each has its own body, so that the engine can inline it.

type MathOperation = (...inputs: never[]) => unknown;
type Site = Location | undefined;

type StagedOperator = (a: never, b: never, at?: Site) => unknown;

/** An operator of which an operand is traced, or is an object whose `valueOf` may return a traced value. */
function stage<Result = number>(
  operator: StagedOperator,
  operation: MathOperation,
  site: Site,
  ...operands: unknown[]
): Result {
  const again = (inputs: unknown[]): unknown => (operator as (...all: unknown[]) => unknown)(...inputs, site);
  return withLocation(site, () => {
    if (operator === add) refuseSumOfOperators(operands);
    const inputs = operands.map((operand) =>
      toPrimitive(operand, operator === add || operator === alike ? "default" : "number"),
    );
    if (operator === add && inputs.some(isText)) return concatenate(inputs);
    if (inputs.some(unionOf)) return withEachOption(inputs, again);
    if (!inputs.some(isTraced)) return again(inputs);
    if (inputs.some(textOf)) refuseText();
    return operation(...(inputs.map(toNumeric) as never[]));
  }) as Result;
}

function toNumeric(input: unknown): unknown {
  const type = scalarTypeOf(input);
  return type === undefined ? Number(input) : type === "boolean" ? math.toNumber(input as boolean) : input;
}

const isObject = (value: unknown): boolean => typeof value === "object" && value !== null;
const either = (left: unknown, right: unknown): boolean => isObject(left) || isObject(right);

export const add = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(add, math.add, at, a, b) : a + b);
export const sub = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(sub, math.sub, at, a, b) : a - b);
export const mul = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(mul, math.mul, at, a, b) : a * b);
export const div = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(div, math.div, at, a, b) : a / b);
export const mod = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(mod, math.mod, at, a, b) : a % b);
export const pow = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(pow, math.pow, at, a, b) : a ** b;
export const shl = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(shl, math.shl, at, a, b) : a << b;
export const shr = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(shr, math.shr, at, a, b) : a >> b;
export const ushr = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(ushr, math.ushr, at, a, b) : a >>> b;
export const band = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(band, math.and, at, a, b) : a & b;
export const bor = (a: number, b: number, at?: Site): number => (either(a, b) ? stage(bor, math.or, at, a, b) : a | b);
export const bxor = (a: number, b: number, at?: Site): number =>
  either(a, b) ? stage(bxor, math.xor, at, a, b) : a ^ b;
export const lt = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(lt, math.lt, at, a, b) : a < b);
export const le = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(le, math.le, at, a, b) : a <= b);
export const gt = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(gt, math.gt, at, a, b) : a > b);
export const ge = (a: number, b: number, at?: Site): boolean => (either(a, b) ? stage(ge, math.ge, at, a, b) : a >= b);

export const neg = (value: number, at?: Site): number => (isObject(value) ? stage(neg, math.neg, at, value) : -value);
export const plus = (value: number, at?: Site): number =>
  isObject(value) ? stage(plus, math.toNumber, at, value) : +value;
export const complement = (value: number, at?: Site): number =>
  isObject(value) ? stage(complement, math.complement, at, value) : ~value;

export function not(value: unknown, at?: Site): boolean {
  return isTraced(value) ? withLocation(at, () => math.not(truth(value))) : !value;
}

/** Returns the new value of `++` or `--`, or the old value if `change` is 0. */
export function bump(value: number, change: 1 | 0 | -1, at?: Site): number {
  let number = value;
  if (!isObject(value)) return change === 0 ? number++ : change === 1 ? ++number : --number;
  const again = (primitive: number): number => bump(primitive, change, at);
  const step = (old: number): number =>
    change === 0 ? old : math.add(old, (scalarTypeOf(old) === "bigint" ? BigInt(change) : change) as number);
  return stage(again, step, at, value);
}

/** Library code compares qubits as the trace knows them. User code means identity at run time, which may be unknown. */
function requireComparable(left: unknown, right: unknown, at: Site): void {
  if (left === right || Object(left) !== left || at === undefined) return;
  requireDecided(left, right, at);
  if (!(left instanceof Qubit && right instanceof Qubit && isTracing())) return;
  if (left.index === undefined || right.index === undefined) throw undecidedIdentity(at);
}

/** Compares each option of a union. Returns undefined if neither side is one. */
function compareOptions(compare: typeof same, left: unknown, right: unknown, at: Site): boolean | undefined {
  const [first, second] = [unionOf(left), unionOf(right)];
  const test = (option: unknown): boolean => (first ? compare(option, right, at) : compare(left, option, at));
  const choice = first ?? second;
  return choice && withLocation(at, () => testOptions(choice, test));
}

/** `===`. */
export function same(left: unknown, right: unknown, at?: Site): boolean {
  if (!isTraced(left) && !isTraced(right)) {
    requireComparable(left, right, at);
    return left === right;
  }
  const type = scalarTypeOf(left);
  if (type !== undefined && type === scalarTypeOf(right))
    return withLocation(at, () => math.eq(left as number, right as number));
  const answer = compareOptions(same, left, right, at);
  if (answer === undefined && isText(left) && isText(right)) withLocation(at, refuseText);
  if (answer === undefined && at !== undefined) requireDecided(left, right, at);
  return answer ?? left === right;
}

/** `==`. */
export function alike(left: unknown, right: unknown, at?: Site): boolean {
  const answer = compareOptions(alike, left, right, at);
  if (answer !== undefined) return answer;
  const [one, other] = [left, right].map((side) => Object(side) === side && !isTraced(side));
  if (one && other) return same(left, right, at);
  // oxlint-disable-next-line eqeqeq
  if (!either(left, right) || left == null || right == null) return left == right;
  return stage(alike, math.eq, at, left, right);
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
  const choice = unionOf(value);
  if (choice !== undefined) return testOptions(choice, (option) => isInstance(option, kind));
  return isTraced(value) ? wholeOf(value) !== undefined && [] instanceof kind : value instanceof kind;
}

export function typeOf(value: unknown): string {
  if (isText(value)) return "string";
  return unionOf(value) ? withEachOption([value], ([option]) => typeOf(option)) : (scalarTypeOf(value) ?? typeof value);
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
