import { describe, expect, test } from "vitest";
import { gateMatrix, GATES } from "../../src/ir/gates.js";
import { evaluateOperator, OPERATORS } from "../../src/ir/operators.js";
import { expectEntries, identity, matrixOf } from "../harness/expectations.js";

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

describe.each(Object.entries(GATES))("the row of %s", (name, row) => {
  const matrix = rowsOf(name, ANGLES);

  test("names its adjoint, and is unitary", () => {
    const inverse = rowsOf(
      row.inverse,
      (row.inverseOrder ?? [0, 1, 2]).map((index) => -ANGLES[index]),
    );
    expectEntries(
      inverse,
      matrixOf(matrix.length, (at, column) => [matrix[column][at][0], -matrix[column][at][1]]),
    );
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
});

test("an operator's JavaScript gives its reference value, for every signature that cannot fail", () => {
  const examples = {
    number: [2.5, -3, 7],
    boolean: [true, false, true],
    bigint: [5n, 3n, 2n],
    "number[]": [[1, 2], [3], [4]],
  };
  const types = Object.keys(examples);
  const signatures = types.flatMap((a) => [[a], ...types.flatMap((b) => [[a, b], ...types.map((c) => [a, b, c])])]);
  for (const [name, { result, source, mayFail }] of Object.entries(OPERATORS)) {
    const valid = signatures.filter((signature) => result(signature) !== undefined);
    expect(valid.length, name).toBeGreaterThan(0);
    for (const signature of source === undefined ? [] : valid.filter((candidate) => !mayFail?.(candidate))) {
      const [inputs, names] = [
        signature.map((type, index) => examples[type][index]),
        signature.map((_, index) => `v${index}`),
      ];
      const value = evaluateOperator(name, inputs);
      expect(new Function(...names, `return ${source(names, signature[0])}`)(...inputs), name).toEqual(value);
      expect(Array.isArray(value) ? `${typeof value[0]}[]` : typeof value, name).toBe(result(signature));
    }
  }
});
