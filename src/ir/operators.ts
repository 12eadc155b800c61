import { KetraceError } from "../support/errors.js";
import { fromWords } from "../support/words.js";
import { indexOutOfRange, tripCount } from "./checks.js";
import { elementType, isArrayType, isScalarType, SCALAR_TYPES, type Datum, type Scalar, type Type } from "./values.js";

/** The facts about one operator of the `math` op. */
interface OperatorRow {
  /** The result's type, or undefined if the operator does not take these. */
  readonly result: (types: readonly Type[]) => Type | undefined;
  /** The reference value: exactly what JavaScript computes. */
  readonly evaluate: (...inputs: never[]) => Datum;
  /** JavaScript source for the same value, where that is simpler than a call to `evaluate`. */
  readonly source?: (inputs: readonly string[], type: Type) => string;
  readonly mayFail?: (types: readonly Type[]) => boolean;
}

type TypeRule = OperatorRow["result"];

const NUMERIC: readonly Type[] = ["number", "bigint"];

/** `count` operands of one of the `allowed` types. The result has that type too, unless `result` is given. */
function uniform(count: number, allowed: readonly Type[], result?: Type): TypeRule {
  return (types) =>
    types.length === count && allowed.includes(types[0]) && types.every((type) => type === types[0])
      ? (result ?? types[0])
      : undefined;
}

function infix(symbol: string, result: TypeRule, evaluate: (left: number, right: number) => Scalar): OperatorRow {
  return { result, evaluate, source: ([left, right]) => `${left} ${symbol} ${right}` };
}

function prefix(symbol: string, result: TypeRule, evaluate: (input: number) => Scalar): OperatorRow {
  return { result, evaluate, source: ([input]) => `${symbol}(${input})` };
}

/** Bit by bit on integers, and logical on booleans. */
function bitwise(symbol: string, logical: string, evaluate: (left: number, right: number) => number): OperatorRow {
  return {
    result: uniform(2, SCALAR_TYPES),
    evaluate: (left: number, right: number) =>
      typeof left === "boolean" ? evaluate(left, right) === 1 : evaluate(left, right),
    source: ([left, right], type) => `${left} ${type === "boolean" ? logical : symbol} ${right}`,
  };
}

/** JavaScript throws for some inputs of these types, as for a bigint divided by zero. */
function partial(row: OperatorRow, failing: Type = "bigint"): OperatorRow {
  const evaluate = (left: never, right: never): Datum => {
    try {
      return row.evaluate(left, right);
    } catch (error) {
      throw new KetraceError("arithmetic-error", (error as Error).message, {
        help: "JavaScript refuses this bigint operation too; guard it with a test of its operands",
      });
    }
  };
  return { ...row, evaluate, mayFail: (types) => types[0] === failing };
}

const arithmetic = uniform(2, NUMERIC);
const ordering: TypeRule = (types) =>
  types.length === 2 && types.every((type) => NUMERIC.includes(type)) ? "boolean" : undefined;
const always = (): boolean => true;

// prettier-ignore
export const UNARY_FUNCTIONS = [
  "abs", "acos", "acosh", "asin", "asinh", "atan", "atanh", "cbrt", "ceil", "clz32", "cos", "cosh", "exp", "expm1",
  "floor", "fround", "log", "log10", "log1p", "log2", "round", "sign", "sin", "sinh", "sqrt", "tan", "tanh", "trunc",
] as const;
export const BINARY_FUNCTIONS = ["atan2", "imul"] as const;
export const VARIADIC_FUNCTIONS = ["hypot", "max", "min"] as const;

export type MathFunctionName = (typeof UNARY_FUNCTIONS | typeof BINARY_FUNCTIONS | typeof VARIADIC_FUNCTIONS)[number];

function mathFunctions<Name extends MathFunctionName>(
  names: readonly Name[],
  count?: number,
): Record<Name, OperatorRow> {
  const row = (name: Name): OperatorRow => ({
    result: (types) => uniform(count ?? types.length, ["number"])(types),
    evaluate: Math[name],
    source: (inputs) => `Math.${name}(${inputs.join(", ")})`,
  });
  return Object.fromEntries(names.map((name) => [name, row(name)])) as Record<Name, OperatorRow>;
}

export function toBigInt(input: Scalar): bigint {
  return typeof input === "number" && input >>> 0 === input ? fromWords(input) : BigInt(input);
}

