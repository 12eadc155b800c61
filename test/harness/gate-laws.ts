import { expect, test } from "vitest";
import { gateMatrix, GATES } from "../../src/ir/gates.js";
import { expectEntries, identity, matrixOf } from "./expectations.js";

const ANGLES = [0.7, -1.9, 2.3];

function rowsOf(name, angles) {
  const [data, size] = [gateMatrix(name, angles), 2 ** GATES[name].targets];
  return matrixOf(size, (row, column) => [data[2 * (row * size + column)], data[2 * (row * size + column) + 1]]);
}

const multiply = (left, right) =>
  matrixOf(left.length, (row, column) =>
    left[row].reduce(
      ([re, im], [a, b], inner) => {
        const [c, d] = right[inner][column];
        return [re + a * c - b * d, im + a * d + b * c];
      },
      [0, 0],
    ),
  );

const isZero = ([re, im]) => Math.hypot(re, im) < 1e-9;
const adjoint = (matrix) => matrixOf(matrix.length, (row, column) => [matrix[column][row][0], -matrix[column][row][1]]);
const onesIn = (bits) => [...bits.toString(2)].filter((digit) => digit === "1").length;

const signOf = (bits) => (onesIn(bits) % 2 === 0 ? 1 : -1);

/** Controls are the highest bits. */
const controlled = (matrix, controls) => {
  const start = matrix.length * (2 ** controls - 1);
  return matrixOf(start + matrix.length, (row, column) =>
    row >= start && column >= start ? matrix[row - start][column - start] : Number(row === column),
  );
};

/** Every product of X and Z on the qubits of a matrix of this size, the identity first. */
const paulis = (size) =>
  Array.from({ length: size * size }, (_, code) =>
    matrixOf(size, (row, column) => ((row ^ column) === code % size ? signOf(column & (code / size)) : 0)),
  );

/** The moduli of a matrix's coefficients in the basis of `paulis`. */
function pauliWeights(matrix) {
  const size = matrix.length;
  return Array.from({ length: size * size }, (_, code) => {
    const part = (at) =>
      matrix.reduce(
        (sum, _, column) => sum + matrix[column ^ (code % size)][column][at] * signOf(column & (code / size)),
        0,
      );
    return Math.hypot(part(0), part(1)) / size;
  });
}

const conjugatedPaulis = (matrix) =>
  paulis(matrix.length).map((pauli) => pauliWeights(multiply(multiply(matrix, pauli), adjoint(matrix))));

/** The unitary stabilizer nullity: 0 for a Clifford gate, and at most the T count. */
const nullity = (matrix) =>
  Math.log2(matrix.length ** 2 / conjugatedPaulis(matrix).filter((image) => Math.max(...image) > 1 - 1e-9).length);

/** The least power of √2 that clears the denominators of the conjugated Paulis. It is a one-qubit gate's T count. */
function denominatorExponent(matrix) {
  const isWhole = (value) => Math.abs(value - Math.round(value)) < 1e-9;
  const isInRing = (value) => [-4, -3, -2, -1, 0, 1, 2, 3, 4].some((roots) => isWhole(value - roots * Math.SQRT2));
  const weights = conjugatedPaulis(matrix).flat();
  return [0, 1, 2, 3, 4].find((power) => weights.every((weight) => isInRing(weight * Math.SQRT2 ** power)));
}

/** G in exp(−iθG), by a central difference. */
function generatorOf(name, controls) {
  const [after, before] = [1e-5, -1e-5].map((angle) => controlled(rowsOf(name, [angle]), controls));
  const derivative = (row, column, at) => (after[row][column][at] - before[row][column][at]) / 2e-5;
  return matrixOf(after.length, (row, column) => [-derivative(row, column, 1), derivative(row, column, 0)]);
}

const LETTERS = {
  X: rowsOf("x", []),
  Y: rowsOf("y", []),
  Z: rowsOf("z", []),
  P1: matrixOf(2, (row, column) => row * column),
};

