import { BINARY_FUNCTIONS, UNARY_FUNCTIONS, VARIADIC_FUNCTIONS } from "../../../ir/operators.js";
import { truth } from "../../control/branch.js";
import { isInteger, math } from "../../core/math.js";
import { findScope, isTracing, warn } from "../../core/scope.js";
import { arrayTypeOf, isTraced, scalarTypeOf } from "../../core/traced.js";
import { outerWrite } from "../../heap/places.js";
import { span, template } from "../expressions/text.js";
import { native, type Callee, type CallRule } from "./call-rule.js";

/** Calls the built-in natively on plain arguments, and calls `stage` on traced ones. */
const onScalars =
  (stage: (...inputs: never[]) => unknown, count = 1): CallRule =>
  (callee, self, args) =>
    args.some((argument, index) => index < count && isTraced(argument))
      ? stage(...args.slice(0, count))
      : native(callee, self, args);

const numberTest = (test: (value: number) => boolean): CallRule =>
  onScalars((value) => scalarTypeOf(value) === "number" && test(value));

const finite = (value: number): boolean => math.lt(math.abs(value), Infinity);
const notANumber = (value: number): boolean => math.ne(value, value);

const onceOnly: CallRule = (callee, self, args) => {
  const loop = findScope(({ kind }) => kind === "loop");
  if (loop === undefined) {
    if (isTracing()) {
      const help = "draw it outside and pass it as an argument, or measure a qubit, or use hostCall";
      warn("frozen-random", "Math.random is called once, while tracing, and gives every run the same number", { help });
    }
    return native(callee, self, args);
  }
  const help = "draw the numbers into an array before the loop, and index it";
  throw outerWrite("Math.random would be called once for all the iterations of a traced loop", help, loop);
};

function mathRules(names: readonly (keyof typeof math & keyof Math)[], count: number): [Callee, CallRule][] {
  return names.map((name) => [Math[name], onScalars(math[name], count)]);
}

function mask(bits: number): bigint {
  return math.sub(math.shl(1n, math.toBigInt(bits)), 1n);
}

/** The rules for `Math`, and for the conversions and tests of one value. */
export const SCALAR_RULES: [Callee, CallRule][] = [
  ...mathRules(UNARY_FUNCTIONS, 1),
  ...mathRules([...BINARY_FUNCTIONS, "pow"], 2),
  ...mathRules(VARIADIC_FUNCTIONS, Infinity),
  [Math.random, onceOnly],
  [Number, onScalars(math.toNumber)],
  [BigInt, onScalars(math.toBigInt)],
  [Boolean, onScalars(truth)],
  [String, onScalars((value) => template([span(value)]))],
  [Number.isInteger, numberTest(isInteger)],
  [Number.isSafeInteger, numberTest((value) => math.and(isInteger(value), math.lt(math.abs(value), 2 ** 53)))],
  [Number.isFinite, numberTest(finite)],
  [Number.isNaN, numberTest(notANumber)],
  [isFinite, onScalars(finite)],
  [isNaN, onScalars(notANumber)],
  [BigInt.asUintN, onScalars((bits: number, value: bigint) => math.and(value, mask(bits)), 2)],
  [Array.isArray, onScalars((value) => arrayTypeOf(value) !== undefined)],
];
