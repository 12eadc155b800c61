import type { Scalar } from "../../ir/values.js";
import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { withLocation } from "../../support/location.js";
import { ensure, isInteger, math } from "../../tracer/core/math.js";
import { isTraced, scalarTypeOf } from "../../tracer/core/traced.js";
import { convertCells, integerView } from "./classical/conversions.js";
import type { QasmFrame } from "./classical/frame.js";
import { packBits, represent } from "./classical/integers.js";
import { BOOL, cellCount, COMPLEX, FLOAT, rowOf, typeName, type Cells, type QasmType } from "./classical/types.js";
import type { IoVariable } from "./expressions/checker.js";

// Conversions between the caller's JavaScript values and the program's inputs and outputs.

function cellsOf(name: string, type: QasmType, value: unknown): Cells {
  const refuse = (expected: string): never => {
    const actual = isTraced(value) ? `a traced ${value.type}` : describe(value);
    throw new KetraceError("invalid-argument", `the input ${name} must be ${expected}, not ${actual}`, {
      help: `pass ${expected}`,
    });
  };
  if (type.kind === "array") {
    if (!Array.isArray(value) || value.length !== type.shape[0]) return refuse(`an array of ${type.shape[0]}`);
    return Array.from(value).flatMap((row, index) => cellsOf(`${name}[${index}]`, rowOf(type), row));
  }
  if (type.kind === "complex" && typeof value === "object" && value !== null && "re" in value && "im" in value) {
    const parts = [value.re, value.im].flatMap((part) => cellsOf(name, FLOAT, part));
    return convertCells(parts, COMPLEX, type);
  }
  const given = scalarTypeOf(value) ?? refuse(type.kind === "bool" ? "a boolean" : "a number");
  const scalar = value as Scalar;
  const view = integerView(type);
  if (given === "boolean" && type.kind !== "bits") return convertCells([scalar], BOOL, type);
  if (view === undefined) return convertCells([math.toNumber(scalar)], FLOAT, type);

  const number = given === "boolean" ? math.toNumber(scalar) : scalar;
  const bound = (limit: bigint): Scalar => (given === "bigint" ? limit : Number(limit));
  const fits = math.and(math.ge(number, bound(view.min)), math.lt(number, bound(view.max + 1n)));
  const failure = {
    code: "invalid-argument",
    message: `the input ${name} is {0}, which does not fit ${typeName(type)}`,
    help: "pass an integer within its range",
  };
  ensure(given === "number" ? math.and(fits, isInteger(scalar as number)) : fits, failure, scalar);
  return convertCells([represent(number, view)], view, type);
}

export function bindInput(frame: QasmFrame, { name, at, variable }: IoVariable, value: unknown): void {
  withLocation(at, () => frame.set(variable, cellsOf(name, variable.type, value)));
}

function valueOf(name: string, type: QasmType, cells: Cells): unknown {
  switch (type.kind) {
    case "array": {
      const stride = cellCount(rowOf(type));
      return Array.from({ length: type.shape[0] }, (_, row) =>
        valueOf(name, rowOf(type), cells.slice(row * stride, (row + 1) * stride)),
      );
    }
    case "bit":
    case "bits":
      return packBits(cells);
    case "angle":
      return convertCells(cells, type, FLOAT)[0];
    case "complex":
      return { re: cells[0], im: cells[1] };
    case "int": {
      if (!type.isUnsized) return cells[0];
      const number = math.toNumber(cells[0]);
      const failure = {
        code: "too-wide-for-number",
        message: `the output ${name} is {0}, which a number cannot hold`,
        help: "declare it with a width of 64, to get a bigint",
      };
      ensure(math.le(math.abs(number), Number.MAX_SAFE_INTEGER), failure, cells[0]);
      return number;
    }
    default:
      return cells[0];
  }
}

export function readOutput(frame: QasmFrame, { name, at, variable }: IoVariable): unknown {
  return withLocation(at, () => valueOf(name, variable.type, frame.cells(variable)));
}
