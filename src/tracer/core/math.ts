import { assertionError } from "../../ir/checks.js";
import {
  BINARY_FUNCTIONS,
  evaluateOperator,
  OPERATORS,
  UNARY_FUNCTIONS,
  VARIADIC_FUNCTIONS,
} from "../../ir/operators.js";
import type { MathFunctionName, OperatorName } from "../../ir/operators.js";
import type { Attributes } from "../../ir/program.js";
import type { Datum, Scalar, ScalarType, Type } from "../../ir/values.js";
import { invalidArgument } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { emit } from "./emit.js";
import { isCertain } from "./scope.js";
import { arrayTypeOf, classicalOperand, holdsTracer, isTraced, requireScalar, scalarTypeOf, traced } from "./traced.js";

/** Applies an operator of the IR, with no conversions: at once on plain values, and as an op on traced ones. */
export function applyOperator<Result>(operator: OperatorName, ...inputs: unknown[]): Result {
  const types = inputs.map((input): Type => arrayTypeOf(input) ?? requireScalar(`an operand of ${operator}`, input));
  if (OPERATORS[operator].result(types) === undefined) {
    throw new KetraceError("type-mismatch", `${operator} does not take ${types.join(" and ")}`, {
      help: "convert one side with math.toNumber or math.toBigInt",
    });
  }
  if (!inputs.some(holdsTracer)) {
    try {
      return evaluateOperator(operator, inputs as Datum[]) as Result;
    } catch (error) {
      // On a path that may not be taken, the op is left to fail when it runs.
      if (isCertain()) throw error;
    }
  }
  return traced(emit("math", inputs.map(classicalOperand), { operator })[0]);
}

/** Fails, on this path only, unless `holds`. `{0}`, `{1}`, … in the message stand for `values`. */
export function ensure(holds: boolean, failure: Attributes["assert"], ...values: Scalar[]): void {
  if (holds === true) return;
  if (holds === false && isCertain() && !values.some(isTraced)) throw assertionError(failure, values);
  emit("assert", [holds, ...values].map(classicalOperand), failure);
}

const CONVERSIONS = { number: "toNumber", boolean: "toBoolean", bigint: "toBigInt" } as const;

function convert<Result>(type: ScalarType): (value: Scalar) => Result {
  return (value) => (scalarTypeOf(value) === type ? (value as Result) : applyOperator(CONVERSIONS[type], value));
}

const toNumber = convert<number>("number");
const toBoolean = convert<boolean>("boolean");
const toBigInt = convert<bigint>("bigint");

/** As in JavaScript, a boolean in arithmetic counts as 0 or 1. */
function numeric(operator: OperatorName): <Result>(...inputs: Scalar[]) => Result {
  return (...inputs) =>
    applyOperator(operator, ...inputs.map((input) => (scalarTypeOf(input) === "boolean" ? toNumber(input) : input)));
}

function bitwise(operator: OperatorName): Bitwise {
  const onIntegers = numeric(operator);
  return <Result>(left: Scalar, right: Scalar): Result =>
    scalarTypeOf(left) === "boolean" && scalarTypeOf(right) === "boolean"
      ? applyOperator(operator, left, right)
      : onIntegers(left, right);
}

function equal(left: Scalar, right: Scalar): boolean {
  if (scalarTypeOf(left) === scalarTypeOf(right)) return applyOperator("eq", left, right);
  return math.and(math.le(left, right), math.ge(left, right));
}

function select<Value extends Scalar>(test: boolean, onTrue: Value, onFalse: Value): Value {
  const condition = toBoolean(test);
  if (!isTraced(condition)) return condition ? onTrue : onFalse;
  return applyOperator("select", condition, onTrue, onFalse);
}

