import type { Scalar } from "../../../ir/values.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { typeError } from "../syntax/errors.js";
import { derive, type QasmExpression } from "./expression.js";
import { packBits, represent, unpackBits, wrap } from "./integers.js";
import { cellCount, FLOAT, integerType, isBits, product, spanning, typeName } from "./types.js";
import type { AngleType, Cells, IntegerBounds, IntegerType, QasmType } from "./types.js";

type Conversion = (cells: Cells) => Cells;

const TURN = 2 * Math.PI;
const ANY_DOUBLE: IntegerBounds = integerType(true, 1025);
const ONE_BIT: IntegerType = integerType(false, 1);

/** Returns the integer type that a value of this type is read as, if there is one. */
export function integerView(type: QasmType): IntegerType | undefined {
  if (type.kind === "int") return type;
  if (type.kind === "bits") return integerType(false, type.width);
  return type.kind === "bit" || type.kind === "bool" ? spanning(0n, 1n) : undefined;
}

function integerOf(cells: Cells, type: QasmType): Scalar {
  return type.kind === "int" ? cells[0] : packBits(cells);
}

function wrapDouble(whole: number, to: IntegerBounds): Scalar {
  const failure = { code: "arithmetic-error", message: "{0} has no value as an integer or an angle" };
  ensure(math.lt(math.abs(whole), Infinity), { ...failure, help: "look for a division by zero" }, whole);
  return wrap(whole, ANY_DOUBLE, to);
}

function toFloat(from: QasmType): ((cells: Cells) => number) | undefined {
  if (from.kind === "float") return ([value]) => value as number;
  if (from.kind === "angle") return ([steps]) => math.mul(math.toNumber(steps), TURN / 2 ** from.width);
  return integerView(from) && ((cells) => math.toNumber(integerOf(cells, from)));
}

function toAngle(from: QasmType, to: AngleType): Conversion | undefined {
  if (from.kind === "bits") return from.width === to.width ? (bits) => [packBits(bits)] : undefined;
  if (from.kind === "angle") {
    const shift = BigInt(to.width - from.width);
    return ([steps]) => [shift === 0n ? steps : represent(math.shl(math.toBigInt(steps), shift), to)];
  }
  const radians = toFloat(from);
  const steps = (cells: Cells): number => math.mul(math.mod(math.div(radians!(cells), TURN), 1), 2 ** to.width);
  return radians && ((cells) => [wrapDouble(math.round(steps(cells)), to)]);
}

function toBits(from: QasmType, width: number): Conversion | undefined {
  if (from.kind === "int") return ([value]) => unpackBits(wrap(value, from, integerType(false, width)), width);
  if (from.kind === "angle") return from.width === width ? ([steps]) => unpackBits(steps, width) : undefined;
  return isBits(from) && cellCount(from) === width ? (bits) => bits : undefined;
}

function conversion(from: QasmType, to: QasmType): Conversion | undefined {
  switch (to.kind) {
    case "bool":
      if (from.kind === "array" || from.kind === "void") return undefined;
      return (cells) => [
        cells.map(math.toBoolean).reduce((any, cell) => (any === false ? cell : math.or(any, cell)), false),
      ];
    case "bit":
      return from.kind === "int" ? ([value]) => [math.toBoolean(wrap(value, from, ONE_BIT))] : toBits(from, 1);
    case "bits":
      return toBits(from, to.width);
    case "int": {
      if (from.kind === "float") return ([value]) => [wrapDouble(math.trunc(value as number), to)];
      const view = integerView(from);
      return view && ((cells) => [wrap(integerOf(cells, from), view, to)]);
    }
    case "angle":
      return toAngle(from, to);
    case "float":
    case "complex": {
      const round = (part: Scalar): Scalar => (to.width === 32 ? math.fround(part as number) : part);
      if (from.kind === "complex") return to.kind === "complex" ? (parts) => parts.map(round) : undefined;
      const real = toFloat(from);
      return real && ((cells) => (to.kind === "float" ? [round(real(cells))] : [round(real(cells)), 0]));
    }
    case "array": {
      if (from.kind !== "array" || from.shape.join() !== to.shape.join()) return undefined;
      if (typeName(from) === typeName(to)) return (cells) => cells;
      const each = conversion(from.element, to.element);
      const stride = cellCount(from.element);
      const starts = Array.from({ length: product(from.shape) }, (_, index) => index * stride);
      return each && ((cells) => starts.flatMap((start) => each(cells.slice(start, start + stride))));
    }
    case "void":
      return undefined;
  }
}

/** A cast. Assignments and arguments convert in the same way. */
export function convert(expression: QasmExpression, to: QasmType): QasmExpression {
  const { type: from } = expression;
  if (from === to) return expression;
  if (to === FLOAT && from.kind === "float") return { ...expression, type: to };
  const apply = conversion(from, to);
  if (apply === undefined) {
    const help = from.kind === "void" ? "give the subroutine a result, as in -> bit" : "make the types and sizes agree";
    throw typeError(`${typeName(from)} cannot be converted to ${typeName(to)}`, help);
  }
  if (to.kind === "float" || to.kind === "angle" || to.kind === "complex") expression.warnOfTruncation?.();
  return derive(to, [expression], apply);
}

/** Converts values between two types that are known to allow it. */
export function convertCells(cells: Cells, from: QasmType, to: QasmType): Cells {
  return conversion(from, to)!(cells);
}

export function asFloat(expression: QasmExpression): QasmExpression {
  return convert(expression, FLOAT);
}

export interface IntegerExpression extends QasmExpression {
  readonly type: IntegerType;
}

/** Reads bits as an unsigned integer, and refuses what is not whole. */
export function asInteger(expression: QasmExpression, subject: string): IntegerExpression {
  const view = integerView(expression.type);
  if (view !== undefined) return convert(expression, view) as IntegerExpression;
  throw typeError(`${subject} must be an integer, not ${typeName(expression.type)}`, "cast it, as in int(x)");
}
