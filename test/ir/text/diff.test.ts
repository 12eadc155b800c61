import { expect, test } from "vitest";
import { diffLines } from "../../../src/ir/text/diff.js";

const routine = (...ops) => ["routine @main (%0: number) {", ...ops, "}"].join("\n");
const changes = (before, after) =>
  diffLines(before, after).flatMap(({ mark, text }) => (mark === " " ? [] : mark + text));

test("values that are only renumbered are not a change", () => {
  const before = routine("%1: number = math.neg(%0)", "%2: number = math.sin(%0)", "yield(%2) [%s3]");
  const after = routine("%1: number = math.sin(%0)", "yield(%1) [%s2]");
  expect(changes(before, after)).toEqual(["-%1: number = math.neg(%0)"]);
});

test("another operand is a change, also where the lines have one shape", () => {
  const sine = "%1: number = math.sin(%0)";
  expect(changes(routine(sine, "yield(%0, %1)"), routine(sine, "yield(%1, %0)"))).toEqual([
    "-yield(%0, %1)",
    "+yield(%1, %0)",
  ]);
});

test("a string is compared as it is, and each routine numbers its own values", () => {
  const named = (name) => routine(`%1: qubits = allocate(%0) {name: "${name}"}`);
  expect(changes(named("%1"), named("%2"))).toHaveLength(2);
  const second = routine("%1: number = math.cos(%0)", "%2: number = math.tan(%1)");
  const before = routine("%1: number = math.neg(%0)", "%2: number = math.sin(%0)");
  expect(changes(`${before}\n${second}`, `${routine("%1: number = math.sin(%0)")}\n${second}`)).toHaveLength(1);
});