function at<Element extends Scalar>(array: readonly Element[], index: number): Element {
  requireScalar("an index", index, "number");
  const isPlain = Array.isArray(array) && Number.isInteger(index);
  if (isPlain && index >= -array.length && index < array.length) return array.at(index) as Element;
  if (arrayTypeOf(array) === undefined)
    throw invalidArgument("the subject of math.at", "an array of numbers, of booleans or of bigints", array);
  const fromEnd = math.and(math.lt(index, 0), math.ge(index, math.neg(array.length)));
  return applyOperator("element", array, select(fromEnd, math.add(index, array.length), index));
}

type Arithmetic = {
  (left: number | boolean, right: number | boolean): number;
  (left: bigint, right: bigint): bigint;
};

type Negation = {
  (value: number | boolean): number;
  (value: bigint): bigint;
};

type Bitwise = {
  (left: boolean, right: boolean): boolean;
  (left: number | boolean, right: number | boolean): number;
  (left: bigint, right: bigint): bigint;
};

type Comparison = (left: number | boolean | bigint, right: number | boolean | bigint) => boolean;

/** Classical operations on plain and traced values alike. Each returns exactly what JavaScript's operation returns. */
export interface TracedMath extends Pick<Math, MathFunctionName> {
  readonly add: Arithmetic;
  readonly sub: Arithmetic;
  readonly mul: Arithmetic;
  readonly div: Arithmetic;
  /** JavaScript's `%`: the result has the sign of the left operand. */
  readonly mod: Arithmetic;
  readonly pow: Arithmetic;
  readonly neg: Negation;
  /** Compares by value across types, as `==` does. */
  readonly eq: Comparison;
  readonly ne: Comparison;
  readonly lt: Comparison;
  readonly le: Comparison;
  readonly gt: Comparison;
  readonly ge: Comparison;
  /** Logical on two booleans, and otherwise `&`. */
  readonly and: Bitwise;
  readonly or: Bitwise;
  readonly xor: Bitwise;
  readonly not: (value: number | boolean | bigint) => boolean;
  /** JavaScript's `~`. */
  readonly complement: Negation;
  readonly shl: Arithmetic;
  readonly shr: Arithmetic;
  readonly ushr: (left: number, right: number) => number;
  readonly toNumber: (value: number | boolean | bigint) => number;
  readonly toBoolean: (value: number | boolean | bigint) => boolean;
  readonly toBigInt: (value: number | boolean | bigint) => bigint;
  /** `test ? onTrue : onFalse`, with both sides already computed. */
  select(test: boolean, onTrue: number, onFalse: number): number;
  select(test: boolean, onTrue: boolean, onFalse: boolean): boolean;
  select(test: boolean, onTrue: bigint, onFalse: bigint): bigint;
  /** The element at an index. A negative one counts from the end, and one out of range is an error. */
  at<Element extends number | boolean | bigint>(array: readonly Element[], index: number): Element;
}

// prettier-ignore
const NUMERIC_OPERATORS = [
  "add", "sub", "mul", "div", "mod", "pow", "neg", "lt", "le", "gt", "ge", "complement", "shl", "shr", "ushr",
  ...UNARY_FUNCTIONS, ...BINARY_FUNCTIONS, ...VARIADIC_FUNCTIONS,
] as const;

const NUMERIC = Object.fromEntries(NUMERIC_OPERATORS.map((name) => [name, numeric(name)]));

/** Classical operations that work on traced values without the rewrite, such as `math.add(n, 1)`. */
export const math: TracedMath = Object.freeze({
  ...(NUMERIC as Record<(typeof NUMERIC_OPERATORS)[number], ReturnType<typeof numeric>>),
  eq: equal,
  ne: (left: Scalar, right: Scalar): boolean => math.not(equal(left, right)),
  and: bitwise("and"),
  or: bitwise("or"),
  xor: bitwise("xor"),
  not: (value: Scalar): boolean => applyOperator("not", toBoolean(value)),
  toNumber,
  toBoolean,
  toBigInt,
  select,
  at,
});

export function isInteger(value: number): boolean {
  return math.eq(math.mod(value, 1), 0);
}
