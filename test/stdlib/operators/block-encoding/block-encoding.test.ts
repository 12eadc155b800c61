import {
  complex,
  control,
  countOps,
  fromQasm,
  h,
  jaspify,
  makeJaspr,
  mcp,
  measure,
  multiMeasurement,
  qache,
  QuantumBool,
  QuantumFloat,
  ry,
  s,
  terminalSampling,
  x,
  z,
} from "ketrace";
import { BlockEncoding, QubitOperator, X, Z } from "ketrace/operators";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, expectDistribution, lineAt } from "../../../harness/expectations.js";
import { SETTINGS } from "../../../harness/settings.js";

const encode = (text: string) => BlockEncoding.fromOperator(QubitOperator.parse(text));
const fresh = (size: number) => new QuantumFloat(size);
const adders = (weights: number[]) => BlockEncoding.fromLcu(weights, [(qf) => qf.isub(1), (qf) => qf.iadd(1)]);
const H = encode("X0 X1 + 0.5 Z0 Z1");
const indexed = (probabilities: number[]) => [...probabilities.entries()];

describe.each(SETTINGS)("$setting", ({ outcomes }) => {
  const solve = (encoding, size: number) => outcomes((n) => encoding.applyRus(fresh)(n), size);

  test("T_2 of an operator, with and without rescaling", () => {
    expectDistribution(solve(H.chebyshev(2), 2), indexed([0.36, 0, 0, 0.64]));
    expectDistribution(solve(H.chebyshev(2, { rescale: false }), 2), indexed([1 / 65, 0, 0, 64 / 65]));
  });

  test("a sum of adders, and its polynomial", () => {
    const sum = adders([1, 1]);
    expect(sum.alpha).toBe(2);
    expectDistribution(solve(sum, 2), indexed([0, 0.5, 0, 0.5]));
    expectDistribution(solve(sum.poly([0, 0, 1]), 3), indexed([4 / 6, 0, 1 / 6, 0, 0, 0, 1 / 6]));
  });

  test("the evolution of an Ising chain", () => {
    const chain = encode("-0.25 Z0 Z1 - 0.25 Z1 Z2 - 0.25 Z2 Z3 + 0.5 X0 + 0.5 X1 + 0.5 X2 + 0.5 X3");
    const result = solve(chain.sim(0.5), 4);
    expect(Math.abs(result.get(0) - 0.779481)).toBeLessThan(1e-6);
    expect(Math.abs(result.get(1) - 0.050482)).toBeLessThan(1e-6);
  });

  test("a linear system", () => {
    const inverse = BlockEncoding.fromArray([
      [0.73, 0.15, -0.15, 0],
      [0.15, 0.68, 0, 0.05],
      [-0.15, 0, 0.6, -0.1],
      [0, 0.05, -0.1, 0.8],
    ]).inv(0.01, 3);
    const rightSide = () => {
      const b = fresh(2);
      b.initState([0, 1, 0, 1]);
      return b;
    };
    expectDistribution(outcomes(inverse.applyRus(rightSide)), indexed([0.0205, 0.5861, 0.0046, 0.3887]), 0.01);
  });

  test("apply returns ancillas that read 0 with the probability |Aψ|²/α²", () => {
    const joint = outcomes(() => {
      const operand = fresh(2);
      return [operand, ...H.apply(operand)];
    });
    expect(joint.get([0, 0])).toBeCloseTo(0.25 / 2.25, 12);
    expect(joint.get([3, 0])).toBeCloseTo(1 / 2.25, 12);
  });

  test("a phase with no index is seen by a control", () => {
    const minus = encode("-1");
    const result = outcomes(() => {
      const [flag, operand] = [new QuantumBool(), fresh(1)];
      minus.apply(operand);
      h(flag);
      control(flag, () => minus.apply(operand));
      h(flag);
      return flag;
    });
    expectDistribution(result, [[true, 1]]);
  });

  test("applyRus passes its arguments on, and returns each operand of a Kronecker product", () => {
    const pair = encode("1 + Z0").kron(encode("X1"));
    const prepare = (angle: number) => {
      const first = fresh(1);
      ry(angle, first);
      return [first, fresh(2)];
    };
    expectDistribution(outcomes(pair.applyRus(prepare), 1.2), [[[0, 2], 1]]);
  });

  test.each([
    ["size-mismatch", () => solve(H, 1)],
    ["size-mismatch", () => solve(encode("X0").add(encode("Z2")).poly([1]), 2)],
    ["rus-cannot-succeed", () => solve(encode("1 - Z0"), 1)],
    ["wrong-length", () => solve(H.kron(H), 4)],
    ["invalid-argument", () => outcomes(H.applyRus(() => undefined))],
    ["size-mismatch", () => outcomes(() => H.unitary(fresh(2), fresh(2)))],
    ["not-hermitian", () => outcomes(() => adders([1, 2]).chebyshev(2).apply(fresh(2)))],
    ["not-hermitian", () => outcomes(H.kron(adders([1, 2]).sim(1)).applyRus(() => [fresh(2), fresh(2)]))],
    [
      "not-hermitian",
      () => outcomes(() => BlockEncoding.fromLcu([1, 1], [x, s], { isHermitian: true }).apply(fresh(1))),
    ],
  ])("refuses with %s (%#)", (code, action) => expect(codeOf(action)).toBe(code));

  test("two operands may not share a qubit", () => {
    const pair = encode("X0").kron(encode("Z0"));
    const program = () => {
      const operand = fresh(1);
      return pair.apply(operand, operand);
    };
    expect(codeOf(() => outcomes(program))).toBe("repeated-qubit");
  });
});

