import { control, h, hybridMult, invert, QFT, QuantumBool, QuantumFloat, sbpMult, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import {
  EMULATION,
  expectNoPhase,
  expectUniform,
  SIGN_PAIRS,
  stateOf,
  uniform,
  valuesOf,
  wrap,
} from "../../../harness/arithmetic.js";
import { codeOf, expectDistribution, expectEntries } from "../../../harness/expectations.js";
import { holding, SETTINGS } from "../../../harness/settings.js";

const float = (value, msize = 3, exponent = 0) => holding(new QuantumFloat(msize, exponent), value);

describe.each([hybridMult, sbpMult])("%o", (multiply) => {
  test.each(SIGN_PAIRS)("is exact with no phase, emulated or not (signed: %s, %s)", (leftSigned, rightSigned) => {
    const body = (m, n) => {
      const [a, b] = [uniform(m, -1, leftSigned), uniform(n, 2, rightSigned)];
      return [a, b, multiply(a, b)];
    };
    const state = stateOf(body, 1, 1);
    const program = terminalSampling(body, { emulate: false });
    for (const [m, n] of [
      [1, 3],
      [3, 2],
      [3, 3],
    ]) {
      const rows = valuesOf(m, -1, leftSigned).flatMap((a) => valuesOf(n, 2, rightSigned).map((b) => [a, b, a * b]));
      expectUniform(program(m, n), rows);
      const [emulated, real] = EMULATION.map((options) => state([m, n], options));
      expectEntries(emulated, real);
      expectNoPhase(real);
    }
  });

  test.each(EMULATION)("squares into a given output, under control and invert, and uncomputes (%o)", (options) => {
    const program = terminalSampling(() => {
      const [on, a, output] = [new QuantumBool(), uniform(3, 0, true), float(1.5, 4, -1)];
      h(on);
      multiply(a, a).uncompute();
      control(on, () => invert(() => multiply(a, a, { output })));
      return [on, a, output];
    }, options);
    const rows = valuesOf(3, 0, true).flatMap((a) => [
      [false, a, 1.5],
      [true, a, wrap(1.5 - a * a, 4, -1, false)],
    ]);
    expectUniform(program(), rows);
  });
});

test.each(["h", "qft"])("the phase that phaseTolerant declares is that of its gates (initOp %s)", (initOp) => {
  const body = (clFactor, undo) => {
    const [a, b, output] = [uniform(3, 0, true), uniform(2, 0, false), new QuantumFloat(3)];
    if (initOp === "qft") h(output);
    hybridMult(a, b, { output, initOp, clFactor, phaseTolerant: true });
    if (undo) invert(() => hybridMult(a, b, { output, initOp, clFactor, phaseTolerant: true }));
    return [a, b, output];
  };
  const state = stateOf(body, 1, false);
  for (const clFactor of [1, -3]) {
    const [emulated, real] = EMULATION.map((options) => state([clFactor, false], options));
    expectEntries(emulated, real);
    expectNoPhase(state([clFactor, true], {}));
  }
});

describe.each(SETTINGS)("hybridMult, $setting", ({ outcomes }) => {
  test.each([
    [3, 4, 2, 24],
    [7, 7, 2, 98],
    [7, 5, -0.75, -26.25],
  ])("of %i and %i with the factor %d is %d", (a, b, factor, product) => {
    const body = (clFactor) => hybridMult(float(a), float(b), { clFactor });
    expectDistribution(outcomes(body, factor), [[product, 1]]);
  });

  test("accumulates products with one transform at each end", () => {
    const body = () => {
      const [a, b, output] = [float(3), float(5), float(2, 6)];
      QFT(output, { swaps: false });
      hybridMult(a, b, { output, initOp: null, terminalOp: null });
      return hybridMult(b, b, { output, initOp: null });
    };
    expectDistribution(outcomes(body), [[2 + 15 + 25, 1]]);
  });

  test("an even factor reaches a coarser output", () => {
    const body = (clFactor) => hybridMult(float(3), float(5), { output: new QuantumFloat(5, 1), clFactor });
    expectDistribution(outcomes(body, 2), [[30, 1]]);
    expect(codeOf(() => outcomes(body, 3))).toBe("label-off-grid");
  });
});

test("the multipliers refuse bad options, and an output that is a factor", () => {
  const a = float(1);
  expect(codeOf(() => hybridMult(a, a, { output: a }))).toBe("not-invertible");
  expect(codeOf(() => hybridMult(a, a, { initOp: "H" }))).toBe("invalid-argument");
  expect(codeOf(() => hybridMult(a, a, { terminalOp: "h" }))).toBe("invalid-argument");
  expect(codeOf(() => hybridMult(a, 3))).toBe("invalid-argument");
  expect(codeOf(() => sbpMult(a, a, { clFactor: 2 }))).toBe("unknown-option");
});
