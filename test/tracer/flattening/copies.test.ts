import { jaspify, measure, QuantumFloat } from "ketrace";
import { describe, expect, test } from "vitest";
import { warningsOf } from "../../harness/expectations.js";

describe("a change that another name would not see gets a warning", () => {
  test("to an array that a branch made", () => {
    const run = jaspify((k: boolean) => {
      let row: number[], grid: number[][];
      if (k) grid = [(row = [1])];
      else grid = [(row = [2])];
      row[0] = 9;
      return grid[0][0];
    });
    expect(warningsOf(() => run(true))).toEqual([["split-identity", "row[0] = 9;"]]);
  });

  test.each([(b) => b.extend(1), (b) => (b.exponent += 2)])("to a variable that a test chose", (change) => {
    const run = jaspify((k: boolean) => {
      const [a, b] = [new QuantumFloat(2), new QuantumFloat(2)];
      const chosen = k ? a : b;
      change(b);
      return measure(chosen);
    });
    expect(warningsOf(() => run(false))).toEqual([["split-identity", "return measure(chosen);"]]);
  });
});

test("listing keys whose order depends on a traced test gets a warning, and reading them none", () => {
  const pick = (k: boolean) => (k ? { x: 1, z: 0 } : { z: 1, x: 0 });
  const listed = jaspify((k: boolean) => Object.values(pick(k)));
  expect(warningsOf(() => expect(jaspify((k: boolean) => pick(k).z)(false)).toBe(1))).toEqual([]);
  expect(warningsOf(() => listed(false))).toEqual([["key-order", expect.stringContaining("const listed")]]);
});
