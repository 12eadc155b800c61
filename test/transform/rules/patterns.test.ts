"use ketrace";

import { describe } from "vitest";
import { eachAgrees, eachIsRefused, upTo } from "../../harness/eager.js";

const sizeOf = ({ length }) => length;
const innerSizeOf = ({ list: { length: size = -1 } }) => size;

// prettier-ignore
describe("a pattern finds the length of an array of run-time length", () => {
  eachAgrees({
    "as a parameter": (n) => [sizeOf(upTo(n)), innerSizeOf({ list: upTo(n) }), (({ length }) => length)(upTo(n))],
    "from a default": (n) => (({ length } = upTo(n)) => length)(),
    "nested in a declaration": (n) => { const [{ length }, { list: { "length": other } }] = [upTo(n), { list: upTo(n + 1) }]; return [length, other]; },
    "in an assignment": (n) => { let [length, other] = [0, 0]; ({ length } = upTo(n)); [{ length: other }] = [upTo(n + 1)]; return [length, other]; },
    "behind a traced index": (n) => sizeOf([upTo(n), [1, 2]][n % 2]),
    "and that of anything else": (n) => {
      const { length, ...rest } = { length: n, width: 2 };
      return [length, rest, sizeOf("abc"), sizeOf([n, n]), innerSizeOf({ list: {} })];
    },
  });
  eachIsRefused("run-time-length", {
    "an index": (n) => (({ 1: second = 5 }) => second)(upTo(n)),
    "a computed key": (n) => { const key = "length"; const { [key]: size } = upTo(n); return size; },
    "a rest": (n) => { const { ...rest } = upTo(n); return Object.keys(rest).length; },
    "a spread": (n) => Object.keys({ ...upTo(n) }).length,
  });
});
