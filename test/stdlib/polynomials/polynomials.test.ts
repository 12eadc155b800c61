import fc from "fast-check";
import { appPhasePolynomial, appSbPhasePolynomial, countOps, cx, h, polynomialPauliRotations, symbol } from "ketrace";
import { math, QuantumArray, QuantumBool, QuantumChar, QuantumFloat, QuantumVariable, unitaryOf } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, expectDistribution, expectEntries, matrixOf, reference } from "../../harness/expectations.js";
import { holding, SETTINGS } from "../../harness/settings.js";
import { expectUnitary } from "../../harness/unitaries.js";

const phased = (angle, modulus = 1) => [modulus * Math.cos(angle), modulus * Math.sin(angle)];
const diagonal = (size, phaseOf) => matrixOf(2 ** size, (row, column) => (row === column ? phased(phaseOf(row)) : 0));
const uniformWith = (size, phaseOf) =>
  Array.from({ length: 2 ** size }, (_, index) => phased(phaseOf(index), 2 ** (-size / 2)));
const valueOf = (index, size, exponent, signed) =>
  (signed && index >= 2 ** (size - 1) ? index - 2 ** size : index) * 2 ** exponent;

function uniform(variable) {
  h(variable);
  return variable;
}

describe.each(SETTINGS)("$setting", ({ setting, amplitudes, outcomes }) => {
  test("πxyz flips the sign of |111⟩", () => {
    const program = (size) => {
      const qv = new QuantumVariable(size);
      h(qv.at(0));
      cx(qv.at(0), qv.slice(1));
      appSbPhasePolynomial([qv], "pi*x*y*z");
      return qv;
    };
    const expected = [Math.SQRT1_2, 0, 0, 0, 0, 0, 0, -Math.SQRT1_2].map((re) => [re, 0]);
    expectEntries(amplitudes(program, 3), expected);
    expect(codeOf(() => amplitudes(program, 4))).toBe("symbol-mismatch");
  });

  test("a function's coefficients and t may be run-time values", () => {
    const program = (weights, t) => {
      const qv = uniform(new QuantumVariable(2));
      appSbPhasePolynomial(qv, (a, b) => weights[0] * (a - b / weights[1]) ** 3 - Math.sin(t) + -b, { t });
      return qv;
    };
    const phaseOf = (index) => 0.7 * (1.5 * ((index & 1) - (index >> 1) / 4) ** 3 - Math.sin(0.7) - (index >> 1));
    expectEntries(amplitudes(program, [1.5, 4], 0.7), uniformWith(2, phaseOf));
  });

  test.each([false, true])("a polynomial takes a variable's value in any format (signed: %s)", (signed) => {
    const program = (msize, exponent, t) => {
      const qf = uniform(new QuantumFloat(msize, exponent, { signed }));
      appPhasePolynomial([qf], "x^5/9 - (x - 1)^2 + 3*x", { t });
      return qf;
    };
    for (const [msize, exponent] of [
      [1, 0],
      [2, 1],
      [5, -3],
    ]) {
      const size = msize + Number(signed);
      const phaseOf = (index) => {
        const x = valueOf(index, size, exponent, signed);
        return 0.3 * (x ** 5 / 9 - (x - 1) ** 2 + 3 * x);
      };
      expectEntries(amplitudes(program, msize, exponent, 0.3), uniformWith(size, phaseOf));
    }
  });

  test("a constant is a global phase of the variable", () => {
    const program = () => {
      const qb = new QuantumBool();
      appSbPhasePolynomial(qb, "0.4", { symbols: ["unused"] });
      return qb;
    };
    expectEntries(amplitudes(program), [phased(0.4), [0, 0]]);
  });

  test("rotations take run-time coefficients, at any width", () => {
    const program = (size, value, coeffs) => {
      const target = new QuantumBool();
      polynomialPauliRotations(holding(new QuantumFloat(size, -2), value), target, coeffs);
      return target;
    };
    const probability = Math.sin((0.5 - 0.25 * 1.75 + 0.3 * 1.75 ** 2) / 2) ** 2;
    for (const size of setting === "traced" ? [3, 33, 65] : [3]) {
      expectDistribution(outcomes(program, size, 1.75, [0.5, -0.25, 0.3]), [
        [true, probability],
        [false, 1 - probability],
      ]);
    }
  });
});

