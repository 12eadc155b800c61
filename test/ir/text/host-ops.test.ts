"use no ketrace";

import { readFileSync } from "node:fs";
import { countOps, debugPrint, hostCall, makeJaspr } from "ketrace";
import { parse, print, toJaspr } from "ketrace/ir";
import { expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, errorOf } from "../../harness/expectations.js";
import { printedBy } from "../../harness/printing.js";

/** Every release must read this file as it is. */
const VERSION_2 = readFileSync(new URL("fixtures/version-2.ir", import.meta.url), "utf8");

const hostFunctions = {
  pick: (value) => value % 2,
  "pick#1": ({ values: [outcome, wide], mode }, list, nothing) => ({
    odd: mode === "sum" && nothing === null && outcome % 2 === 1,
    lists: [[...list, outcome + Number(wide)]],
  }),
};

test("version 2 reads, and prints as it was stored, whether or not its functions are bound", () => {
  expect([print(parse(VERSION_2)), print(parse(VERSION_2, { hostFunctions }))]).toEqual([VERSION_2, VERSION_2]);
});

test.each(CONFIGURATIONS)("version 2 means what it did, with %o", (options) => {
  const jaspr = toJaspr(parse(VERSION_2, { hostFunctions }));
  const lines = printedBy(() => expect(jaspr.run([7], options)).toEqual([false, [1, 2, 12]]));
  expect(lines).toEqual(["measured 2 { list: [ 1, 2, 12 ] }"]);
});

test("an unbound function draws, and fails where it is called", () => {
  const jaspr = toJaspr(parse(VERSION_2));
  expect(jaspr.draw({ args: [7] })).toContain("pick(7)");
  for (const use of [() => jaspr(7), () => jaspr.toQasm3(7), () => countOps(jaspr)(7)])
    expect(errorOf(use)).toMatchObject({ code: "unbound-host-function", position: { file: "decode.ts", line: 4 } });
});

test("a name is not bound to what every object inherits", () => {
  expect(codeOf(() => toJaspr(parse(VERSION_2.replace("@pick(", "@toString("), { hostFunctions }))(7))).toBe(
    "unbound-host-function",
  );
});

test("only a program with one of the new ops prints as version 2", () => {
  const bodies = [(value) => value, hostCall((value) => value), (value) => debugPrint(value)];
  expect(bodies.map((body) => String(makeJaspr(body)(0)).split("\n")[0].at(-1))).toEqual(["1", "2", "2"]);
});

test.each(['host @f() {arguments: "[]", result: "[]"}', 'print() {format: "[]"}'])("version 1 lacks %s", (op) => {
  const text = (version) => `ketrace-ir ${version}\nroutine @main () {\n${op}\nyield()\n}`;
  expect(parse(text(2)).name).toBe("main");
  expect(errorOf(() => parse(text(1)))).toMatchObject({ code: "ir-syntax", position: { line: 3 } });
});

test("a traced call is bound again by its function, and gets the same arguments", () => {
  const weigh = ({ bits, scale }, mode) => (mode === "all" ? scale * bits.filter(Boolean).length : NaN);
  const jaspr = makeJaspr((bits, scale) => hostCall(weigh)({ scale, bits }, "all"))([true, true, true], 0);
  expect(toJaspr(parse(String(jaspr), { hostFunctions: { weigh } }))([true, false, true], 5)).toBe(10);
});

test("a call whose static arguments the text cannot hold is not bound by its function's name", () => {
  const lookUp = (table, key) => table.get(key);
  const jaspr = makeJaspr((key) => hostCall(lookUp)(new Map([[1, 5]]), key))(0);
  expect(jaspr(1)).toBe(5);
  expect(errorOf(() => toJaspr(parse(String(jaspr), { hostFunctions: { lookUp } }))(1)).summary).toContain(
    "bound lookUp",
  );
});

test.each([
  ['print(1) {format: "[1]"}', "invalid-ir"],
  ['print(1) {format: "[0,0]"}', "invalid-ir"],
  ['print(qubits[]) {format: "[0]"}', "invalid-ir"],
  ['print(1) {format: "0"}', "ir-syntax"],
  ['print() {format: "["}', "ir-syntax"],
  ['print() {format: "[]", rebuild: "code"}', "ir-syntax"],
  [`print() {format: "${"[".repeat(1e5)}${"]".repeat(1e5)}"}`, "ir-syntax"],
  ['%0: qubit = host @f() {arguments: "[]", result: "0"}', "invalid-ir"],
  ['%0: number = host @f() {arguments: "[]", result: "[]"}', "invalid-ir"],
  ['%0: number = host @f() {arguments: "[]", result: "[0,null]"}', "ir-syntax"],
  ['%0: number = host @f() {result: "0"}', "ir-syntax"],
])("a malformed op is refused: %#", (op, code) => {
  expect(codeOf(() => parse(`ketrace-ir 2\nroutine @main () {\n${op}\nyield()\n}`))).toBe(code);
});

test.each([5, null, { pick: 5 }])("hostFunctions may not be %o", (bad) => {
  expect(codeOf(() => parse(VERSION_2, { hostFunctions: bad }))).toBe("invalid-argument");
});
