import { unlessItFails } from "../../../ir/checks.js";
import { evaluateOperator, OPERATORS, type OperatorName } from "../../../ir/operators.js";
import type { Scalar, ScalarType } from "../../../ir/values.js";
import { ANY, BIT, contains, hull, rangeFor, spanning, type ValueRange } from "./ranges.js";
import { isLiteral, isOperation, literal, literalOf, sameTerm, subterms, unconverted, type FlatTerm } from "./terms.js";

/** The operators on arrays, which an export splits into their elements. */
export type ArrayOperator = "array" | "length" | "element" | "with" | "append";
export type ScalarOperator = Exclude<OperatorName, ArrayOperator>;

/** Returns an equal term in simpler operators, or else the range of the operation as it is. */
type RangeRule = (...operands: FlatTerm[]) => FlatTerm | ValueRange;

/** Applies an operator with JavaScript's semantics, and folds it as far as its operands' ranges allow. */
export function operate(operator: ScalarOperator, ...operands: FlatTerm[]): FlatTerm {
  if (operands.every(isLiteral)) {
    const values = operands.map(({ value }) => value);
    return literal(evaluateOperator(operator, values) as Scalar);
  }
  const outcome = RULES[operator]?.(...operands) ?? ANY;
  return "kind" in outcome ? outcome : within(outcome, operator, ...operands);
}

/** An operation that the caller knows to lie in `range`. */
export function within(range: ValueRange, operator: OperatorName, ...operands: FlatTerm[]): FlatTerm {
  const type = OPERATORS[operator].result(operands.map((operand) => operand.type)) as ScalarType;
  if (range.integer && range.min === range.max) return literalOf(type, range.min);
  return { kind: "operation", type, range: rangeFor(type, range), operator, operands };
}

/** The term with some subterms replaced, or undefined if it then fails, as on a bigint divided by zero. */
export function substitute(root: FlatTerm, replacements: ReadonlyMap<FlatTerm, FlatTerm>): FlatTerm | undefined {
  if (isLiteral(root)) return root;
  const images = new Map<FlatTerm, FlatTerm | undefined>();
  const imageOf = (term: FlatTerm): FlatTerm | undefined => replacements.get(term) ?? images.get(term);
  for (const term of subterms(root, (part) => replacements.has(part))) {
    const operands = term.kind === "operation" ? term.operands.map(imageOf) : [];
    if (term.kind !== "operation" || operands.every((operand, at) => operand === term.operands[at])) {
      images.set(term, term);
    } else if (term.operator === "select" && operands[0]?.kind === "literal") {
      images.set(term, operands[operands[0].value ? 1 : 2]);
    } else if (!operands.includes(undefined)) {
      const image = unlessItFails(() => operate(term.operator as ScalarOperator, ...(operands as FlatTerm[])));
      images.set(term, image);
    }
  }
  return imageOf(root);
}

const INT32: ValueRange = { integer: true, min: -(2 ** 31), max: 2 ** 31 - 1 };

const is = (term: FlatTerm, value: number): boolean => isLiteral(term) && Number(term.value) === value;
const like = (model: FlatTerm, value: number): FlatTerm => literalOf(model.type, value);
const isBounded = ({ range }: FlatTerm): boolean => range.max < Infinity;
const mayBeZero = ({ range }: FlatTerm): boolean => range.min <= 0 && range.max >= 0;

/** Whether the bitwise operators, which wrap a number to 32 bits, leave it unchanged. */
const isWord = ({ type, range }: FlatTerm): boolean => (type === "bigint" ? range.integer : contains(INT32, range));
const isPlainBits = (term: FlatTerm): boolean => isWord(term) && term.range.min >= 0;

/** Rounding is monotone, so the corners bound an operation that is monotone in each operand. */
function corners(left: FlatTerm, right: FlatTerm, apply: (...ends: number[]) => number, integer = true): ValueRange {
  const [first, second] = [left.range, right.range];
  if (!isBounded(left) || !isBounded(right)) return ANY;
  const bounds = [first.min, first.max].flatMap((end) => [apply(end, second.min), apply(end, second.max)]);
  return spanning(integer && first.integer && second.integer, ...bounds);
}

