import { invalidArgument, isTraced } from "../../../api/define-types.js";
import { complex, KetraceError, type Complex } from "../../../api/index.js";
import { requireKnown } from "../../arguments.js";
import type { Series } from "./series.js";

// α and the phase angles are computed while tracing, so nothing that they depend on can be a run-time value.

export function toComplex(subject: string, value: unknown, expected: string = "a finite number"): Complex {
  const { re, im } = (typeof value === "number" || isTraced(value) ? { re: value, im: 0 } : (value ?? {})) as Complex;
  for (const part of [re, im]) requireKnown(subject, part);
  if (Number.isFinite(re) && Number.isFinite(im)) return complex(re, im);
  throw invalidArgument(subject, expected, value);
}

export function toSeries(subject: string, list: unknown): Series {
  requireKnown(subject, list);
  const entries = Array.isArray(list) || ArrayBuffer.isView(list) ? Array.from(list as unknown[]) : [];
  if (entries.length === 0) throw invalidArgument(subject, "an array of at least one number", list);
  const numbers = entries.map((entry, position) => toComplex(`entry ${position} of ${subject}`, entry));
  return { re: Float64Array.from(numbers, ({ re }) => re), im: Float64Array.from(numbers, ({ im }) => im) };
}

/** The rows of a square matrix on whole qubits. */
export function toRows(matrix: unknown): Series[] {
  if (!Array.isArray(matrix) || matrix.length === 0) throw invalidArgument("the matrix", "an array of rows", matrix);
  const rows = Array.from(matrix, (row, position) => toSeries(`row ${position} of the matrix`, row));
  const uneven = rows.findIndex(({ re }) => re.length !== rows.length);
  if (uneven >= 0) {
    const summary = `the matrix has ${rows.length} rows, and row ${uneven} has ${rows[uneven].re.length} entries`;
    throw new KetraceError("wrong-length", summary, { help: "pass a square matrix" });
  }
  if (!Number.isInteger(Math.log2(rows.length))) {
    throw new KetraceError("wrong-length", `a matrix of ${rows.length} rows does not fit a whole number of qubits`, {
      help: "pad it to a power of two, with ones on the new diagonal if it is to be inverted",
    });
  }
  return rows;
}