test("a sum of adders is tested on each register that it meets", () => {
  const square = adders([1, 2]).poly([0, 0, 1]);
  const program = terminalSampling(square.applyRus(fresh));
  // On one qubit both adders are X.
  expectDistribution(program(1), [[0, 1]]);
  expect(codeOf(() => program(3))).toBe("not-hermitian");
  expect(codeOf(() => square.apply(fresh(2)))).toBe("not-hermitian");
});

describe("a sum of unitaries is never taken for its Hermitian part", () => {
  const squareOf = (encoding) => terminalSampling(encoding.poly([0, 0, 1]).applyRus(fresh));
  const hopsOn = (size: number) => [
    [0, 4 / 6],
    [2, 1 / 6],
    [2 ** size - 2, 1 / 6],
  ];

  test("on a register that is too wide to test", () => {
    const error = errorOf(() => adders([1, 2]).chebyshev(2).apply(fresh(20)));
    expect([error.code, error.help]).toEqual(["not-hermitian", expect.stringContaining("hermitize()")]);
    expectDistribution(adders([1, 1]).hermitize().poly([0, 0, 1]).applyRus(fresh)(20).getMeasurement(), hopsOn(20));
  });

  test("at a run-time size past those that were tested", () => {
    const square = squareOf(adders([1, 1]));
    expectDistribution(square(12), hopsOn(12));
    expect(errorOf(() => square(13)).summary).toContain("cannot be tested");
  });

  test("where the exponent is a run-time value", () => {
    const inside = (weights: number[]) => {
      const square = adders(weights).poly([0, 0, 1]);
      return terminalSampling((exponent: number) => {
        const operand = new QuantumFloat(3, exponent);
        const [ancillas] = qache((variable) => square.apply(variable))(operand);
        return [operand, ancillas];
      });
    };
    const hops = inside([1, 1]);
    expect(hops(0).get([0, 0]) / hops(0).get([2, 0])).toBeCloseTo(4, 9);
    expect(errorOf(() => hops(-1)).summary).toContain("cannot be tested");
    expect(errorOf(() => inside([1, 2])(0)).summary).toContain("this one is not");
  });

  test("where the unitaries read a run-time value", () => {
    const cosine = (angle: number) =>
      BlockEncoding.fromLcu([0.5, 0.5], [(qf) => ry(angle, qf), (qf) => ry(-angle, qf)]);
    const run = (make) => terminalSampling((angle: number) => make(angle).chebyshev(3).apply(fresh(1))[0])(0.4);
    expect(codeOf(() => run(cosine))).toBe("not-hermitian");
    expect(run((angle) => cosine(angle).hermitize()).get(0)).toBeCloseTo(Math.cos(0.6) ** 2, 12);
  });

  test.each([
    ["one basis state", BlockEncoding.fromLcu([1], [(qf) => mcp(0.01, qf)])],
    ["a product of X", BlockEncoding.fromLcu([complex(0, 1)], [x])],
    ["a product of Z", BlockEncoding.fromLcu([complex(0, 1)], [z])],
  ])("where the two differ only by %s on many qubits", (_, encoding) => {
    expect(errorOf(() => encoding.chebyshev(2).apply(fresh(17))).summary).toMatch(/this one is not$/);
  });

  test("and an error in a unitary is reported directly", () => {
    const encoding = BlockEncoding.fromLcu([1, 1], [x, (qf) => x(qf.at(5))]).chebyshev(2);
    expect(codeOf(() => encoding.apply(fresh(2)).at(0).getMeasurement())).toBe("index-out-of-range");
  });
});

