import fc from "fast-check";
import {
  control,
  countOps,
  cx,
  depth,
  h,
  invert,
  jaspify,
  makeJaspr,
  measure,
  numQubits,
  QuantumBool,
  QuantumFloat,
  QuantumVariable,
  ry,
  symbol,
  terminalSampling,
  u3,
  unitaryOf,
  x,
} from "ketrace";
import { parse, print } from "ketrace/ir";
import { A, hamiltonianIQPE, P1, QubitOperator, X, Z } from "ketrace/operators";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, errorOf, expectDistribution } from "../../harness/expectations.js";
import { distance, evolution, hermitian, operators, toReal } from "../../harness/operators.js";

const check = (property, numRuns = 25) => fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? numRuns) });
const expectMatrix = (rows, expected) => expect(distance(toReal(rows), expected)).toBeLessThan(1e-9);
const sumOver = (count, term) =>
  Array.from({ length: count }, (_, at) => term(at)).reduce((sum, next) => sum.add(next));

describe("algebra", () => {
  test("is that of matrices, and text reads back exactly", () => {
    check(
      fc.property(operators(3), operators(3), (left, right) => {
        expectMatrix(left.operator.mul(right.operator).toMatrix(3), left.matrix.mmul(right.matrix));
        expectMatrix(left.operator.sub(right.operator).toMatrix(3), Matrix.sub(left.matrix, right.matrix));
        expectMatrix(left.operator.dagger().toPauli().toMatrix(3), left.matrix.transpose());
        expectMatrix(left.operator.hermitize().toMatrix(3), hermitian(left.matrix));
        expect(QubitOperator.parse(String(left.operator)).terms).toEqual(left.operator.terms);
      }),
    );
  });

  test.each([
    ["X(0)*X(1) + -.5*Z_0 Z_1", "X0 X1 - 0.5 Z0 Z1"],
    ["2 (X0 + I) Y0 − 1e-3j", "2i Z0 + 2 Y0 - 0.001i"],
    ["0.1 X0 + 0.2 X0 - 0.3 X0", "0"],
    ["1e-30 P1(2) A0", "1e-30 A0 P1(2)"],
  ])("reads %s", (text, expected) => expect(String(QubitOperator.parse(text))).toBe(expected));

  test.each([
    ["X0 + Q1", 6],
    ["X0 +", 5],
    ["X 0", 2],
    ["(X0", 4],
    ["X0)", 3],
    ["X0 2 Z1", 4],
    ["", 1],
    ["X1.5", 2],
    ["1e999", 1],
  ])("refuses %j by its column", (text, column) => {
    const error = errorOf(() => QubitOperator.parse(text));
    expect([error.code, /column (\d+)/.exec(error.summary)[1]]).toEqual(["operator-syntax", String(column)]);
  });

  test("keeps its terms from being changed", () => {
    const [term] = X(0).terms;
    expect([term, term.coefficient, term.factors, term.factors[0]].every(Object.isFrozen)).toBe(true);
  });

  test("refuses what is not an index or coefficient", () => {
    for (const action of [
      () => X(-1),
      () => X(0.5),
      () => X(0).mul(NaN),
      () => X(0).add("Z0"),
      () => 2 * X(0),
      () => X(3).toMatrix(2),
    ]) {
      expect(codeOf(action)).toBe("invalid-argument");
    }
  });
});

describe("groundStateEnergy", () => {
  test("is the least eigenvalue of the Hermitian part", () => {
    check(
      fc.property(operators(3, 6), ({ operator, matrix }) => {
        const { realEigenvalues } = new EigenvalueDecomposition(hermitian(matrix), { assumeSymmetric: true });
        expect(operator.groundStateEnergy()).toBeCloseTo(Math.min(...realEigenvalues), 9);
      }),
    );
    const hydrogen = QubitOperator.parse("0.01128 Z0 Z1 + 0.397936 (Z0 + Z1) + 0.180931 X0 X1");
    expect(hydrogen.groundStateEnergy()).toBeCloseTo(-0.804899065613, 11);
  });

  test("matches free fermions on a critical Ising ring, and splits nearly equal levels", () => {
    const size = 12;
    const ring = sumOver(size, (at) =>
      Z(at)
        .mul(Z((at + 1) % size))
        .add(X(at)),
    ).mul(-1);
    expect(ring.groundStateEnergy()).toBeCloseTo(-2 / Math.sin(Math.PI / (2 * size)), 9);
    expect(QubitOperator.parse("X0 + Y500 + 1e-8 X7").groundStateEnergy()).toBeCloseTo(-2 - 1e-8, 11);
  });

  test("lets idle qubits hold particles", () => {
    expect([0, 1, 2, 3].map((particles) => P1(2).groundStateEnergy({ particles }))).toEqual([0, 0, 0, 1]);
    expect(codeOf(() => P1(2).groundStateEnergy({ particles: 4 }))).toBe("invalid-argument");
  });
});

