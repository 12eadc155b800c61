import fc from "fast-check";
import { expect, test } from "vitest";
import { LinearForm } from "../../src/support/linear-form.js";

const small = fc.integer({ min: -3, max: 3 });
const forms = fc
  .tuple(small, small, small)
  .map(([constant, x, y]) =>
    LinearForm.of(constant).plus(LinearForm.variable("x"), x).plus(LinearForm.variable("y"), y),
  );
const at = (form, point) =>
  [...form.coefficients].reduce((sum, [name, coefficient]) => sum + coefficient * point[name], form.constant);

test("sums and products of forms evaluate to the sums and products of their values", () => {
  fc.assert(
    fc.property(forms, forms, small, fc.record({ x: small, y: small }), (left, right, factor, point) => {
      const sum = left.plus(right, factor);
      expect(at(sum, point)).toBeCloseTo(at(left, point) + factor * at(right, point));
      expect([...sum.coefficients.values()]).not.toContain(0);
      const product = left.timesForm(right);
      expect(product !== undefined).toBe(left.isConstant || right.isConstant);
      if (product) expect(at(product, point)).toBeCloseTo(at(left, point) * at(right, point));
    }),
  );
});

test("a coefficient that cancels up to rounding is dropped only with a tolerance", () => {
  const x = LinearForm.variable("x");
  expect(x.times(0.1 + 0.2).plus(x, -0.3).isConstant).toBe(false);
  expect(x.times(0.1 + 0.2).plus(x, -0.3, 1e-12).isConstant).toBe(true);
});