test("a refused apply leaves the session as it was", () => {
  const operand = fresh(1);
  x(operand);
  const before = String(operand.qs);
  const error = errorOf(() => H.apply(operand));
  expect(lineAt(error.position)).toContain("H.apply(operand)");
  expect(String(operand.qs)).toBe(before);
  expectDistribution(multiMeasurement([operand]), [[[1], 1]]);
});

test("single shots repeat until they succeed", () => {
  const shot = jaspify(
    () =>
      measure(
        encode("1 + Z0 + Z1 + Z0 Z1").applyRus(() => {
          const operand = fresh(2);
          h(operand);
          return operand;
        })(),
      ),
    { seed: 3 },
  );
  expect(Array.from({ length: 12 }, () => shot())).toEqual(Array(12).fill(0));
});

test("a program's size does not grow with the degree, and its gates do", () => {
  const program = (order: number) => () => H.chebyshev(order, { rescale: false }).apply(fresh(2));
  const lines = (body) => String(makeJaspr(body)()).split("\n").length;
  expect(lines(program(1e9))).toBe(lines(program(2)));
  expect(lines(() => H.sim(200).apply(fresh(2)))).toBeLessThan(2 * lines(() => H.sim(0.1).apply(fresh(2))));
  expect(countOps(program(1e9))().ry).toBe(2e9);
});

test("an exported circuit gives the same outcomes", () => {
  const program = () => {
    const operand = fresh(2);
    const [ancillas] = H.poly([0.2, complex(0, 1), 1]).apply(operand);
    return [measure(operand), measure(ancillas)];
  };
  expectDistribution(terminalSampling(fromQasm(makeJaspr(program)().toQasm3()))(), terminalSampling(program)());
});

test("applyRus reads more ancillas than a number holds", () => {
  const power = Array(55)
    .fill(BlockEncoding.fromLcu([1], [x]).hermitize())
    .reduce((all, next) => all.mul(next));
  expect(power.numAncillas).toBeGreaterThan(53);
  expectDistribution(terminalSampling(power.applyRus(fresh))(1), [[1, 1]]);
});

test("a chain of sums has one index", () => {
  const sum = [0, 1, 2, 3, 4, 5, 6, 7].map((index) => encode(`X${index}`)).reduce((total, term) => total.add(term));
  expect([sum.alpha, sum.numAncillas]).toEqual([8, 3]);
});

