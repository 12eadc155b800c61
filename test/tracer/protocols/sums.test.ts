import { jaspify } from "ketrace";
import { X, Z } from "ketrace/operators";
import { expect, test } from "vitest";
import { errorOf, lineAt, warningsOf } from "../../harness/expectations.js";

const [first, second] = [Z(0), X(1)] as unknown as number[];

// prettier-ignore
const SUMS: Record<string, () => unknown> = {
  "two operators": () => first + second,
  "an operator and a number": () => 1 + first,
  "a compound assignment": () => { let sum = first; sum += second; return sum; },
  "a reduction": () => [first, second].reduce((sum, term) => sum + term),
};

test.each(Object.entries(SUMS))("+ on %s is refused, outside a trace and inside", (name, body) => {
  for (const { code, help, position } of [errorOf(body), errorOf(jaspify(body))]) {
    expect([code, help]).toEqual(["invalid-argument", expect.stringContaining("use add")]);
    expect(lineAt(position)).toContain(`"${name}"`);
  }
});

test("+ with text prints an operator", () => {
  const label = "H = ";
  const print = () =>
    expect(["H = " + first, label + first + second, first + label]).toEqual(["H = Z0", "H = Z0X1", "Z0H = "]);
  expect(warningsOf(print)).toEqual([]);
});
