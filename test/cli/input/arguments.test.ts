import { expect, test } from "vitest";
import { integerFrom, parseDuration, parseList, parseSize } from "../../../src/cli/input/arguments.js";

test("times and sizes take units", () => {
  expect(["500ms", "30", "1.5s", "2m", "1h"].map(parseDuration)).toEqual([500, 30_000, 1500, 120_000, 3_600_000]);
  expect(["4096", "1k", "512M", "0.5 GiB", "8gb"].map(parseSize)).toEqual([4096, 1024, 2 ** 29, 2 ** 29, 2 ** 33]);
});

test.each(["", "0", "-1", "5 apples", "1constructor", "s", "1..2"])("%j is no time and no size", (text) => {
  for (const parse of [parseDuration, parseSize]) expect(() => parse(text)).toThrow("positive amount");
});

test.each(["-5", "2.5", "0", "", "many"])("%j is no number of shots", (text) => {
  expect(() => integerFrom(1)(text)).toThrow("whole number of at least 1");
});

test("a list grows when its option is repeated, and has no gaps", () => {
  expect(parseList("b, c", parseList("a"))).toEqual(["a", "b", "c"]);
  expect(() => parseList("a,,b")).toThrow("commas");
});