describe("bad input", () => {
  const ladder = BlockEncoding.fromArray([
    [0, 1],
    [0, 0],
  ]);
  const wide = encode("X30 + Z0");

  test.each([
    ["not-hermitian", () => ladder.qubitization()],
    ["not-hermitian", () => ladder.chebyshev(2, { rescale: false })],
    ["not-hermitian", () => ladder.poly([1, 1])],
    ["not-hermitian", () => ladder.inv(0.1, 2)],
    ["not-hermitian", () => ladder.mul(1e-8).add(1).sim(1)],
    ["not-hermitian", () => encode("X0").mul(encode("Z0")).sim(1)],
    ["not-hermitian", () => H.sim(1).chebyshev(2)],
    ["not-hermitian", () => wide.mul(encode("Z30")).sim(1)],
    ["invalid-argument", () => H.chebyshev(-1)],
    ["invalid-argument", () => H.chebyshev(1.5, { rescale: false })],
    ["invalid-argument", () => H.chebyshev(2, { rescale: 0 })],
    ["invalid-argument", () => H.poly([])],
    ["invalid-argument", () => H.poly([1, NaN])],
    ["invalid-argument", () => H.poly([1], { kind: "Taylor" })],
    ["invalid-argument", () => H.inv(0, 3)],
    ["invalid-argument", () => H.inv(1e-17, 3)],
    ["invalid-argument", () => H.inv(0.1, 0.5)],
    ["invalid-argument", () => H.sim(Infinity)],
    ["invalid-argument", () => H.sim(1, { tolerance: 0 })],
    ["invalid-argument", () => H.sim(1, { tolerance: 1e-17 })],
    ["invalid-argument", () => H.add(Z(0))],
    ["invalid-argument", () => H.kron(2)],
    ["invalid-argument", () => 2 * H],
    ["invalid-argument", () => H.apply(3)],
    ["invalid-argument", () => H.applyRus(fresh(2))],
    ["invalid-argument", () => new BlockEncoding(1)],
    ["invalid-argument", () => BlockEncoding.fromOperator("X0")],
    ["invalid-argument", () => BlockEncoding.fromArray([1, 0, 0, 1])],
    ["invalid-argument", () => BlockEncoding.fromArray([["1"]])],
    ["invalid-argument", () => BlockEncoding.fromLcu([x], [1])],
    ["invalid-argument", () => BlockEncoding.fromLcu([1], [X(0)])],
    ["wrong-length", () => BlockEncoding.fromLcu([1, 1], [x])],
    ["wrong-length", () => BlockEncoding.fromArray([[1, 0], [1]])],
    ["wrong-length", () => BlockEncoding.fromArray(Array(3).fill([1, 2, 3]))],
    ["wrong-length", () => H.kron(H).add(H)],
    ["unknown-option", () => H.chebyshev(2, { rescaled: false })],
    ["degree-too-high", () => H.sim(1e9)],
    ["degree-too-high", () => H.inv(0.01, 1e6)],
    ["alpha-out-of-range", () => H.chebyshev(1000)],
    ["alpha-out-of-range", () => H.mul(1e200).mul(H.mul(1e200))],
    ["alpha-out-of-range", () => H.mul(1e-200).mul(1e-200)],
    ["tracer-conversion", () => makeJaspr((time: number) => H.sim(time).apply(fresh(2)))(1)],
    ["tracer-conversion", () => makeJaspr((weights: number[]) => H.poly(weights).apply(fresh(2)))([1, 2])],
  ])("is refused with %s (%#)", (code, action) => expect(codeOf(action)).toBe(code));

  test("a wide matrix is taken where its construction makes it Hermitian", () => {
    const skew = wide.mul(encode("Z30"));
    for (const made of [wide.mul(wide), skew.dagger().mul(skew), skew.hermitize(), wide.kron(wide).sub(1)])
      expect(made.qubitization().alpha).toBe(made.alpha);
  });
});
