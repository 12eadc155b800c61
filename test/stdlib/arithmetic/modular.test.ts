import { booleanSimulation, control, h, invert, measureBigInt, qache, QuantumArray } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumModulus, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { addersFor, EMULATION, expectNoPhase, expectUniform, stateOf, valuesOf } from "../../harness/arithmetic.js";
import { codeOf, expectDistribution } from "../../harness/expectations.js";
import { holding, SETTINGS } from "../../harness/settings.js";

const mod = (value, modulus) => ((value % modulus) + modulus) % modulus;
const statesOf = (modulus) => valuesOf(Math.ceil(Math.log2(modulus)), 0, false);

/** Every basis state at once, those at or above the modulus too. */
function spread(modulus, adder?) {
  const variable = new QuantumModulus(modulus, { adder });
  h(variable);
  return variable;
}

describe.each(EMULATION)("with %o, for every modulus up to 3 bits", (options) => {
  const MODULI = [2, 3, 4, 5, 6, 7, 8];

  test("results out of place are exact, and can be uncomputed", () => {
    const program = terminalSampling((modulus, constant) => {
      const [a, b] = [spread(modulus), spread(modulus)];
      for (const result of [a.add(b), a.sub(constant), a.mul(b)]) result.uncompute();
      return [a, b, a.add(b), a.sub(b), a.mul(b), a.add(a), a.mul(a), a.sub(constant), a.mul(constant)];
    }, options);
    for (const modulus of MODULI) {
      const results = (a, b) => [a + b, a - b, a * b, a + a, a * a, a + 10, a * -10].map((all) => mod(all, modulus));
      const rows = statesOf(modulus).flatMap((a) => statesOf(modulus).map((b) => [a, b, ...results(a, b)]));
      expectUniform(program(modulus, -10), rows, `${modulus}`);
    }
  });

  test.each(addersFor(options))("in place, %s permutes the residues and keeps the rest, with no phase", (adder) => {
    const body = (modulus, factor) => {
      const [on, a, b] = [new QuantumBool(), spread(modulus, adder), spread(modulus, adder)];
      h(on);
      const before = a.duplicate({ init: true });
      a.imul(factor);
      control(on, () => invert(() => a.iadd(b).imul(factor).isub(2)));
      return [on, before, b, a];
    };
    const [program, state] = [terminalSampling(body, options), stateOf(body, 2, 1)];
    for (const modulus of adder === "cuccaro" ? MODULI : [6, 7]) {
      const factor = 11;
      const inverse = statesOf(modulus).find((candidate) => mod(candidate * factor, modulus) === 1);
      const end = (on, a, b) => (a >= modulus ? a : mod(on ? (a * factor + 2) * inverse - b : a * factor, modulus));
      const rows = [false, true].flatMap((on) =>
        statesOf(modulus).flatMap((a) => statesOf(modulus).map((b) => [on, a, b, end(on, a, b)])),
      );
      expectUniform(program(modulus, factor), rows, `${modulus}`);
      expectNoPhase(state([modulus, factor], options));
    }
  });
});

describe.each(SETTINGS)("$setting", ({ outcomes }) => {
  test("products modulo 7 across arrays", () => {
    const products = () => {
      const [left, right] = [0, 1].map(() => new QuantumArray(new QuantumModulus(7), 2));
      left.encode([3, 6]);
      right.encode([5, 6]);
      return [0, 1].map((index) => left.get(index).mul(right.get(index)));
    };
    expectDistribution(outcomes(products), [[[1, 1], 1]]);
  });

  test("comparisons read labels, whatever the adders", () => {
    const body = () => {
      const [a, b] = [holding(new QuantumModulus(7), 3), holding(new QuantumModulus(7, { adder: "gidney" }), 5)];
      return [a.eq(b), a.ne(10), a.lt(b), b.le(a), b.gt(4), a.ge(4)];
    };
    expectDistribution(outcomes(body), [[[false, true, true, false, true, false], 1]]);
  });

  test("one cached function serves two moduli", () => {
    const triple = qache((variable) => variable.imul(3));
    const both = () => [5, 7].map((modulus) => triple(holding(new QuantumModulus(modulus), 4)));
    expectDistribution(outcomes(both), [[[2, 5], 1]]);
  });

  test.each([
    ["not-invertible", 2, (factor) => new QuantumModulus(10).imul(factor)],
    ["not-invertible", 0.5, (factor) => new QuantumModulus(7).imul(factor)],
    ["not-invertible", 7, (modulus) => ((a) => a.iadd(a))(new QuantumModulus(modulus))],
    ["invalid-argument", 1, (modulus) => new QuantumModulus(modulus)],
    ["invalid-argument", 0.5, (addend) => new QuantumModulus(7).iadd(addend)],
    ["label-out-of-range", 7, (label) => holding(new QuantumModulus(7), label)],
    ["type-mismatch", 5, (modulus) => new QuantumModulus(7).add(new QuantumModulus(modulus))],
    ["type-mismatch", 3, (size) => new QuantumModulus(7).mul(new QuantumFloat(size))],
  ])("refuses with %s (case %#)", (code, argument, body) => {
    expect(codeOf(() => outcomes(body, argument))).toBe(code);
  });
});

test.each([
  [65n, { emulate: false }],
  [2048n, { emulate: true }],
])("a modulus of %s bits takes run-time factors, with %o", (bits, options) => {
  const modulus = (1n << bits) - 159n;
  const [start, factor] = [modulus / 3n, 1n << (bits - 2n)];
  const program = booleanSimulation((by) => {
    return measureBigInt(holding(new QuantumModulus(modulus), start).imul(by).iadd(by));
  }, options);
  expect(program(factor)).toBe((start * factor + factor) % modulus);
});

test("a modulus cannot be resized, since its circuits count on its width", () => {
  const residue = new QuantumModulus(5);
  expect(codeOf(() => residue.extend(2))).toBe("fixed-size");
  expect(codeOf(() => residue.reduce(residue.at(2)))).toBe("fixed-size");
});
