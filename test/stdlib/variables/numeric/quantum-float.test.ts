import fc from "fast-check";
import { autoUncompute, booleanSimulation, condition, control, cx, h, invert, measureBigInt, z } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumModulus, jaspify, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { EMULATION, expectUniform, uniform, valuesOf } from "../../../harness/arithmetic.js";
import { codeOf, expectDistribution } from "../../../harness/expectations.js";
import { holding, SETTINGS } from "../../../harness/settings.js";

const float = (value, msize = 3, exponent = 0) => holding(new QuantumFloat(msize, exponent), value);
const signed = (value, msize = 3, exponent = 0) => holding(new QuantumFloat(msize, exponent, { signed: true }), value);

describe.each(SETTINGS)("$setting", ({ outcomes }) => {
  const certain = (expected, body, ...args) => expectDistribution(outcomes(body, ...args), [[expected, 1]]);

  test("nothing wraps out of place", () => {
    certain([11, -6, true], () => [float(5).add(float(6)), signed(-2).mul(signed(3)), signed(-2).lt(signed(3))]);
  });

  test("results are operands in their turn", () => {
    certain([7, -2, -4, 2.5], () => {
      const [a, b] = [float(5), float(2)];
      const c = a.add(b);
      const d = a.sub(c);
      return [c, d, d.mul(b), a.div(b)];
    });
    certain(-0.25, () => ((a) => a.sub(a.add(signed(0.25, 2, -2))))(float(1.5, 3, -1)));
  });

  test("in place, constants are values and the result wraps", () => {
    certain([1, 29, 1], () => [float(0, 3, -1).iadd(1), invert(() => float(0, 5).iadd(3)), float(3).imul(3n)]);
  });

  test("a quotient has the divisor's size in fractional bits, and leaves no garbage", () => {
    certain([0.5, 0.25, -1.625, 0], () => [
      float(1).div(float(2)),
      float(1).div(3),
      signed(-5).div(float(3)),
      float(5).div(float(0)),
    ]);
  });

  test("a boolean or a slice is an unsigned operand", () => {
    certain([6, 15], () => [float(5).add(holding(new QuantumBool(), true)), float(5).mul(float(7).slice(1))]);
  });

  test("bitwise results pair bits of equal weight", () => {
    certain([2, -0.5, -2.5], () => ["and", "or", "xor"].map((name) => float(6)[name](signed(-4.5, 4, -1))));
  });

  test("a product copied under a flag is uncomputed", () => {
    const body = () => {
      const [a, flag, copy] = [float(4), new QuantumBool(), new QuantumFloat(6)];
      h([a.at(0), flag]);
      const product = a.mul(float(5));
      control(flag, () => cx(product, copy));
      product.uncompute();
      return [copy, flag];
    };
    expectDistribution(outcomes(body), [
      [[0, false], 1 / 2],
      [[20, true], 1 / 4],
      [[25, true], 1 / 4],
    ]);
  });

  test("two Grover rounds find the root of x² = 0.25", () => {
    const oracle = autoUncompute((root) => z(root.mul(root).eq(0.25)));
    const body = () => {
      const root = uniform(3, -1, false);
      for (let round = 0; round < 2; round++) {
        oracle(root);
        h(root);
        control(root.slice(1), () => [x, z, x].forEach((gate) => gate(root.at(0))), { ctrlState: 0 });
        h(root);
      }
      return root;
    };
    expect(outcomes(body).get(0.5)).toBeCloseTo(121 / 128, 9);
  });

  test("a comparison is the test of a condition", () => {
    const body = () => {
      const [a, count] = [uniform(3, 0, true), float(0)];
      condition(
        () => a.mul(a).lt(4.5),
        () => count.iadd(5),
      );
      return [a, count];
    };
    expectUniform(
      outcomes(body),
      valuesOf(3, 0, true).map((a) => [a, a * a < 4.5 ? 5 : 0]),
    );
  });

  test("labels past 53 qubits are exact", () => {
    certain(2n ** 80n - 2n ** 41n + 1n, () => ((a) => a.mul(a))(float(2 ** 40 - 1, 40)));
    certain([2 ** 58, "288230376151711744.25", "-288230376151711744.75"], () => [
      float(2n ** 58n, 61, -2),
      float(2n ** 58n, 61, -2).iadd(0.25),
      signed("-288230376151711744.75", 61, -2),
    ]);
  });

  test("no grid is too fine or too coarse for a constant", () => {
    const body = (value) => [
      float(value, 1200, -1100),
      float(0, 3, 1100)
        .iadd(2n ** 1101n)
        .eq(2n ** 1101n),
    ];
    certain([3.5, true], body, 3.5);
    expect(codeOf(() => outcomes((value) => float(value, 3, 1100), 1))).toBe("label-off-grid");
  });

  test.each([
    ["label-off-grid", 0.25, (addend) => float(0, 3, -1).iadd(addend)],
    ["label-off-grid", -1, (exponent) => float(0).isub(new QuantumFloat(2, exponent))],
    ["not-invertible", 2, (factor) => float(1).imul(factor)],
    ["not-invertible", 0.5, (factor) => float(1).imul(factor)],
    ["not-invertible", 1, (value) => float(1).imul(float(value))],
    ["not-invertible", 1, (value) => ((a) => a.iadd(a))(float(value))],
    ["invalid-argument", NaN, (addend) => float(1).add(addend)],
    ["invalid-argument", Infinity, (bound) => float(1).lt(bound)],
    ["invalid-argument", "1", (factor) => float(1).mul(factor)],
    ["invalid-argument", -1, (precision) => float(1).div(2, { precision })],
    ["unknown-option", 1, (precision) => float(1).mul(2, { precision })],
  ])("refuses with %s (case %#)", (code, argument, body) => {
    expect(codeOf(() => outcomes(body, argument))).toBe(code);
  });
});

