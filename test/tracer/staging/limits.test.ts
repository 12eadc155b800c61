import { expectationValue, h, jaspify, measure, qache, QuantumBool, QuantumFloat } from "ketrace";
import { expect, test } from "vitest";
import { expectSameAsEager } from "../../harness/eager.js";
import { codeOf } from "../../harness/expectations.js";

function oneOrTwo(isLong: boolean): number[] {
  const array = [1];
  if (isLong) array.push(2);
  return array;
}

test("outcomes of different lengths have no mean, and those of one run-time length have", () => {
  const ragged = () => {
    const flag = new QuantumBool();
    h(flag);
    return [oneOrTwo(measure(flag)), 7];
  };
  expect(codeOf(expectationValue(ragged))).toBe("run-time-length");
  expect(expectationValue((isLong: boolean) => [oneOrTwo(isLong), 7])(true)).toEqual([[1, 2], 7]);
});

test("flat and flatMap refuse to open an array of run-time length", () => {
  const programs = [
    (isLong) => [oneOrTwo(isLong), [7]].flat(),
    (isLong) => [[7], [oneOrTwo(isLong)]].flat(2).length,
    (isLong) => [[oneOrTwo(isLong)], 7].flat(Infinity),
    (isLong) => [0, 1].flatMap(() => oneOrTwo(isLong)),
  ];
  for (const program of programs) expect(codeOf(() => jaspify(program)(true))).toBe("run-time-length");
});

test("flat and flatMap move an array of run-time length that they do not open", () => {
  expectSameAsEager((isLong) => [[oneOrTwo(isLong)], [[7]]].flat(), [true], [false]);
  expectSameAsEager((isLong) => [0, 1].flatMap((index) => [oneOrTwo(isLong), index]), [true], [false]);
});

test.each([
  ["reshape-in-region", (register) => register.extend(1)],
  ["not-in-trace", (register) => register.mostLikely()],
  ["type-mismatch", (_, isLong) => oneOrTwo(isLong).push(true)],
])("catch does not take %s, which JavaScript would not raise", (code, attempt) => {
  const program = (isTried: boolean) => {
    const register = new QuantumFloat(1);
    if (!isTried) return false;
    try {
      attempt(register, isTried);
      return true;
    } catch {
      return false;
    }
  };
  expect(program(true)).toBe(true);
  expect(codeOf(() => jaspify(program)(true))).toBe(code);
});

test("the array of run-time length that a cached function returns cannot be spread into an object", () => {
  const program = (isLong: boolean) => Object.keys({ ...qache(oneOrTwo)(isLong) }).length;
  expect(codeOf(() => jaspify(program)(true))).toBe("run-time-length");
});
