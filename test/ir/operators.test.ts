import { expect, test } from "vitest";
import { evaluateOperator, OPERATORS } from "../../src/ir/operators.js";

test("an operator's JavaScript computes its reference value, for every signature that cannot fail", () => {
  const examples = {
    number: [2.5, -3, 7],
    boolean: [true, false, true],
    bigint: [5n, 3n, 2n],
    "number[]": [[1, 2], [3], [4]],
  };
  const types = Object.keys(examples);
  const signatures = types.flatMap((a) => [[a], ...types.flatMap((b) => [[a, b], ...types.map((c) => [a, b, c])])]);
  for (const [name, { result, source, mayFail }] of Object.entries(OPERATORS)) {
    const valid = signatures.filter((signature) => result(signature) !== undefined);
    expect(valid.length, name).toBeGreaterThan(0);
    for (const signature of source === undefined ? [] : valid.filter((candidate) => !mayFail?.(candidate))) {
      const [inputs, names] = [
        signature.map((type, index) => examples[type][index]),
        signature.map((_, index) => `v${index}`),
      ];
      const value = evaluateOperator(name, inputs);
      expect(new Function(...names, `return ${source(names, signature[0])}`)(...inputs), name).toEqual(value);
      expect(Array.isArray(value) ? `${typeof value[0]}[]` : typeof value, name).toBe(result(signature));
    }
  }
});