function choose(range: ValueRange, test: FlatTerm, onTrue: FlatTerm, onFalse: FlatTerm): FlatTerm {
  return isLiteral(test) ? (test.value ? onTrue : onFalse) : within(range, "select", test, onTrue, onFalse);
}

function magnitude(term: FlatTerm): FlatTerm {
  const { integer, min, max } = term.range;
  const range = spanning(integer, Math.max(0, min, -max), Math.max(max, -min));
  return choose(range, operate("lt", term, like(term, 0)), operate("neg", term), term);
}

function comparison(
  operator: ScalarOperator,
  decide: (left: ValueRange, right: ValueRange) => boolean | undefined,
): RangeRule {
  return (left, right) => {
    const decided = decide(left.range, right.range);
    if (decided !== undefined) return literal(decided);
    const [open, fixed] = isLiteral(left) ? [right, left] : [left, right];
    const bit = unconverted(open);
    if (!isLiteral(fixed) || bit.type !== "boolean") return BIT;
    const at = (value: number): FlatTerm =>
      operate(operator, ...[left, right].map((side) => (side === open ? like(open, value) : side)));
    return operate("select", bit, at(1), at(0));
  };
}

const areApart = (left: ValueRange, right: ValueRange): boolean => left.max < right.min || right.max < left.min;

function bitwise(operator: "and" | "or" | "xor"): RangeRule {
  return (left, right) => {
    if (left.type === "boolean") {
      const [open, fixed] = isLiteral(left) ? [right, left] : [left, right];
      const at = (value: boolean): FlatTerm => operate(operator, fixed, literal(value));
      return isLiteral(fixed) ? operate("select", open, at(true), at(false)) : BIT;
    }
    if (operator !== "and" && is(right, 0) && isWord(left)) return left;
    if (!isPlainBits(left) || !isPlainBits(right)) return ANY;
    const tops = [left.range.max, right.range.max];
    return spanning(true, 0, operator === "and" ? Math.min(...tops) : 2 ** Math.max(...tops).toString(2).length - 1);
  };
}

function shift(direction: 1 | -1): RangeRule {
  return (left, right) => {
    const longest = left.type === "bigint" ? 62 : 31;
    if (!isPlainBits(left) || !contains({ integer: true, min: 0, max: longest }, right.range)) return ANY;
    const range = corners(left, right, (value, places) => Math.floor(value * 2 ** (direction * places)));
    return is(right, 0) ? left : left.type === "bigint" || contains(INT32, range) ? range : ANY;
  };
}

/** Formats have only the conversion that rounds toward zero. */
function rounding(adjust: (value: FlatTerm, truncated: FlatTerm) => FlatTerm): RangeRule {
  return (value) => {
    if (value.range.integer) return value;
    const range = spanning(true, Math.trunc(value.range.min), Math.trunc(value.range.max));
    return range.integer ? adjust(value, within(range, "trunc", value)) : ANY;
  };
}

const step = (operator: "add" | "sub", value: FlatTerm, test: FlatTerm): FlatTerm =>
  operate(operator, value, operate("toNumber", test));

function extreme(name: "min" | "max"): RangeRule {
  return (...operands) => {
    if (!operands.every(isBounded)) return ANY;
    return operands.reduce((left, right) =>
      choose(corners(left, right, Math[name]), operate(name === "min" ? "le" : "ge", left, right), left, right),
    );
  };
}

const increasing =
  (apply: (value: number) => number): RangeRule =>
  (value) =>
    isBounded(value) ? spanning(false, apply(value.range.min), apply(value.range.max)) : ANY;
const periodic: RangeRule = (value) => (isBounded(value) ? spanning(false, -1, 1) : ANY);

