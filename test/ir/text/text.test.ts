"use no ketrace";

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { KetraceError } from "ketrace";
import { forEachOp, parse, print, routinesOf, toJaspr } from "ketrace/ir";
import { expect, test } from "vitest";
import { OPS } from "../../../src/ir/op-table.js";
import { codeOf, CONFIGURATIONS, errorOf } from "../../harness/expectations.js";
import { runs } from "../../harness/properties.js";

/** Every release must read this file as it is. A new version of the format gets a fixture of its own. */
const VERSION_1 = readFileSync(new URL("fixtures/version-1.ir", import.meta.url), "utf8");
const VERSION_2 = readFileSync(new URL("fixtures/version-2.ir", import.meta.url), "utf8");

const program = (...lines: string[]) => `ketrace-ir 1\nroutine @main () {\n${lines.join("\n")}\nyield()\n}`;

test("version 1 reads, and prints as it was stored", () => {
  expect(print(parse(VERSION_1))).toBe(VERSION_1);
});

test.each(CONFIGURATIONS)("version 1 means what it did, with %o", (options) => {
  // The top qubit is flipped under a control, and back by H·Z·H. The powers of −3 first pass 100 at 729.
  expect(toJaspr(parse(VERSION_1)).run([4], options)).toEqual([1, 0n, 3, 729n, 2.5, true, 7, [true, true]]);
});

test("the fixtures have every op and every declaration", () => {
  const seen = new Set<string>();
  for (const routine of [VERSION_1, VERSION_2].flatMap((text) => routinesOf(parse(text)))) {
    for (const field of Object.keys(routine)) seen.add(field);
    forEachOp(routine.body, (op) => seen.add(op.name));
  }
  expect([...seen].sort()).toEqual(
    [...Object.keys(OPS), "name", "body", "meaning", "facts", "inverse", "controlled"].sort(),
  );
});

test.each<[string, string | Uint8Array]>([
  ["a byte-order mark", `\ufeff${VERSION_1}`],
  ["a byte-order mark, as bytes", Buffer.from(`\ufeff${VERSION_1}`)],
  ["UTF-16", Buffer.from(`\ufeff${VERSION_1}`, "utf16le")],
  ["big-endian UTF-16 with no mark", Buffer.from(VERSION_1, "utf16le").swap16()],
  ["a comment in Latin-1", Buffer.concat([Buffer.from("// caf\xe9\n", "latin1"), Buffer.from(VERSION_1)])],
  ["CRLF", VERSION_1.replaceAll("\n", "\r\n")],
  ["CR, and comments", VERSION_1.replaceAll("\n", " // note\r")],
  ["tabs, and no final newline", VERSION_1.replaceAll("  ", "\t").trimEnd()],
])("text with %s reads like a clean one", (_, saved) => {
  expect(print(parse(saved))).toBe(VERSION_1);
});

test("an error of any kind reports its location in the text", () => {
  const at = (text: string) => errorOf(() => parse(text, { file: "saved.ir" }));
  expect(at(program("  frob()"))).toMatchObject({
    code: "ir-syntax",
    position: { file: "saved.ir", line: 3, column: 3 },
  });
  expect(at(program("", '%0: number = math.add(1, true) at "a.ts":9:9'))).toMatchObject({
    code: "invalid-ir",
    position: { file: "saved.ir", line: 4 },
  });
  expect(at("ketrace-ir 3").code).toBe("ir-version");
  expect(at(program('%0: number = math.add(1, 2) {operator: "sub"}')).code).toBe("ir-syntax");
  expect(codeOf(() => parse(42 as never))).toBe("invalid-argument");
  expect(codeOf(() => parse(VERSION_1, { name: "x" } as never))).toBe("unknown-option");
});

test("long and deep text produces a result or an error, and no overflow", () => {
  const long = 9e6;
  expect(parse(program("//\n".repeat(long / 3))).name).toBe("main");
  expect(parse(program(`assert(true) {code: "", help: "", message: "${"a\\n".repeat(long / 3)}"}`)).name).toBe("main");
  expect(codeOf(() => parse(program("invert() () {".repeat(1e4))))).toBe("ir-syntax");
  const chain = (length: number) =>
    `ketrace-ir 1 routine @f#0 () { yield() } ${Array.from({ length }, (_, at) => `routine @f#${at + 1} () { call @f#${at}() yield() }`).join(" ")}`;
  expect(toJaspr(parse(chain(398)))()).toBeUndefined();
  expect(codeOf(() => parse(chain(2e4)))).toBe("invalid-ir");
});

test("mutated text produces a result or a KetraceError, when it is read and when it is run", () => {
  const tokens = VERSION_1.match(/"(?:[^"\\]|\\.)*"|%?\w+|\s+|[^]/g)!;
  const place = fc.nat(tokens.length - 1);
  const kindOf = (token: string) =>
    /^(%s|%|\d|"|\w|)/
      .exec(token)![1]
      .replace(/[a-z]$/i, token[0] === "%" ? "s" : "w")
      .replace(/\d/, "0");
  const kinds = tokens.map(kindOf);
  const mutation = fc.tuple(
    fc.constantFrom("akin", "akin", "akin", "any", "delete", "junk"),
    place,
    place,
    fc.string({ unit: "binary", maxLength: 3 }),
  );
  let ran = 0;
  fc.assert(
    fc.property(fc.array(mutation, { minLength: 1, maxLength: 2 }), (mutations) => {
      const mutated = [...tokens];
      for (const [kind, at, other, junk] of mutations) {
        const akin = tokens.filter((_, index) => kinds[index] === kinds[at]);
        mutated[at] = { akin: akin[other % akin.length], any: tokens[other], delete: "", junk }[kind];
      }
      try {
        const ir = parse(mutated.join(""));
        expect(print(parse(print(ir)))).toBe(print(ir));
        ran++;
        toJaspr(ir).run([4], { timeoutMs: 200 });
      } catch (error) {
        if (!(error instanceof KetraceError)) throw error;
      }
    }),
    runs(3),
  );
  expect(ran).toBeGreaterThan(10);
});
