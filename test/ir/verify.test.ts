import { expect, test } from "vitest";
import { parse } from "../../src/ir/text/parse.js";
import { print } from "../../src/ir/text/print.js";
import { errorOf } from "../harness/expectations.js";

const program = (body: string, last = "%s1") => `ketrace-ir 1
routine @main (%n: number) [%s0] {
  %r: qubits = allocate(%n) {name: "r"} [%s0 -> %s1]
  %q: qubit = qubit(%r, 0)
  ${body}
  yield() [${last}]
}`;

test.each([
  ["a state used twice", program("gate.h(%q) [%s0 -> %s2]", "%s2"), "invalid-ir", "not linear"],
  ["a state that is dropped", program("gate.h(%q) [%s1 -> %s2]"), "invalid-ir", "last state"],
  ["a gate without a state", program("gate.h(%q)"), "invalid-ir", "not linear"],
  ["a gate on a number", program("gate.h(%n) [%s1 -> %s2]", "%s2"), "invalid-ir", "does not take (number)"],
  ["a result of the wrong type", program("%x: boolean = math.add(%n, 1)"), "invalid-ir", "returns (number)"],
  [
    "arms of different types",
    program("%x: number = cond(true) () { yield(1) } () { yield(1n) }"),
    "invalid-ir",
    "cond does not take",
  ],
  [
    "a value used after its region",
    program("cond(true) () { %x: number = math.neg(%n) yield() } () { yield() } %y: number = math.neg(%x)"),
    "invalid-ir",
    "not defined",
  ],
  [
    "an outer qubit in a trial",
    program("rus() [%s1 -> %s2] () [%s3] { %m: boolean = measure(%q) [%s3 -> %s4] yield(%m) [%s4] }", "%s2"),
    "outer-qubit",
    "RUS",
  ],
  [
    "a reset under invert",
    program("invert() [%s1 -> %s2] () [%s3] { reset(%q) [%s3 -> %s4] yield() [%s4] }", "%s2"),
    "measure-under-invert",
    "reset",
  ],
  ["an unknown gate", program("gate.hh(%q) [%s1 -> %s2]", "%s2"), "ir-syntax", "wrong attributes"],
  ["a later version", "ketrace-ir 99", "ir-version", "version 99"],
])("%s is refused", (_, text, code, cause) => {
  const error = errorOf(() => parse(text));
  expect([error.code, error.summary]).toEqual([code, expect.stringContaining(cause)]);
});

test("constants and names of every kind survive the text", () => {
  const text = `ketrace-ir 1

routine @"a \\"b\\"\\n" () {
  yield(-0, NaN, -Infinity, 1e-300, 0.1, -5n, false, number[], bigint[1n, 2n], tape[], qubits[])
}
`;
  expect(print(parse(text))).toBe(text);
  expect(
    parse(text)
      .body.yields.slice(0, 6)
      .map(({ constant }) => constant),
  ).toEqual([-0, NaN, -Infinity, 1e-300, 0.1, -5n]);
});
