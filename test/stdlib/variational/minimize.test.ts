import { cx, grad, h, minimize, QAOA, QuantumFloat, QuantumVariable, ry, VQE, x } from "ketrace";
import { QubitOperator, Z } from "ketrace/operators";
import { describe, expect, test } from "vitest";
import { createRandom } from "../../../src/support/random.js";
import { codeOf, expectEntries } from "../../harness/expectations.js";
import { molecule } from "../../harness/operators.js";

describe("minimize", () => {
  const rosenbrock = (point) =>
    point.slice(1).reduce((sum, next, at) => sum + 100 * (next - point[at] ** 2) ** 2 + (1 - point[at]) ** 2, 0);

  test.each([{}, { method: "nelder-mead" }, { gradient: grad(rosenbrock) }])(
    "finds Rosenbrock's minimum with %o",
    (options) => {
      const result = minimize(rosenbrock, [-1.2, 1, 0.5], options);
      expectEntries(result.x, [1, 1, 1], 1e-6);
      expect([result.converged, result.fun]).toEqual([true, rosenbrock(result.x)]);
    },
  );

  test("leaves a maximum, and copes with kinks, plateaus, edges and small units", () => {
    expect(minimize(Math.cos, 0).fun).toBeCloseTo(-1, 12);
    expect(minimize(Math.cos, 0, { gradient: (angle) => -Math.sin(angle) }).fun).toBeCloseTo(-1, 12);
    expect(minimize(([u, v]) => Math.abs(u - 1) + Math.abs(v + 2), [0, 0]).fun).toBeCloseTo(0, 5);
    expect(minimize((u) => Math.round(100 * (u - 2) ** 2), 0).fun).toBe(0);
    expect(minimize((u) => u - Math.log(u), 30).x).toBeCloseTo(1, 6);
    expect(minimize((u) => 1e-20 * (u - 3) ** 2, 0).x).toBeCloseTo(3, 6);
    expect(minimize((u) => u ** 2, 0)).toMatchObject({ x: 0, fun: 0, converged: true });
  });

  test("notices noise, and averages it", () => {
    const random = createRandom(5);
    const result = minimize(([u, v]) => Math.cos(u) + (v - 1) ** 2 + 0.02 * random(), [2, 0]);
    expectEntries(result.x, [Math.PI, 1], 0.05);
  });

  test("reports each iteration, and says when it ran out of them", () => {
    const seen = [];
    const result = minimize(rosenbrock, [-1.2, 1], {
      maxIterations: 3,
      onIteration: ({ iterations }) => seen.push(iterations),
    });
    expect([seen, result.converged]).toEqual([[1, 2, 3], false]);
  });

  test("refuses bad input", () => {
    for (const args of [
      [() => NaN, 0],
      [() => "1", 0],
      [Math.cos, [NaN]],
      [Math.cos, 0, { method: "newton" }],
      [rosenbrock, [0, 0], { gradient: () => [1] }],
    ]) {
      expect(codeOf(() => minimize(...args))).toBe("invalid-argument");
    }
    expect(codeOf(() => minimize(Math.cos, 0, { maxiter: 1 }))).toBe("unknown-option");
  });
});

describe("VQE", () => {
  function pair([theta]) {
    const qv = new QuantumVariable(4);
    ry(theta, qv.at(2));
    for (const other of [0, 1, 3]) cx(qv.at(2), qv.at(other));
    x(qv.slice(0, 2));
    return qv;
  }

  test("finds the ground state of H2 from one trace", () => {
    "use no ketrace";
    let traces = 0;
    const { energy, converged } = VQE(molecule("h2.fcidump"), (theta) => (traces++, pair(theta)), [0]);
    expect([energy, converged, traces]).toEqual([expect.closeTo(-1.137283834, 8), true, 1]);
  });

  test("comes near it from shots", () => {
    const hydrogen = molecule("h2.fcidump");
    const result = VQE(hydrogen, pair, [0], { precision: 0.002, seed: 1, maxIterations: 60 });
    expect(hydrogen.expectationValue(pair)(result.x)).toBeCloseTo(-1.137283834, 3);
  });
});

describe("QAOA", () => {
  const ring = (size) =>
    Array.from({ length: size }, (_, at) =>
      Z(at)
        .mul(Z((at + 1) % size))
        .sub(1)
        .mul(0.5),
    ).reduce((sum, edge) => sum.add(edge));

  // Farhi, Goldstone and Gutmann, arXiv:1411.4028, section IV.
  test.each([1, 2, 3])("cuts (2p + 1)/(2p + 2) of a ring at depth %i", (depth) => {
    const { energy, distribution } = QAOA(ring(8), { depth });
    expect(energy).toBeCloseTo((-8 * (2 * depth + 1)) / (2 * depth + 2), 7);
    expect(["01010101", "10101010"]).toContain(distribution.mostLikely());
  });

  test("takes a function of labels", () => {
    const prepare = () => {
      const qf = new QuantumFloat(3, -1);
      h(qf);
      return qf;
    };
    expect(QAOA((value) => Math.abs(value - 2.5), { prepare, depth: 3 }).distribution.mostLikely()).toBe(2.5);
    expect(codeOf(() => QAOA(Math.abs))).toBe("invalid-argument");
    expect(codeOf(() => QAOA(QubitOperator.parse("Z0"), { start: [1] }))).toBe("invalid-argument");
  });
});
