import { sliceBound } from "../../../ir/checks.js";
import { OPERATORS, type OperatorName } from "../../../ir/operators.js";
import type { Attributes } from "../../../ir/program.js";
import type { Datum } from "../../../ir/values.js";
import { callHost } from "../../machine/host.js";
import { ceilOver, floorOver, isLess, larger, minus, plus, smaller, times } from "./affine.js";
import { bitShapeOf } from "./bits.js";
import { Affine, isInteger, isSymbolic, lift, sameForm, Varying, type LoopInteger, type LoopValue } from "./values.js";

// The `math` op on symbolic values. A rule returns a closed form, or undefined if there is none.

type ClosedFormRule = (...inputs: LoopValue[]) => LoopValue | undefined;

/** Up to here, sums and differences of two values are exact. */
const MAX_MAGNITUDE = 2 ** 52;

function onIntegers(rule: (...inputs: LoopInteger[]) => LoopValue | undefined): ClosedFormRule {
  return (...inputs) => (inputs.every(isInteger) ? rule(...inputs) : undefined);
}

function rounded(form: LoopValue, up: boolean): LoopInteger | undefined {
  if (form instanceof Varying) {
    return form.shape?.kind === "ratio" ? (up ? ceilOver : floorOver)(form.shape.above, form.shape.below) : undefined;
  }
  const whole = typeof form === "number" ? (up ? Math.ceil : Math.floor)(form) : form;
  return isInteger(whole) ? whole : undefined;
}

const less: ClosedFormRule = (left, right) => {
  if (!isInteger(left) && !isInteger(right)) return undefined;
  const [low, high] = [rounded(left, false), rounded(right, true)];
  return low === undefined || high === undefined ? undefined : isLess(low, high);
};
const equal: ClosedFormRule = onIntegers((left, right) => !isLess(left, right) && !isLess(right, left));

function negated(rule: ClosedFormRule): ClosedFormRule {
  return (...inputs) => {
    const result = rule(...inputs);
    return result === undefined ? undefined : !result;
  };
}

function remainder(form: LoopInteger, divisor: LoopInteger): LoopInteger | undefined {
  if (typeof divisor !== "number") return !isLess(form, 0) && isLess(form, divisor) ? form : undefined;
  const quotient = divisor > 0 ? (isLess(form, 0) ? ceilOver : floorOver)(form, divisor) : undefined;
  return quotient === undefined ? undefined : minus(form, times(quotient, divisor));
}

/** Whether JavaScript's bitwise operators, which wrap to 32 bits, leave the value unchanged. */
const isSmall = (form: LoopInteger): boolean => !isLess(form, 0) && isLess(form, 2 ** 31);
const isShift = (form: LoopInteger): form is number => typeof form === "number" && form >= 0 && form < 31;

/** The rule for AND or OR. An operand equal to `absorbing` decides it; otherwise it equals the other operand. */
function logical(absorbing: boolean): ClosedFormRule {
  return (...inputs) => {
    const known = inputs.findIndex((input) => typeof input === "boolean");
    return known < 0 ? undefined : inputs[known] === absorbing ? absorbing : inputs[1 - known];
  };
}

const lowBits: ClosedFormRule = onIntegers((form, mask) =>
  typeof mask === "number" && isSmall(mask) && (mask & (mask + 1)) === 0 && isSmall(form)
    ? remainder(form, mask + 1)
    : undefined,
);

const RULES: { readonly [Name in OperatorName]?: ClosedFormRule } = {
  add: onIntegers(plus),
  sub: onIntegers(minus),
  neg: onIntegers((form) => times(form, -1)),
  mul: onIntegers((left, right) =>
    typeof left === "number" ? times(right, left) : typeof right === "number" ? times(left, right) : undefined,
  ),
  mod: onIntegers(remainder),
  abs: onIntegers((form) => larger(form, times(form, -1))),
  min: onIntegers((...forms) => forms.reduce(smaller)),
  max: onIntegers((...forms) => forms.reduce(larger)),
  floor: (form) => rounded(form, false),
  ceil: (form) => rounded(form, true),
  trunc(form) {
    const floor = rounded(form, false);
    return floor !== undefined && isLess(floor, 0) ? rounded(form, true) : floor;
  },
  shr: onIntegers((form, by) => (isShift(by) && isSmall(form) ? floorOver(form, 2 ** by) : undefined)),

  lt: less,
  gt: (left, right) => less(right, left),
  ge: negated(less),
  le: negated((left, right) => less(right, left)),
  eq: (left, right) => (right === true ? left : equal(left, right)),
  ne: negated(equal),
  and: (left, right) => logical(false)(left, right) ?? lowBits(left, right),
  or: logical(true),
  toBoolean: negated((form) => equal(form, 0)),
  toNumber: onIntegers((form) => form),
  select: (test, left, right) => (test === true || sameForm(left, right) ? left : test === false ? right : undefined),

  tripCount(start, stop, step) {
    if (!isInteger(start) || !Number.isSafeInteger(step) || step === 0) return undefined;
    const sign = Math.sign(step as number);
    const end = rounded(stop, sign > 0);
    if (end === undefined) return undefined;
    const distance = times(minus(end, start), sign);
    return isLess(0, distance) ? ceilOver(distance, sign * (step as number)) : 0;
  },
};

export function operate(operator: OperatorName, ...inputs: LoopValue[]): LoopValue {
  const { evaluate } = OPERATORS[operator];
  if (!inputs.some(isSymbolic)) return evaluate(...(inputs as never[]));
  const closed = RULES[operator]?.(...inputs);
  if (closed !== undefined && !(closed instanceof Affine && closed.magnitude > MAX_MAGNITUDE)) return closed;
  const result = lift(evaluate, inputs) as Varying;
  const [above, below] = inputs;
  result.shape =
    operator === "div" && above instanceof Affine && Number.isSafeInteger(below) && (below as number) > 0
      ? { kind: "ratio", above, below: below as number }
      : bitShapeOf(operator, inputs);
  return result;
}

/** `start + number · step` */
export function progression(start: LoopValue, step: LoopValue, number: LoopValue): LoopValue {
  return operate("add", start, operate("mul", number, step));
}

function sliceEnd(bound: LoopValue, size: LoopValue): LoopValue {
  if (bound === Infinity) return size;
  if (!isInteger(bound) || !isInteger(size)) return lift(sliceBound, [bound, size]);
  return isLess(bound, 0) ? larger(0, plus(bound, size)) : smaller(bound, size);
}

export function sliceSize(size: LoopValue, start: LoopValue, stop: LoopValue): LoopValue {
  return operate("max", operate("sub", sliceEnd(stop, size), sliceEnd(start, size)), 0);
}

/** The results of a `host` op. It has no closed form, so it is called for each iteration that a count needs. */
export function hostResults(attributes: Attributes["host"], inputs: readonly LoopValue[]): LoopValue[] {
  const results = lift((...operands: Datum[]) => callHost(attributes, operands) as Datum, inputs);
  return attributes.types.map((_, at) => lift((all: Datum[]) => all[at], [results]));
}
