import { amplitudeAmplification, autoUncompute, control, gphase, grover, h, IQAE, jaspify, jrange } from "ketrace";
import { cry, QAE, QuantumBool, quantumCounting, QuantumFloat, ry, terminalSampling, unitaryOf, z } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution, expectEntries, matrixOf } from "../../harness/expectations.js";
import { SETTINGS } from "../../harness/settings.js";
import { expectUnitary, pairsOf } from "../../harness/unitaries.js";

const tag = (qubits, ctrlState) => control(qubits, () => gphase(Math.PI), { ctrlState });
const tagBelow = (bound) => (qubits) => {
  for (const index of jrange(bound)) tag(qubits, index);
};

describe.each(SETTINGS)("$setting", ({ amplitudes, outcomes }) => {
  test.each([0, 1, 2, 3])("%d rounds turn RY(π/8) on by twice its angle each", (rounds) => {
    const program = (iterations) => {
      const qb = new QuantumBool();
      const prepare = (target) => ry(Math.PI / 8, target);
      prepare(qb);
      amplitudeAmplification(qb, prepare, z, { iterations });
      return qb;
    };
    const angle = ((2 * rounds + 1) * Math.PI) / 16;
    expectEntries(amplitudes(program, rounds), [Math.cos(angle), 0, Math.sin(angle), 0]);
  });

  test("grover finds a pair of values, and exactly if asked", () => {
    const program = (options) => {
      const pair = [new QuantumFloat(2, -2), new QuantumFloat(2, -2)];
      grover(pair, ([a, b]) => tag([a, b], 0b1000), options);
      return pair;
    };
    expect(outcomes(program, {}).get([0, 0.5])).toBeCloseTo(0.96131897, 8);
    expectDistribution(outcomes(program, { exact: true }), [[[0, 0.5], 1]]);
  });

  test("an exact search ends in the winners with the phase 1, for every number of them", () => {
    const program = (size, winners) => {
      const qf = new QuantumFloat(size);
      grover(qf, tagBelow(winners), { winners, exact: true });
      return qf;
    };
    const cases = [1, 2, 3, 4, 5, 6, 7, 8].map((winners) => [3, winners]);
    for (const [size, winners] of [...cases, [1, 1], [6, 3]]) {
      const expected = Array.from({ length: 2 ** size }, (_, index) => [index < winners ? winners ** -0.5 : 0, 0]);
      expectEntries(amplitudes(program, size, winners), expected);
    }
  });

  test("an oracle may use arithmetic and uncompute it", () => {
    const oracle = autoUncompute((qf) => z(qf.mul(qf).eq(0.25)));
    const program = (size, options) => {
      const qf = new QuantumFloat(size, -1);
      grover(qf, oracle, options);
      return qf;
    };
    expect(outcomes(program, 3, { iterations: 2 }).get(0.5)).toBeCloseTo(121 / 128, 9);
    expectDistribution(outcomes(program, 3, { exact: true }), [[0.5, 1]]);
  });

  test("QAE of RY(π/4) reads both signs of 1/8", () => {
    const program = (precision) => QAE([new QuantumBool()], ([qb]) => ry(Math.PI / 4, qb), z, { precision });
    expectDistribution(outcomes(program, 3), [
      [0.125, 0.5],
      [0.875, 0.5],
    ]);
  });
});

test("amplification is a rotation, inverted and controlled too", () => {
  const [cos, sin] = [Math.cos(1.2), Math.sin(1.2)];
  expectUnitary(
    1,
    (qubits) => amplitudeAmplification(qubits, (target) => ry(0.4, target), z, { iter: 3 }),
    matrixOf(2, (row, column) => (row === column ? cos : (row - column) * sin)),
  );
  const search = (qubits) => grover(qubits, tagBelow(1), { exact: true });
  expectUnitary(3, search, pairsOf(unitaryOf(3, search)));
});

test("reflectionIndices amplifies without knowing the operand's state", () => {
  const [flag, operand] = [new QuantumBool(), new QuantumBool()];
  const prepare = () => [ry(Math.PI / 3, flag), cry(1, flag, operand)];
  ry(0.5, operand);
  prepare();
  amplitudeAmplification([operand, flag], prepare, () => z(flag), { reflectionIndices: [1] });
  expectEntries(flag.qs.statevector().toArray(), [0, 0, Math.cos(0.75), 0, 0, 0, Math.sin(0.75), 0]);
});