describe("trotterization", () => {
  test("is exact for one product, forwards, inverted and controlled", () => {
    check(
      fc.property(operators(3, 1), ({ operator, matrix }) => {
        const exact = evolution(hermitian(matrix), 1);
        const evolve = operator.trotterization();
        expectMatrix(
          unitaryOf(3, (qv) => evolve(qv)),
          exact,
        );
        const back = operator.trotterization({ forwardEvolution: false, order: 2 });
        const controlled = Matrix.eye(32).setSubMatrix(exact, 16, 16);
        expectMatrix(
          unitaryOf(4, (qv) => control(qv.at(3), () => invert(() => back(qv.slice(0, 3), 1, 2)))),
          controlled,
        );
      }),
    );
  });

  test.each([1, 2, 4])("of order %i converges at that order", (order) => {
    const operator = QubitOperator.parse("X0 X1 + 0.7 Z0 + 0.4 Y1 + 0.3 A0 Z1 + 2");
    const exact = evolution(hermitian(toReal(operator.toMatrix())), 1);
    const errorAt = (steps) =>
      distance(toReal(unitaryOf(2, (qv) => operator.trotterization({ order })(qv, 1, steps))), exact);
    expect(Math.log2(errorAt(8) / errorAt(16))).toBeCloseTo(order, 1);
  });

  test("takes its time and steps at run time, and works outside a trace", () => {
    const evolved = (time, steps) => {
      const qf = new QuantumFloat(1);
      X(0).trotterization({ order: 4 })(qf, time, steps);
      return qf;
    };
    const expected = [
      [0, Math.cos(0.4) ** 2],
      [1, Math.sin(0.4) ** 2],
    ];
    expectDistribution(terminalSampling(evolved)(0.4, 3), expected);
    expectDistribution(evolved(0.4, 3).getMeasurement(), expected);
    expectDistribution(evolved(symbol("time"), 2).getMeasurement({ subs: { time: 0.4 } }), expected);
    expect(codeOf(() => terminalSampling(evolved)(1, 0))).toBe("invalid-argument");
    expect(codeOf(() => X(0).trotterization({ order: 3 }))).toBe("invalid-argument");
    expect(codeOf(() => X(2).trotterization()(new QuantumFloat(2)))).toBe("size-mismatch");
  });
});

