"use no ketrace";

import { expect, test } from "vitest";
import { sourcesOf } from "../../../src/ir/analysis/value-flow.js";
import { Builder } from "../../../src/ir/builder.js";
import { constant, TRUE } from "../../../src/ir/values.js";

const [ONE, TWO, THREE] = [1, 2, 3].map(constant);

/** The sources of each result of an op, and then of each parameter of its regions. */
function sourcesIn(name, operands, ...regions) {
  const out = new Builder();
  const built = regions.map(([count, build]) => out.region(Array(count).fill("number"), build));
  const [op] = out.region([], () => out.emit(name, operands, {}, built)).ops;
  return [...op.results, ...built.flatMap(({ parameters }) => parameters)].map((value) => sourcesOf(op, value));
}

test("a result comes from the yields of the regions that can produce it", () => {
  expect(sourcesIn("cond", [TRUE], [0, () => [ONE]], [0, () => [TWO]])).toEqual([[ONE, TWO]]);
  expect(sourcesIn("rus", [], [0, () => [TRUE, ONE]])).toEqual([[ONE]]);
  expect(sourcesIn("conjugate", [], [0, () => [ONE]], [1, () => [TWO]])).toEqual([[TWO], [ONE]]);
});

test("a loop's value has a source only if no iteration changes it", () => {
  const body = [3, ([index, kept]) => [kept, index]];
  expect(sourcesIn("for", [ONE, ONE, ONE, TWO, THREE], body)).toEqual([[TWO], [], [], [TWO], []]);
  const regions = [
    [2, (carried) => [TRUE, ...carried]],
    [2, ([, kept]) => [THREE, kept]],
  ];
  expect(sourcesIn("while", [ONE, TWO], ...regions)).toEqual([[], [TWO], [], [TWO], [], [TWO]]);
});
