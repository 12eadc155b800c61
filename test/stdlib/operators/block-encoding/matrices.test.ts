import fc from "fast-check";
import { complex, control, cx, h, invert, QuantumFloat, s, x, z } from "ketrace";
import { A, BlockEncoding, C, FermionicOperator, QubitOperator, X, Y, Z } from "ketrace/operators";
import { describe, expect, test } from "vitest";
import { CONFIGURATIONS, expectEntries } from "../../../harness/expectations.js";
import {
  adjoint,
  blockOf,
  chebyshev,
  encodedBy,
  evolution,
  expectEncodes,
  hermitian,
  lifted,
  matmul,
  plus,
  polynomial,
  scalar,
  scale,
  tabulate,
  times,
} from "./blocks.js";

const part = fc.integer({ min: -8, max: 8 }).map((eighths) => eighths / 8);
const number = fc.tuple(part, part).map(([re, im]) => complex(re, im));
const exactly = (item, length: number) => fc.array(item, { minLength: length, maxLength: length });
const matrix = (size: number) => exactly(exactly(number, size), size);
const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 6) };

const shift = (step: number) => tabulate(4, (row, column) => Number(row === (column + step + 4) % 4));
const adders = () => BlockEncoding.fromLcu([0.5, 0.5], [(qf) => qf.isub(1), (qf) => qf.iadd(1)]);