/** Declares the tests that hold each column of a gate's row to its matrix. */
export function testGateRow(name) {
  const row = GATES[name];
  const matrix = rowsOf(name, ANGLES);

  test("names its adjoint, and is unitary", () => {
    const inverse = rowsOf(
      row.inverse,
      (row.inverseOrder ?? [0, 1, 2]).map((index) => -ANGLES[index]),
    );
    expectEntries(inverse, adjoint(matrix));
    expectEntries(multiply(inverse, matrix), identity(matrix.length));
  });

  test("has the shape of its matrix", () => {
    const filled = matrix.flatMap((entries, at) =>
      entries.flatMap(([re, im], column) => (re || im ? [at === column] : [])),
    );
    expect(row.shape).toBe(
      filled.length > matrix.length ? "general" : filled.every(Boolean) ? "diagonal" : "permutation",
    );
  });

  test("says whether it is a Clifford gate", () => {
    expect(row.clifford).toBe(nullity(matrix) === 0);
  });

  test("says whether it preserves parity", () => {
    const keeps = matrix.every((entries, at) =>
      entries.every((entry, column) => isZero(entry) || onesIn(at ^ column) % 2 === 0),
    );
    expect(row.keepsParity).toBe(keeps);
  });

  test("says whether it is symmetric in its targets", () => {
    const exchanged = (index, low) => (((index >> low) ^ (index >> (low + 1))) & 1 ? index ^ (3 << low) : index);
    const survives = (low) =>
      matrix.every((entries, at) =>
        entries.every(([re, im], column) => {
          const other = matrix[exchanged(at, low)][exchanged(column, low)];
          return isZero([re - other[0], im - other[1]]);
        }),
      );
    expect(row.symmetric).toBe([0, 1].slice(0, Math.max(0, row.targets - 1)).every(survives));
  });

  test("has a cost under one control, unless the decomposition pass replaces it there", () => {
    expect(row.cost.length > 1).toBe(row.factors === undefined && row.targets > 0);
  });

  test.each([...row.cost.keys()])("has a cost under %i controls that its matrix allows", (controls) => {
    const whole = controlled(matrix, controls);
    const { t = 0, rotations = 0, toffolis = 0, ands = 0, unands = 0 } = row.cost[controls];
    const tCount = t + 7 * toffolis + 4 * (ands + unands);
    expect(tCount + rotations === 0).toBe(nullity(whole) === 0);
    if (row.angles === 0) {
      expect(rotations).toBe(0);
      expect(tCount).toBeGreaterThanOrEqual(nullity(whole));
      if (whole.length === 2) expect(tCount).toBe(denominatorExponent(whole));
    } else if (row.angles === 1) {
      // The Pauli terms of the generator commute, so each is one rotation.
      const terms = pauliWeights(generatorOf(name, controls))
        .slice(1)
        .filter((weight) => weight > 1e-6);
      expect([tCount, rotations]).toEqual([0, terms.length]);
    } else {
      expect([tCount, rotations]).toEqual([0, row.angles * 2 ** controls]);
    }
  });

  test("is the identity when its angles are zero, and with one angle is generated as it says", () => {
    if (row.angles > 0) expectEntries(rowsOf(name, [0, 0, 0]), identity(matrix.length));
    expect(row.generator !== undefined).toBe(row.angles === 1);
    if (row.generator === undefined) return;
    const [weight, letter] = row.generator;
    const entry = (at, column) =>
      Array.from({ length: row.targets }, (_, bit) => [[LETTERS[letter][(at >> bit) & 1][(column >> bit) & 1]]]).reduce(
        multiply,
        [[[weight, 0]]],
      )[0][0];
    expectEntries(generatorOf(name, 0), matrixOf(matrix.length, entry), 1e-8);
    expectEntries(multiply(rowsOf(name, [0.4]), rowsOf(name, [0.3])), matrix);
  });

  if (row.factors === undefined) return;
  test("is the product of its factors", () => {
    const factors = row.factors.map(({ gate, states: [low, high] }) => {
      const active = (index) => (index & 3) === Number(low) + 2 * Number(high);
      return matrixOf(8, (at, column) =>
        active(at) && active(column) ? rowsOf(gate, [])[at >> 2][column >> 2] : Number(at === column),
      );
    });
    expectEntries(factors.toReversed().reduce(multiply), matrix);
  });
}