test("polynomialPauliRotations has Qiskit's matrices, inverted and controlled too", () => {
  const rows = reference("library").filter(({ routine }) => routine === "polynomialPauliRotations");
  expect(rows.map(({ options }) => options.basis)).toEqual(["X", "Y", "Z"]);
  for (const { options, matrix } of rows) {
    const { coeffs, basis } = options;
    expectUnitary(4, (qubits) => polynomialPauliRotations(qubits.slice(0, 3), qubits.at(3), coeffs, { basis }), matrix);
  }
});

test("a polynomial of degree 2 takes one gate for each set of at most 2 bits", () => {
  const counts = countOps(
    (size) => polynomialPauliRotations(new QuantumFloat(size), new QuantumBool(), [1, 2, 3], { basis: "X" }),
    { optimize: false, decompose: false },
  )(1000);
  expect(Object.values(counts).reduce((all, count) => all + count)).toBe(1 + 1000 + (1000 * 999) / 2);
});

test("phase polynomials are their diagonal matrices, inverted and controlled too", () => {
  expectUnitary(
    3,
    (qubits) => appSbPhasePolynomial(qubits, "1 + 2*c*a^7 - b/2", { t: 0.3 }),
    diagonal(3, (index) => 0.3 * (1 + 2 * (index >> 2) * (index & 1) - ((index >> 1) & 1) / 2)),
  );
  expectUnitary(
    4,
    (qubits) => appPhasePolynomial([qubits.slice(0, 2), qubits.slice(2)], "1 + x**2*y - y", { symbols: ["y", "x"] }),
    diagonal(4, (index) => 1 + (index >> 2) ** 2 * (index & 3) - (index & 3)),
  );
});

test("random text means what the same tree of operations means", () => {
  const { node } = fc.letrec((tie) => ({
    node: fc.oneof({ maxDepth: 3 }, tie("leaf"), tie("pair"), tie("pair"), tie("single")),
    leaf: fc.constantFrom(["x", (x) => x], ["y", (_, y) => y], ["pi", () => Math.PI], [".5e0", () => 0.5]),
    pair: fc.tuple(tie("node"), fc.constantFrom("+", "-", "*"), tie("node")).map(([[a, f], sign, [b, g]]) => {
      const combine = { "+": (p, q) => p + q, "-": (p, q) => p - q, "*": (p, q) => p * q }[sign];
      return [`(${a} ${sign} ${b})`, (x, y) => combine(f(x, y), g(x, y))];
    }),
    single: tie("node").map(([a, f]) => [`(-${a}^2/4)`, (x, y) => -(f(x, y) ** 2) / 4]),
  }));
  const agrees = ([text, evaluate]) => {
    const [x, y] = [uniform(new QuantumFloat(2, -1, { signed: true })), uniform(new QuantumFloat(2))];
    appPhasePolynomial([x, y], text, { symbols: ["x", "y"] });
    const expected = uniformWith(5, (index) => evaluate(valueOf(index & 7, 3, -1, true), index >> 3));
    expectEntries(x.qs.statevector().toArray(), expected);
  };
  fc.assert(fc.property(node, agrees), { numRuns: 25 });
});

test.each([
  ["2^3^2 / 2^-1 / 1000", 1.024],
  ["1 - 2 - 3 * -4", 11],
  ["-2**2 + +1.", -3],
  ["sqrt(2) * cos(π/4) + log(exp(2))", 3],
])("%s is %d", (text, value) => {
  expectEntries(
    unitaryOf(0, (qv) => appSbPhasePolynomial(qv, text)),
    [phased(value)],
  );
});

test("symbols build a polynomial, and t may stay symbolic", () => {
  const [a, b, t] = ["a", "b", "t"].map((name) => symbol(name));
  const qf = uniform(new QuantumFloat(2));
  appSbPhasePolynomial(qf, 2 * a - (a * b) / 4, { symbols: [b, a], t });
  appPhasePolynomial(qf, (x) => t * x ** 2);
  polynomialPauliRotations(qf.at(0), qf.at(1), [0, t], { basis: "z" });
  const phaseOf = (index) => {
    const [low, high] = [index & 1, index >> 1];
    return 0.6 * (2 * high - (low * high) / 4 + index ** 2 + low * (high - 0.5));
  };
  expectEntries(qf.qs.statevector().subs({ t: 0.6 }).toArray(), uniformWith(2, phaseOf));
});

