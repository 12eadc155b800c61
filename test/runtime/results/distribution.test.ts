"use no ketrace";

import { measure, QuantumBool, QuantumVariable, ry, terminalSampling } from "ketrace";
import { expect, test } from "vitest";
import { expectDistribution } from "../../harness/expectations.js";

function coin(probability: number) {
  const flag = new QuantumBool();
  ry(2 * Math.asin(Math.sqrt(probability)), flag);
  return flag;
}

test("a distribution lists the most likely first, and matches outcomes by value", () => {
  const distribution = terminalSampling(() => [coin(0.75), 3n])();
  expect(distribution.mostLikely()).toEqual([true, 3n]);
  expect([distribution.size, distribution.get([true, 4n])]).toEqual([2, 0]);
  expect(distribution.get([false, 3n])).toBeCloseTo(0.25, 12);
  expect(JSON.parse(JSON.stringify(distribution))).toEqual([
    [[true, "3"], expect.closeTo(0.75, 12)],
    [[false, "3"], expect.closeTo(0.25, 12)],
  ]);
  expect(String(distribution)).toBe("{[true, 3]: 0.75, [false, 3]: 0.25}");
  expect(distribution.histogram({ width: 6 })).toBe(" [true, 3]  ██████  0.75\n[false, 3]  ██      0.25");
});

test("a Map of results is an outcome, as an array is", () => {
  const distribution = terminalSampling(
    () =>
      new Map<string, unknown>([
        ["measured", measure(coin(0.25))],
        ["variable", coin(1)],
      ]),
  )();
  const outcome = (measured) =>
    new Map([
      ["variable", true],
      ["measured", measured],
    ]);
  expectDistribution(distribution, [
    [outcome(true), 0.25],
    [outcome(false), 0.75],
  ]);
  expect(String(distribution)).toContain('Map([["measured", false], ["variable", true]]): 0.75');
  expect(distribution.toJSON()[0][0]).toEqual([
    ["measured", false],
    ["variable", true],
  ]);
});

test("labels that differ are different outcomes, whatever they are made of", () => {
  class Sealed {
    #value;
    constructor(value) {
      this.#value = value;
    }
    get value() {
      return this.#value;
    }
  }
  const ownClass = () =>
    new (class {
      legs = 4;
    })();
  const makers = [
    (value) => new Set([value]),
    (value) => new Date(value),
    (value) => () => value,
    (value) => new Sealed(value),
    () => Symbol(),
    ownClass,
  ];
  for (const make of makers) {
    const labels = [make(1), make(2)];
    const distribution = terminalSampling(() => {
      const variable = QuantumVariable.custom(labels);
      ry(Math.PI / 3, variable);
      return [variable];
    })();
    expect(labels.map((label) => distribution.get([label]))).toEqual([
      expect.closeTo(0.75, 12),
      expect.closeTo(0.25, 12),
    ]);
  }
});