describe("α times the block is the matrix of", () => {
  test("an array", () => {
    fc.assert(
      fc.property(fc.constantFrom(1, 2, 4, 8).chain(matrix), (rows) =>
        expectEncodes(BlockEncoding.fromArray(rows), rows),
      ),
      RUNS,
    );
  });

  test("an operator's Hermitian part", () => {
    const operator = QubitOperator.parse("0.3 X0 Y1 - 0.7 Z1 - 0.2 + 0.5 A0 C1 + 2i X0 Z1");
    expectEncodes(BlockEncoding.fromOperator(operator), hermitian(operator.toMatrix()));
    expectEncodes(BlockEncoding.fromOperator(A(0).sub(C(0)).mul(complex(0, 1))), Y(0).mul(-1).toMatrix());
  });

  test("a fermionic operator's Hermitian part, with the signs of the modes that a particle hops over", () => {
    const hop = (row: number, column: number) =>
      column === 0b100 && row === 0b001 ? 1 : column === 0b110 && row === 0b011 ? -1 : 0;
    const filled = tabulate(8, (row, column) => (row === column && (row & 0b010) !== 0 ? 0.7 : 0));
    const expected = plus(hermitian(scale(complex(1, 2), tabulate(8, hop))), filled);
    const encoding = BlockEncoding.fromOperator(FermionicOperator.parse("(1 + 2i) c0 a2 + 0.7 c1 a1"));
    expectEncodes(encoding, expected);
    expectEncodes(encoding.chebyshev(2), chebyshev(2, expected));
  });

  test("an operator on the low qubits of a wider register", () => {
    expectEncodes(BlockEncoding.fromOperator(X(0).sub(Z(0))), X(0).sub(Z(0)).toMatrix(2));
  });

  test("unitaries with complex and zero weights", () => {
    const encoding = BlockEncoding.fromLcu(
      [complex(0.6, -0.8), 0, -2, 0.25],
      [(qf) => qf.iadd(1), h, (qf) => qf.iadd(2), () => {}],
    );
    expect(encoding.alpha).toBeCloseTo(3.25, 12);
    expectEncodes(encoding, [scale(complex(0.6, -0.8), shift(1)), scale(-2, shift(2)), scalar(4, 0.25)].reduce(plus));
  });

  test("unitaries of two operands", () => {
    const encoding = BlockEncoding.fromLcu([1, -2], [(a, b) => cx(a, b), (_, b) => z(b)], {
      numOps: 2,
      isHermitian: true,
    });
    const expected = QubitOperator.parse("0.5 + 0.5 Z0 + 0.5 X1 - 0.5 Z0 X1 - 2 Z1").toMatrix();
    expectEntries(encodedBy(encoding.chebyshev(2), 1, 1), chebyshev(2, expected));
  });

  test("zero, however it comes about", () => {
    const pauli = BlockEncoding.fromOperator(X(0));
    const zeros = [BlockEncoding.fromOperator(X(0).sub(X(0))), pauli.mul(0), pauli.poly([0, 0]), pauli.sub(pauli)];
    for (const zero of zeros) expectEncodes(zero, scalar(2, 0));
    expectEncodes(zeros[0].add(zeros[1]).chebyshev(2), scalar(2, -1));
  });

  test("any expression of the algebra", () => {
    const { expression } = fc.letrec((tie) => {
      const pair = fc.tuple(tie("expression"), tie("expression"));
      const withNumber = fc.tuple(tie("expression"), number);
      return {
        expression: fc.oneof(
          { maxDepth: 2 },
          matrix(2).map((rows) => [BlockEncoding.fromArray(rows), rows]),
          pair.map(([[a, m], [b, n]]) => [a.add(b), plus(m, n)]),
          pair.map(([[a, m], [b, n]]) => [a.sub(b), plus(m, scale(-1, n))]),
          pair.map(([[a, m], [b, n]]) => [a.mul(b), matmul(m, n)]),
          withNumber.map(([[a, m], factor]) => [a.mul(factor), scale(factor, m)]),
          withNumber.map(([[a, m], term]) => [a.sub(term), plus(m, scale(-1, scalar(2, term)))]),
          tie("expression").map(([a, m]) => [a.dagger(), adjoint(m)]),
          tie("expression").map(([a, m]) => [a.hermitize(), hermitian(m)]),
        ),
      };
    });
    fc.assert(
      fc.property(expression, ([encoding, expected]) => expectEncodes(encoding, expected)),
      { numRuns: 4 * RUNS.numRuns },
    );
  });

  test("a Kronecker product, with the first factor on the first operand", () => {
    const first = lifted([
      [1, complex(0, 2)],
      [0.5, -1],
    ]);
    const second = hermitian(shift(1));
    const expected = tabulate(8, (row, column) => times(first[row % 2][column % 2], second[row >> 1][column >> 1]));
    expectEntries(encodedBy(BlockEncoding.fromArray(first).kron(adders().chebyshev(1)), 1, 2), expected);
  });

  test("a polynomial with complex coefficients, in either basis", () => {
    const coefficients = fc.array(number, { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(matrix(2).map(hermitian), coefficients, fc.boolean(), (rows, given, rescale) => {
        const encoding = BlockEncoding.fromArray(rows);
        const argument = rescale ? rows : scale(1 / encoding.alpha, rows);
        expectEncodes(encoding.poly(given, { rescale }), polynomial(given, argument));
        const series = given.map((weight, order) => scale(weight, chebyshev(order, argument))).reduce(plus);
        expectEncodes(encoding.poly(given, { kind: "Chebyshev", rescale }), series);
      }),
      RUNS,
    );
  });
});

const H = QubitOperator.parse("0.9 X0 X1 + 0.3 Z0 - 0.2 Y1");
const pauli = () => BlockEncoding.fromOperator(H);
const OTHER = QubitOperator.parse("Z1 - 0.5 X0");

describe.each([
  { name: "a Pauli sum", make: pauli, rows: H.toMatrix() },
  { name: "one Pauli product", make: () => BlockEncoding.fromOperator(Y(1).mul(-2)), rows: Y(1).mul(-2).toMatrix() },
  { name: "a product", make: () => pauli().mul(pauli()), rows: H.mul(H).toMatrix() },
  { name: "adders", make: () => adders().add(1.5), rows: plus(hermitian(shift(1)), scalar(4, 1.5)) },
  { name: "a polynomial", make: () => pauli().poly([0.1, 1]), rows: H.add(0.1).toMatrix() },
])("of $name", ({ make, rows }) => {
  test("chebyshev", () => {
    const encoding = make();
    for (const order of [0, 1, 3]) expectEncodes(encoding.chebyshev(order), chebyshev(order, rows));
    const plain = encoding.chebyshev(4, { rescale: false });
    expect(plain.alpha).toBe(1);
    expectEncodes(plain, chebyshev(4, scale(1 / encoding.alpha, rows)));
    expect(encoding.chebyshev(1, { rescale: false }).alpha).toBe(encoding.alpha);
  });

  test("the powers of the walk are Chebyshev polynomials", () => {
    const walk = make().qubitization();
    const cubed = blockOf([2], (operand) => {
      const [ancillas] = walk.apply(operand);
      walk.unitary(ancillas, operand);
      walk.unitary(ancillas, operand);
      return [ancillas];
    });
    expectEntries(cubed, chebyshev(3, scale(1 / walk.alpha, rows)));
  });

  test("sim", () => expectEncodes(make().sim(-0.8), evolution(-0.8, rows), 1e-10));

  test("inv", () => {
    const product = matmul(encodedBy(make().inv(1e-3, 6), 2), rows);
    expectEntries(product, scalar(4, 1), 2.5e-3);
  });
});

test("a Hermitian matrix is recognised where its parts are not", () => {
  const [a, b] = [pauli(), BlockEncoding.fromOperator(OTHER)];
  const commutator = a.mul(b).sub(b.mul(a)).mul(complex(0, 1));
  const rows = H.mul(OTHER).sub(OTHER.mul(H)).mul(complex(0, 1)).toMatrix();
  expectEncodes(commutator.chebyshev(2), chebyshev(2, rows));
});

test("the normal equations invert a matrix that is not Hermitian", () => {
  const rows = lifted([
    [1, 0.4],
    [0, complex(0.8, 0.1)],
  ]);
  const a = BlockEncoding.fromArray(rows);
  const inverse = a.dagger().mul(a).inv(1e-4, 5).mul(a.dagger());
  expectEntries(matmul(encodedBy(inverse, 1), rows), scalar(2, 1), 2e-4);
});

test.each([0.01, 100])("the precision of inv is that of the inverse at the scale %d", (unit) => {
  const encoding = BlockEncoding.fromOperator(Z(0).add(0.5).mul(unit));
  const expected = tabulate(2, (row, column) => (row === column ? 1 / (unit * [1.5, -0.5][row]) : 0));
  expectEncodes(encoding.inv(1e-3, 3), expected, 1e-3 * Math.min(1, 1 / unit));
});

test("sim of no time is the identity, and a circuit of degree 1,000 keeps its digits", () => {
  const encoding = BlockEncoding.fromOperator(X(0).mul(0.6).add(Z(0).mul(0.8)));
  expectEncodes(encoding.sim(0), scalar(2, 1));
  const axis = lifted([
    [0.8, 0.6],
    [0.6, -0.8],
  ]);
  expectEncodes(encoding.sim(700), plus(scalar(2, Math.cos(700)), scale(complex(0, -Math.sin(700)), axis)), 1e-10);
});

describe.each([
  { name: "a phase alone", make: () => BlockEncoding.fromLcu([complex(0, -2)], [x]) },
  { name: "a sum", make: () => BlockEncoding.fromLcu([1, complex(1, 1), -1], [h, s, x]) },
  { name: "a walk", make: () => BlockEncoding.fromOperator(X(0).sub(0.3)).chebyshev(3, { rescale: false }) },
  { name: "an evolution", make: () => BlockEncoding.fromOperator(Y(0).add(0.3)).sim(0.4) },
])("the block of $name", ({ make }) => {
  const encoding = make();
  const plain = () => blockOf([1], (operand) => encoding.apply(operand));

  test("is controlled with its phase", () => {
    const block = plain();
    const expected = tabulate(4, (row, column) =>
      row < 2 && column < 2 ? block[row][column] : Number(row === column),
    );
    expectEntries(
      blockOf([1, 1], (operand, flag) => control(flag, () => encoding.apply(operand), { ctrlState: 0 })),
      expected,
    );
  });

  test("is inverted", () => {
    expectEntries(
      blockOf([1], (operand) => invert(() => encoding.apply(operand))),
      adjoint(plain()),
    );
  });
});

test.each(CONFIGURATIONS)("every executor gives the same block: %o", (options) => {
  const encoding = adders().poly([1, complex(0, 1), -2]);
  const block = blockOf([2], (operand: QuantumFloat) => encoding.apply(operand), options);
  expectEntries(scale(encoding.alpha, block), polynomial([1, complex(0, 1), -2], hermitian(shift(1))));
});
