import { complex, QuantumFloat, x } from "ketrace";
import { finalState } from "../../../../src/runtime/run/run.js";
import { flattenCall } from "../../../../src/tracer/flattening/flatten.js";
import { traceFunction } from "../../../../src/tracer/functions/traced-function.js";
import { toQubits } from "../../../../src/tracer/variables/register.js";
import { expectEntries } from "../../../harness/expectations.js";

/** The block of `body`, which gets operands of these sizes and returns its ancillas. */
export function blockOf(sizes: number[], body: (...operands: QuantumFloat[]) => QuantumFloat[], options = {}) {
  const width = sizes.reduce((sum, size) => sum + size, 0);
  const onColumn = (column: number) => {
    const operands = sizes.map((size) => new QuantumFloat(size));
    const qubits = toQubits(operands, "the operands");
    for (let bit = 0; bit < width; bit++) if (((column >> bit) & 1) === 1) x(qubits.at(bit));
    return toQubits([qubits, body(...operands)], "the qubits");
  };
  const { routine } = traceFunction("program", "block", onColumn, flattenCall(undefined, [0], []));
  const columns = Array.from({ length: 2 ** width }, (_, column) => finalState(routine, [column], options));
  return columns.map((_, row) => columns.map((column) => complex(column[2 * row], column[2 * row + 1])));
}

/** α times the block. */
export function encodedBy(encoding, ...sizes: number[]) {
  return scale(
    encoding.alpha,
    blockOf(sizes, (...operands) => encoding.apply(...operands)),
  );
}

export function expectEncodes(encoding, matrix, tolerance?: number) {
  expectEntries(encodedBy(encoding, Math.log2(matrix.length)), matrix, tolerance);
}

// Plain matrix algebra, which shares nothing with the product.

const lift = (entry) => (typeof entry === "number" ? complex(entry) : entry);
export const times = (a, b) => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const sum = (a, b) => complex(a.re + b.re, a.im + b.im);

export const tabulate = (size: number, entry) =>
  Array.from({ length: size }, (_, row) => Array.from({ length: size }, (_, column) => lift(entry(row, column))));
export const lifted = (rows) => tabulate(rows.length, (row, column) => rows[row][column]);
export const scalar = (size: number, value) => tabulate(size, (row, column) => (row === column ? value : 0));
export const scale = (factor, a) => tabulate(a.length, (row, column) => times(lift(factor), a[row][column]));
export const plus = (a, b) => tabulate(a.length, (row, column) => sum(a[row][column], b[row][column]));
export const adjoint = (a) => tabulate(a.length, (row, column) => complex(a[column][row].re, -a[column][row].im));
export const hermitian = (a) => scale(0.5, plus(a, adjoint(a)));
export const matmul = (a, b) =>
  tabulate(a.length, (row, column) => a[row].map((entry, k) => times(entry, b[k][column])).reduce(sum));

export const polynomial = (coefficients, a) =>
  coefficients.reduceRight((total, next) => plus(matmul(total, a), scalar(a.length, next)), scalar(a.length, 0));

export function chebyshev(order: number, a) {
  let [current, next] = [scalar(a.length, 1), a];
  for (let k = 0; k < order; k++) [current, next] = [next, plus(scale(2, matmul(a, next)), scale(-1, current))];
  return current;
}

/** e^{−itA}, by Taylor's series and squaring. */
export function evolution(time: number, a) {
  const coefficients = [1];
  for (let k = 1; k < 20; k++) coefficients.push(coefficients[k - 1] / k);
  let result = polynomial(coefficients, scale(complex(0, -time / 1024), a));
  for (let k = 0; k < 10; k++) result = matmul(result, result);
  return result;
}