test("an array has a symbol for each element, and a rest parameter takes them all", () => {
  const array = uniform(new QuantumArray(new QuantumFloat(2, -1), 2));
  appPhasePolynomial(array, (...values) => values.reduce((all, value) => 3 * all + value));
  const expected = uniformWith(4, (index) => (3 * (index & 3) + (index >> 2)) / 2);
  expectEntries(array.qs.statevector().toArray(), expected);
});

describe("bad input", () => {
  test.each([
    ["", "polynomial-syntax", 1],
    ["x +* y", "polynomial-syntax", 4],
    ["2x", "polynomial-syntax", 2],
    ["(x + y", "polynomial-syntax", 7],
    ["x + y)", "polynomial-syntax", 6],
    ["x $ y", "polynomial-syntax", 3],
    ["x / y", "not-polynomial", 5],
    ["x*y / (1 - 1)", "not-polynomial", 7],
    ["x^-1", "not-polynomial", 3],
    ["x^0.5", "not-polynomial", 3],
    ["2^x", "not-polynomial", 3],
    ["y*sin(x)", "not-polynomial", 7],
    ["x*y + 1e999", "not-polynomial", 7],
    ["(".repeat(5000), "polynomial-too-large", 201],
  ])("text %# is refused with its column", (text, code, column) => {
    const error = errorOf(() => appSbPhasePolynomial(new QuantumVariable(2), text));
    expect([error.code, error.summary]).toEqual([code, expect.stringContaining(`column ${column} `)]);
  });

  test.each([
    ["symbol-mismatch", (qf) => appSbPhasePolynomial(qf, "x")],
    ["symbol-mismatch", (qf) => appPhasePolynomial(qf, "x*y")],
    ["symbol-mismatch", (qf) => appPhasePolynomial(qf, (x, y) => x * y)],
    ["symbol-mismatch", (qf) => appSbPhasePolynomial(qf, "x*y", { symbols: ["x", "z"] })],
    ["symbol-mismatch", (qf) => appSbPhasePolynomial(qf, "x", { symbols: ["x", "x"] })],
    ["not-polynomial", (qf) => appPhasePolynomial(qf, (x) => Math.sin(x))],
    ["not-polynomial", (qf) => appPhasePolynomial(qf, (x) => 1 / x)],
    ["not-polynomial", (qf) => appPhasePolynomial(qf, (x) => (x > 1 ? x : 0))],
    ["polynomial-too-large", (qf) => appPhasePolynomial(qf, "x^1000000")],
    ["invalid-argument", (qf) => appPhasePolynomial(qf, null)],
    ["invalid-argument", (qf) => appPhasePolynomial(qf, "x", { t: "1" })],
    ["tracer-conversion", (qf) => appPhasePolynomial(qf, "x", { symbols: [math.sin(symbol("x"))] })],
    ["invalid-angle", (qf) => appPhasePolynomial(qf, "x", { t: NaN })],
    ["unknown-option", (qf) => appPhasePolynomial(qf, "x", { time: 1 })],
    ["type-mismatch", () => appPhasePolynomial(new QuantumChar(), "x")],
    ["repeated-qubit", (qf) => appPhasePolynomial([qf, qf], "x + y")],
    ["repeated-qubit", (qf) => polynomialPauliRotations(qf, qf.at(0), [1])],
    ["size-mismatch", (qf) => polynomialPauliRotations(new QuantumFloat(1), qf, [1])],
    ["invalid-argument", (qf) => polynomialPauliRotations(qf, new QuantumBool(), [1], { basis: "W" })],
    ["invalid-argument", (qf) => polynomialPauliRotations(qf, new QuantumBool(), "x")],
  ])("call %# gives %s, and leaves the variable as it was", (code, misuse) => {
    const qf = uniform(new QuantumFloat(2));
    expect(codeOf(() => misuse(qf))).toBe(code);
    expectEntries(
      qf.qs.statevector().toArray(),
      uniformWith(2, () => 0),
    );
  });
});