describe("means", () => {
  function entangle(qv) {
    for (const layer of [0, 1]) {
      for (const at of [0, 1, 2]) u3(0.4 + at + layer, 0.9 * at, 0.3 + layer, qv.at(at));
      cx(qv.at(layer), qv.at(layer + 1));
    }
    return qv;
  }
  const generic = () => entangle(new QuantumVariable(3));
  const state = toReal(unitaryOf(3, entangle)).getColumnVector(0);
  const tilted = (theta, size = 2) => {
    const qv = new QuantumFloat(size);
    ry(theta, qv);
    return qv;
  };

  test("are ⟨ψ|O|ψ⟩: exact, term by term, and sampled by both groupings", () => {
    check(
      fc.property(operators(3), ({ operator, matrix }) => {
        const exact = state.dot(matrix.mmul(state));
        expect(operator.expectationValue(generic)()).toBeCloseTo(exact, 11);
        expect(operator.getMeasurement(generic())).toBeCloseTo(exact, 11);
        // Idle qubits in a tiny term make the register too wide to be written out.
        const wide = () => [generic(), new QuantumVariable(30)];
        expect(operator.add(sumOver(30, (at) => X(at + 3))).expectationValue(wide)()).toBeCloseTo(exact, 11);
        for (const diagonalisationMethod of ["commuting_qw", "commuting"]) {
          const options = { precision: 1e-4, diagonalisationMethod, seed: 1 };
          expect(Math.abs(operator.expectationValue(generic, options)() - exact)).toBeLessThan(5e-4);
          expect(Math.abs(operator.getMeasurement(generic(), options) - exact)).toBeLessThan(5e-4);
        }
      }),
      8,
    );
  });

  test("have the precision as their standard error", () => {
    const estimate = QubitOperator.parse("Z0 Z1 + 2 X0 - Z1 + Z0").expectationValue(tilted, { precision: 0.02 });
    const exact = Math.cos(0.7) ** 2 + 2 * Math.sin(0.7);
    const squares = jaspify(
      (count) => {
        let sum = 0;
        for (let run = 0; run < count; run++) sum += (estimate(0.7) - exact) ** 2;
        return sum / count;
      },
      { seed: 3 },
    );
    expect(Math.sqrt(squares(400)) / 0.02).toBeCloseTo(1, 0.5);
  });

  test.each(CONFIGURATIONS)("follow feedback and stand inside a trace, with %o", (options) => {
    const corrected = (theta) => {
      const qv = tilted(theta);
      if (measure(qv.at(0))) x(qv.at(1));
      measure(qv.at(0));
      return qv;
    };
    const mean = Z(1).add(X(0)).expectationValue(corrected);
    expect(jaspify((theta) => 2 * mean(theta), options)(0.6)).toBeCloseTo(2 * Math.cos(0.6) ** 2, 12);
  });

  test("need no vector for wide states", () => {
    const ghz = () => {
      const qv = new QuantumVariable(100);
      h(qv.at(0));
      for (let at = 1; at < 100; at++) cx(qv.at(0), qv.at(at));
      return qv;
    };
    const productOf = (letter) =>
      Array.from({ length: 100 }, (_, at) => letter(at)).reduce((left, right) => left.mul(right));
    const operator = Z(0).mul(Z(99)).add(productOf(A).mul(4)).add(P1(5));
    for (const simulator of ["auto", "sparse"])
      expect(operator.expectationValue(ghz, { simulator })()).toBeCloseTo(3.5, 12);
    for (const simulator of ["auto", "sparse"])
      expect(productOf(X).expectationValue(ghz, { simulator })()).toBeCloseTo(1, 12);
    expect(productOf(Z).expectationValue(tilted)(0.1, 100)).toBeCloseTo(Math.cos(0.1) ** 100, 12);
  });

  test("are one op, which prints, parses, draws and counts", () => {
    const mean = QubitOperator.parse("Z0 Z1 + 2i A0 P1(1)").expectationValue((theta) => tilted(theta));
    const jaspr = makeJaspr(mean)(0.5);
    expect(print(parse(String(jaspr)))).toBe(String(jaspr));
    expect(jaspr.draw()).toContain("mean");
    expect([countOps(mean)(0.5), depth(mean)(0.5), numQubits(mean)(0.5)]).toEqual([{ ry: 2 }, 1, 2]);
    const steered = (theta) => mean(theta) > 2 && measure(new QuantumBool());
    expect(codeOf(() => countOps(steered)(0.5))).toBe("needs-simulation");
  });

  test("refuse bad input", () => {
    expect(codeOf(() => Z(2).expectationValue(tilted)(0.1, 2))).toBe("size-mismatch");
    expect(codeOf(() => Z(2).getMeasurement(tilted(0.1)))).toBe("size-mismatch");
    for (const options of [{ precision: 0 }, { precision: -1 }, { precision: NaN }, { diagonalisationMethod: "all" }]) {
      expect(codeOf(() => Z(0).expectationValue(tilted, options))).toBe("invalid-argument");
    }
    expect(codeOf(() => Z(0).expectationValue(tilted, { shots: 5 }))).toBe("unknown-option");
    expect(codeOf(() => Z(0).expectationValue(() => {})())).toBe("invalid-argument");
  });
});

test("hamiltonianIQPE reads both ends of the spectrum", () => {
  const plus = () => {
    const qubit = new QuantumBool();
    h(qubit);
    return qubit;
  };
  const readings = terminalSampling(() =>
    Math.round(1e9 * hamiltonianIQPE(Z(0).mul(2).add(1), plus, { iterations: 3 })),
  );
  expectDistribution(readings(), [
    [-1e9, 0.5],
    [3e9, 0.5],
  ]);
});