describe.each(EMULATION)("with %o, no result depends on the word size", (options) => {
  const load = (size, value) => signed(value, size - 1);
  const linear = booleanSimulation((size, left, right) => {
    const [a, b] = [load(size, left), load(size, right)];
    return [a.add(b), a.sub(right), a.lt(b), a.ge(right), a.eq(b), a.isub(b)].map((result) => measureBigInt(result));
  }, options);
  const quadratic = booleanSimulation((size, left, right) => {
    const [a, b] = [load(size, left), load(size, right)];
    return [a.mul(b), a.div(b, { precision: 0 }), a.imul(right | 1n)].map((result) => measureBigInt(result));
  }, options);

  test.each([31, 32, 53, 54, 64, 65, 1025])("at %i bits", (size) => {
    const operand = fc.bigInt(-(2n ** BigInt(size - 1)), 2n ** BigInt(size - 1) - 1n);
    const law = fc.property(operand, operand, (a, b) => {
      const [sum, difference, ...rest] = linear(size, a, b);
      expect([BigInt.asIntN(size + 1, sum), difference, ...rest]).toEqual([
        a + b,
        BigInt.asUintN(Math.max(size - 1, (b < 0n ? -b : b).toString(2).length) + 2, a - b),
        ...[a < b, a >= b, a === b].map(BigInt),
        BigInt.asUintN(size, a - b),
      ]);
      if (size > 65 && !options.emulate) return;
      expect(quadratic(size, a, b)).toEqual([
        BigInt.asUintN(2 * size, a * b),
        BigInt.asUintN(size + 1, b === 0n ? 0n : a / b),
        BigInt.asUintN(size, a * (b | 1n)),
      ]);
    });
    fc.assert(law, { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns! / 25) });
  });
});

test.each([
  ["invalid-argument", () => float(1).add(NaN)],
  ["label-off-grid", () => float(1).iadd(0.5)],
  ["label-off-grid", () => float(Infinity)],
  ["not-invertible", () => float(1).imul(2)],
  ["invalid-argument", () => new QuantumModulus(7).iadd(0.5)],
  ["invalid-argument", () => new QuantumModulus(0).iadd(1)],
])("under a traced branch, %s stops only that path (case %#)", (code, body) => {
  const program = jaspify((taken) => {
    if (taken) body();
    return taken;
  });
  expect(program(false)).toBe(false);
  expect(codeOf(() => program(true))).toBe(code);
});

test("a refused operation leaves no variable behind", () => {
  const a = float(1);
  const before = String(a.qs);
  expect(codeOf(() => a.div(NaN))).toBe("invalid-argument");
  expect(String(a.qs)).toBe(before);
});
