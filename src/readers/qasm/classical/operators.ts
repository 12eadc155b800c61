import { math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { typeError } from "../syntax/errors.js";
import { COMPLEX_OPERATORS } from "./complex.js";
import { asFloat, asInteger, convert, integerView, type IntegerExpression } from "./conversions.js";
import { derive, deriveScalar, type QasmExpression } from "./expression.js";
import { boundsOf, INTEGER_OPERATORS, integerConstant } from "./integer-operators.js";
import { angleType, BOOL, cellCount, COMPLEX, FLOAT, integerType, isBits, typeName } from "./types.js";
import type { AngleType, QasmType } from "./types.js";

type BySymbol<Entry> = Readonly<Record<string, Entry | undefined>>;

const COMPARISONS: BySymbol<typeof math.eq> = {
  "==": math.eq,
  "!=": math.ne,
  "<": math.lt,
  "<=": math.le,
  ">": math.gt,
  ">=": math.ge,
};
const LOGIC: BySymbol<typeof math.and> = { "&": math.and, "|": math.or, "^": math.xor };
const REAL: BySymbol<(left: number, right: number) => number> = {
  "+": math.add,
  "-": math.sub,
  "*": math.mul,
  "/": math.div,
  "%": math.mod,
  "**": math.pow,
};

/** The integer that an angle is stored as. */
function stepsOf(angle: QasmExpression): IntegerExpression {
  return { ...angle, type: integerType(false, (angle.type as AngleType).width) };
}

function angleOf(steps: QasmExpression, type: AngleType): QasmExpression {
  return { ...convert(steps, integerType(false, type.width)), type };
}

function compare(operator: string, left: QasmExpression, right: QasmExpression): QasmExpression {
  const test = COMPARISONS[operator]!;
  const sides = [left, right];
  const isEquality = operator === "==" || operator === "!=";
  const widths = sides.flatMap(({ type }) => (type.kind === "angle" ? [type.width] : []));
  if (widths.length === 2 || (widths.length === 1 && isEquality)) {
    const type = angleType(Math.max(...widths));
    return deriveScalar(BOOL, [convert(left, type), convert(right, type)], test);
  }
  if (isEquality && sides.some(({ type }) => type.kind === "complex")) {
    return derive(BOOL, [convert(left, COMPLEX), convert(right, COMPLEX)], ([a, b], [c, d]) => [
      test(math.and(math.eq(a, c), math.eq(b, d)), true),
    ]);
  }
  if (!sides.every(({ type }) => integerView(type))) return deriveScalar(BOOL, sides.map(asFloat), test);

  const [first, second] = sides.map((side) => asInteger(side, "an operand"));
  if (isEquality && isBits(left.type) && cellCount(left.type) === 1 && second.constant) {
    // A branch on one bit stays a branch on that bit, which is what exporters and hardware want.
    const [ifZero, ifOne] = [0, 1].map((bit) => test(bit, second.constant![0]));
    return deriveScalar(BOOL, [left], (bit) => (ifZero === ifOne ? ifOne : ifOne ? bit : math.not(bit)));
  }
  return deriveScalar(BOOL, [first, second], (one, other) => {
    const isWide = isTraced(one) ? one.type === "bigint" : isTraced(other) && other.type === "bigint";
    return isWide ? test(math.toBigInt(one), math.toBigInt(other)) : test(one, other);
  });
}

/** Applies an operator that is exact on angles. Returns undefined for one that must be computed in radians. */
function onAngles(operator: string, left: QasmExpression, right: QasmExpression): QasmExpression | undefined {
  const apply = INTEGER_OPERATORS[operator];
  if (left.type.kind === "angle" && right.type.kind === "angle") {
    const type = left.type.width > right.type.width ? left.type : right.type;
    if (!["+", "-", "/", "&", "|", "^"].includes(operator)) return undefined;
    const steps = apply(stepsOf(convert(left, type)), stepsOf(convert(right, type)));
    return operator === "/" ? steps : angleOf(steps, type);
  }
  if (left.type.kind === "angle" && integerView(right.type) && ["*", "/", "<<", ">>"].includes(operator)) {
    return angleOf(apply(stepsOf(left), asInteger(right, "an operand")), left.type);
  }
  return operator === "*" && integerView(left.type) ? onAngles(operator, right, left) : undefined;
}

function onIntegers(operator: string, left: QasmExpression, right: QasmExpression): QasmExpression | undefined {
  const logic = LOGIC[operator];
  if (logic && isBits(left.type) && isBits(right.type)) {
    return derive(left.type, [left, convert(right, left.type)], (first, second) =>
      first.map((bit, place) => logic(bit as boolean, second[place] as boolean)),
    );
  }
  const [first, second] = [left, right].map((side) => asInteger(side, "an operand"));
  // As an integer, 2 ** -k could only be 0, which nobody means.
  if (operator === "**" && boundsOf(second).min < 0n && boundsOf(second).max <= 0n) return undefined;
  const result = INTEGER_OPERATORS[operator](first, second);
  const keepsBits = left.type.kind === "bits" && (logic !== undefined || operator === "<<" || operator === ">>");
  return keepsBits && (!logic || boundsOf(second).max <= first.type.max) ? convert(result, left.type) : result;
}

function concatenate(left: QasmExpression, right: QasmExpression): QasmExpression | undefined {
  const [first, second] = [left.type, right.type];
  if (isBits(first) && isBits(second)) {
    return derive({ kind: "bits", width: cellCount(first) + cellCount(second) }, [left, right], (a, b) => a.concat(b));
  }
  if (first.kind !== "array" || second.kind !== "array") return undefined;
  const withRows = (rows: number): QasmType => ({ ...first, shape: first.shape.with(0, rows) });
  const inputs = [left, convert(right, withRows(second.shape[0]))];
  return derive(withRows(first.shape[0] + second.shape[0]), inputs, (a, b) => a.concat(b));
}

function tryBinary(operator: string, left: QasmExpression, right: QasmExpression): QasmExpression | undefined {
  if (operator === "++") return concatenate(left, right);
  const kinds = [left.type.kind, right.type.kind];
  if (kinds.includes("array") || kinds.includes("void")) return undefined;
  if (COMPARISONS[operator]) return compare(operator, left, right);
  if (kinds.includes("complex")) {
    const apply = COMPLEX_OPERATORS[operator];
    return apply && derive(COMPLEX, [convert(left, COMPLEX), convert(right, COMPLEX)], apply);
  }
  const exact = kinds.includes("float")
    ? undefined
    : (kinds.includes("angle") ? onAngles : onIntegers)(operator, left, right);
  const real = REAL[operator];
  return exact ?? (real && deriveScalar(FLOAT, [asFloat(left), asFloat(right)], real));
}

/** Every binary operator but `&&` and `||`, which may skip an operand. */
export function binary(operator: string, left: QasmExpression, right: QasmExpression): QasmExpression {
  const result = tryBinary(operator, left, right);
  if (result !== undefined) return result;
  throw typeError(`${operator} does not take ${typeName(left.type)} and ${typeName(right.type)}`, "cast an operand");
}

export function unary(operator: string, operand: QasmExpression): QasmExpression {
  const { type } = operand;
  if (operator === "!") return deriveScalar(BOOL, [convert(operand, BOOL)], math.not);
  if (operator === "+") return operand;
  if (operator === "-" && (type.kind === "float" || type.kind === "complex")) {
    return derive(type, [operand], (parts) => parts.map((part) => math.neg(part as number)));
  }
  if (type.kind === "angle") return angleOf(unary(operator, stepsOf(operand)), type);
  if (operator === "~" && isBits(type)) return derive(type, [operand], (bits) => bits.map(math.not));
  const integer = asInteger(operand, `the operand of ${operator}`);
  if (operator === "-")
    return { ...binary("-", integerConstant(0n), integer), warnOfTruncation: operand.warnOfTruncation };
  const complement = binary("-", integerConstant(-1n), integer);
  return integer.type.width === undefined ? complement : convert(complement, integer.type.declared ?? integer.type);
}