/** Nothing is proved about the value of an operator that has no rule. */
const RULES: { readonly [Name in ScalarOperator]?: RangeRule } = {
  add: (left, right) => (is(left, 0) ? right : is(right, 0) ? left : corners(left, right, (a, b) => a + b)),
  sub: (left, right) => (is(right, 0) ? left : corners(left, right, (a, b) => a - b)),
  mul: (left, right) => (is(left, 1) ? right : is(right, 1) ? left : corners(left, right, (a, b) => a * b)),
  div(left, right) {
    if (is(right, 1)) return left;
    if (mayBeZero(right)) return ANY;
    if (left.type === "number") return corners(left, right, (a, b) => a / b, false);
    const natural = isPlainBits(left) && isPlainBits(right);
    return natural ? corners(left, right, (a, b) => Number(BigInt(a) / BigInt(b))) : ANY;
  },
  mod(left, right) {
    const [dividend, divisor] = [left.range, right.range];
    if (mayBeZero(right) || !isBounded(left)) return ANY;
    // Languages disagree on the sign of a remainder, so it is taken of magnitudes.
    if (divisor.min < 0) return operate("mod", left, operate("neg", right));
    if (dividend.min < 0) {
      const remainder = operate("mod", magnitude(left), right);
      return operate("select", operate("lt", left, like(left, 0)), operate("neg", remainder), remainder);
    }
    if (dividend.max < divisor.min) return left;
    const integer = dividend.integer && divisor.integer;
    return spanning(integer, 0, Math.min(dividend.max, divisor.max - Number(integer)));
  },
  pow(base, exponent) {
    if (is(exponent, 1)) return base;
    if (is(exponent, 2)) return operate("mul", base, base);
    if (base.range.min < 0 || (base.type === "bigint" && exponent.range.min < 0)) return ANY;
    return corners(base, exponent, Math.pow, exponent.range.min >= 0);
  },
  neg: (value) =>
    isOperation(value, "neg") ? value.operands[0] : spanning(value.range.integer, -value.range.min, -value.range.max),

  eq: (left, right) => (left === right && isBounded(left) ? literal(true) : EQUAL(left, right)),
  ne: comparison("ne", (left, right) => areApart(left, right) || undefined),
  lt: comparison("lt", (left, right) => (left.max < right.min ? true : left.min >= right.max ? false : undefined)),
  le: comparison("le", (left, right) => (left.max <= right.min ? true : left.min > right.max ? false : undefined)),
  gt: comparison("gt", (left, right) => (left.min > right.max ? true : left.max <= right.min ? false : undefined)),
  ge: comparison("ge", (left, right) => (left.min >= right.max ? true : left.max < right.min ? false : undefined)),

  and: bitwise("and"),
  or: bitwise("or"),
  xor: bitwise("xor"),
  not: (value) => (isOperation(value, "not") ? value.operands[0] : BIT),
  complement: (value) => (isWord(value) ? operate("sub", like(value, -1), value) : ANY),
  shl: shift(1),
  shr: shift(-1),
  ushr: (left, right) => (isPlainBits(left) ? operate("shr", left, right) : ANY),

  toNumber: (value) => (value.type === "number" ? value : value.range),
  toBigInt: (value) => (value.type === "bigint" ? value : value.range.integer ? value.range : ANY),
  toBoolean: (value) =>
    value.type === "boolean" ? value : isBounded(value) ? operate("ne", value, like(value, 0)) : BIT,

  select(test, onTrue, onFalse) {
    if (isLiteral(test)) return test.value ? onTrue : onFalse;
    if (sameTerm(onTrue, onFalse)) return onTrue;
    if (onTrue.type !== "boolean" || !isLiteral(onTrue) || !isLiteral(onFalse))
      return hull(onTrue.range, onFalse.range);
    return onTrue.value ? test : operate("not", test);
  },
  tripCount: (start, stop, stride) =>
    operate("max", literal(0), operate("ceil", operate("div", operate("sub", stop, start), stride))),

  trunc: rounding((_, truncated) => truncated),
  floor: rounding((value, whole) => (value.range.min >= 0 ? whole : step("sub", whole, operate("gt", whole, value)))),
  ceil: rounding((value, whole) => (value.range.max <= 0 ? whole : step("add", whole, operate("lt", whole, value)))),
  round: rounding((value) => {
    const below = operate("floor", value);
    return step("add", below, operate("ge", operate("sub", value, below), literal(0.5)));
  }),
  abs: magnitude,
  sign: (value) =>
    isBounded(value)
      ? step("sub", operate("toNumber", operate("gt", value, literal(0))), operate("lt", value, literal(0)))
      : ANY,
  min: extreme("min"),
  max: extreme("max"),

  sin: periodic,
  cos: periodic,
  sqrt: increasing(Math.sqrt),
  exp: increasing(Math.exp),
  log: increasing(Math.log),
  asin: increasing(Math.asin),
  atan: increasing(Math.atan),
};

const EQUAL = comparison("eq", (left, right) => (areApart(left, right) ? false : undefined));