function checkElement(array: readonly Scalar[], index: number): number {
  if (Number.isInteger(index) && index >= 0 && index < array.length) return index;
  throw indexOutOfRange(index, array.length, "elements");
}

const table = {
  add: infix("+", arithmetic, (left, right) => left + right),
  sub: infix("-", arithmetic, (left, right) => left - right),
  mul: infix("*", arithmetic, (left, right) => left * right),
  div: partial(infix("/", arithmetic, (left, right) => left / right)),
  mod: partial(infix("%", arithmetic, (left, right) => left % right)),
  pow: partial(infix("**", arithmetic, (left, right) => left ** right)),
  neg: prefix("-", uniform(1, NUMERIC), (input) => -input),

  eq: infix("===", uniform(2, SCALAR_TYPES, "boolean"), (left, right) => left === right),
  ne: infix("!==", uniform(2, SCALAR_TYPES, "boolean"), (left, right) => left !== right),
  lt: infix("<", ordering, (left, right) => left < right),
  le: infix("<=", ordering, (left, right) => left <= right),
  gt: infix(">", ordering, (left, right) => left > right),
  ge: infix(">=", ordering, (left, right) => left >= right),

  and: bitwise("&", "&&", (left, right) => left & right),
  or: bitwise("|", "||", (left, right) => left | right),
  xor: bitwise("^", "!==", (left, right) => left ^ right),
  not: prefix("!", uniform(1, ["boolean"]), (input) => !input),
  complement: prefix("~", uniform(1, NUMERIC), (input) => ~input),
  shl: partial(infix("<<", arithmetic, (left, right) => left << right)),
  shr: partial(infix(">>", arithmetic, (left, right) => left >> right)),
  ushr: infix(">>>", uniform(2, ["number"]), (left, right) => left >>> right),

  toNumber: prefix("Number", uniform(1, SCALAR_TYPES, "number"), Number),
  toBoolean: prefix("Boolean", uniform(1, SCALAR_TYPES, "boolean"), Boolean),
  toBigInt: partial(prefix("BigInt", uniform(1, SCALAR_TYPES, "bigint"), toBigInt), "number"),

  select: {
    result: ([test, left, right, extra]) => (test === "boolean" && left === right && !extra ? left : undefined),
    evaluate: (test: boolean, left: Datum, right: Datum) => (test ? left : right),
    source: ([test, left, right]) => `${test} ? ${left} : ${right}`,
  },
  tripCount: { result: uniform(3, ["number"]), evaluate: tripCount, mayFail: always },

  array: {
    result: (types) =>
      uniform(types.length, SCALAR_TYPES)(types) && isScalarType(types[0]) ? `${types[0]}[]` : undefined,
    evaluate: (...elements: Scalar[]) => elements,
    source: (elements) => `[${elements.join(", ")}]`,
  },
  length: {
    result: (types) => (types.length === 1 && isArrayType(types[0]) ? "number" : undefined),
    evaluate: (array: Scalar[]) => array.length,
    source: ([array]) => `${array}.length`,
  },
  element: {
    result: ([array, index, extra]) =>
      index === "number" && isArrayType(array) && !extra ? elementType(array) : undefined,
    evaluate: (array: Scalar[], index: number) => array[checkElement(array, index)],
    mayFail: always,
  },
  with: {
    result: ([array, index, element, extra]) =>
      index === "number" && array === `${element}[]` && !extra ? array : undefined,
    evaluate: (array: Scalar[], index: number, element: Scalar) => array.with(checkElement(array, index), element),
    mayFail: always,
  },
  append: {
    result: ([array, element, extra]) => (array === `${element}[]` && !extra ? array : undefined),
    evaluate: (array: Scalar[], element: Scalar) => [...array, element],
  },

  ...mathFunctions(UNARY_FUNCTIONS, 1),
  ...mathFunctions(BINARY_FUNCTIONS, 2),
  ...mathFunctions(VARIADIC_FUNCTIONS),
} satisfies Record<string, OperatorRow>;

/** The classical operations of the `math` op. */
export type OperatorName = keyof typeof table;

export const OPERATORS: Readonly<Record<OperatorName, OperatorRow>> = table;

export function evaluateOperator(name: OperatorName, inputs: readonly Datum[]): Datum {
  return OPERATORS[name].evaluate(...(inputs as never[]));
}