test("a wrong number of winners only lowers the probability", () => {
  const qf = new QuantumFloat(4);
  grover(qf, tagBelow(2), { exact: true });
  expect(qf.getMeasurement().size).toBe(16);
});

test("quantumCounting counts half, none and all exactly", () => {
  const topBit = (qf) => z(qf.at(-1));
  expect(quantumCounting(new QuantumFloat(3), topBit, 3)).toBe(4);
  const count = terminalSampling((size, marked) =>
    quantumCounting(new QuantumFloat(size), tagBelow(marked), { precision: 3 }),
  );
  for (const marked of [0, 4, 8]) expectDistribution(count(3, marked), [[marked, 1]]);
  // For 1 of 8 the phase is 0.115, and the nearest of 3 bits is 1/8.
  expect(count(3, 1).mostLikely()).toBeCloseTo(8 * Math.sin(Math.PI / 8) ** 2, 9);
});

describe("IQAE", () => {
  const makeVariables = () => [new QuantumFloat(6, -6), new QuantumBool()];
  const integrand = ([input, flag]) => {
    h(input);
    for (const bit of jrange(input.size)) cry(2 ** (bit + 1 - input.size), input.at(bit), flag);
  };

  test("integrates sin², from variables or from their maker, traced or not", () => {
    const traced = (size, eps) => IQAE([new QuantumFloat(size), new QuantumBool()], integrand, { eps, alpha: 0.01 });
    const estimates = [
      IQAE(makeVariables(), integrand, { eps: 0.01, seed: 1 }),
      IQAE(makeVariables, integrand, 0.01, 0.01, { seed: 2 }),
      jaspify(traced, { seed: 3 })(6, 0.01),
    ];
    for (const estimate of estimates) expect(Math.abs(estimate - 0.267162)).toBeLessThan(0.01);
  });

  test("meets its error bound over the whole range", () => {
    const estimate = jaspify(
      (a) => {
        const prepare = (qb) => ry(2 * Math.asin(Math.sqrt(a)), qb);
        return IQAE(() => new QuantumBool(), prepare, { eps: 1e-3, alpha: 1e-4 });
      },
      { seed: 5 },
    );
    for (let step = 0; step <= 40; step++) expect(Math.abs(estimate(step / 40) - step / 40)).toBeLessThan(1e-3);
  });
});

test.each([
  ["invalid-argument", (qf) => grover(qf, z, { winners: 0 })],
  ["invalid-argument", (qf) => grover(qf, z, { winners: 5 })],
  ["invalid-argument", (qf) => grover(qf, z, { iterations: 1.5 })],
  ["invalid-argument", (qf) => grover(qf, z, { iterations: 1, exact: true })],
  ["invalid-argument", (qf) => grover(qf, z, { exact: "yes" })],
  ["invalid-argument", (qf) => grover(qf, undefined)],
  ["unknown-option", (qf) => grover(qf, z, { rounds: 1 })],
  ["invalid-argument", (qf) => amplitudeAmplification(qf, h, z, { iterations: -1 })],
  ["invalid-argument", (qf) => amplitudeAmplification(qf, h, z, { iterations: 1, iter: 2 })],
  ["invalid-argument", (qf) => amplitudeAmplification([qf], h, z, { reflectionIndices: [1] })],
  ["invalid-argument", (qf) => QAE(qf, h, z, { precision: 0 })],
  ["invalid-argument", (qf) => quantumCounting(qf, z)],
  ["invalid-argument", (qf) => IQAE([qf, new QuantumBool()], h, { eps: 0 })],
  ["invalid-argument", (qf) => IQAE([qf, new QuantumBool()], h, { eps: 0.1, alpha: 1 })],
  ["invalid-argument", (qf) => IQAE([qf.at(0)], h, { eps: 0.1 })],
  ["size-mismatch", (qf) => IQAE([qf], h, { eps: 0.1 })],
])("misuse %# gives %s, and leaves the variable as it was", (code, misuse) => {
  const qf = new QuantumFloat(2);
  expect(codeOf(() => misuse(qf))).toBe(code);
  expectDistribution(qf.getMeasurement(), [[0, 1]]);
});

test("too many winners are reported with the size of the search, also at run time", () => {
  const search = terminalSampling((size: number) => grover(new QuantumFloat(size), z, { winners: 5 }));
  expect(() => search(2)).toThrow("5 winners are more than the basis states of 2 qubits");
});
