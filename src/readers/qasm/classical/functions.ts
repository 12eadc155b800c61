import { math } from "../../../tracer/core/math.js";
import { typeError } from "../syntax/errors.js";
import { COMPLEX_FUNCTIONS } from "./complex.js";
import { asFloat, asInteger, convert } from "./conversions.js";
import { derive, deriveScalar, type QasmExpression } from "./expression.js";
import { integerConstant } from "./integer-operators.js";
import { binary, unary } from "./operators.js";
import { cellCount, COMPLEX, FLOAT, INTEGER_WIDTH, spanning, typeName } from "./types.js";

interface BuiltIn {
  readonly arity: number;
  readonly apply: (...args: QasmExpression[]) => QasmExpression;
}

function real(name: string, compute: (value: number) => number): [string, BuiltIn] {
  const onComplex = COMPLEX_FUNCTIONS[name];
  const apply = (input: QasmExpression): QasmExpression =>
    input.type.kind === "complex" && onComplex
      ? derive(COMPLEX, [input], onComplex)
      : deriveScalar<number>(FLOAT, [asFloat(input)], (value) => compute(value));
  return [name, { arity: 1, apply }];
}

function part(index: number): BuiltIn {
  return { arity: 1, apply: (input) => derive(FLOAT, [convert(input, COMPLEX)], (parts) => [parts[index]]) };
}

function asBits(input: QasmExpression): QasmExpression {
  const { type } = input;
  if (type.kind === "bits" || type.kind === "bit") return input;
  if (type.kind === "int" || type.kind === "angle")
    return convert(input, { kind: "bits", width: type.width ?? INTEGER_WIDTH });
  throw typeError(`${typeName(type)} has no bits to count or rotate`, "pass a bit register or an unsigned integer");
}

function popcount(input: QasmExpression): QasmExpression {
  const bits = asBits(input);
  return derive(spanning(0n, BigInt(cellCount(bits.type))), [bits], (cells) => [
    cells.reduce((count: number, bit) => math.add(count, bit as boolean), 0),
  ]);
}

function rotateLeft(input: QasmExpression, distance: QasmExpression): QasmExpression {
  const bits = asBits(input);
  const { type } = input;
  const width = cellCount(bits.type);
  const offset = binary("%", asInteger(distance, "the distance of a rotation"), integerConstant(BigInt(width)));
  const rotated = derive(bits.type, [bits, offset], (cells, [places]) =>
    cells.map((_, place) => math.at(cells, math.mod(math.sub(place, math.toNumber(places)), width))),
  );
  return type.kind === "int" && type.width === undefined
    ? rotated
    : convert(rotated, (type.kind === "int" && type.declared) || type);
}

/** The functions of both versions. `sizeof` is not here, since it reads a type and not a value. */
export const FUNCTIONS: ReadonlyMap<string, BuiltIn> = new Map([
  ...(["sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt", "floor"] as const).map((name) =>
    real(name, math[name]),
  ),
  real("arcsin", math.asin),
  real("arccos", math.acos),
  real("arctan", math.atan),
  real("ln", math.log),
  real("ceiling", math.ceil),
  ["real", part(0)],
  ["imag", part(1)],
  ["mod", { arity: 2, apply: (left, right) => binary("%", left, right) }],
  ["pow", { arity: 2, apply: (left, right) => binary("**", left, right) }],
  ["popcount", { arity: 1, apply: popcount }],
  ["rotl", { arity: 2, apply: rotateLeft }],
  ["rotr", { arity: 2, apply: (input, distance) => rotateLeft(input, unary("-", distance)) }],
]);

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["tau", 2 * Math.PI],
  ["τ", 2 * Math.PI],
  ["euler", Math.E],
  ["ℇ", Math.E],
]);
