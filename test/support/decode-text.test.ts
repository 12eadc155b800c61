import { fromQasm } from "ketrace";
import { expect, test } from "vitest";
import { decodeText } from "../../src/support/decode-text.js";
import { errorOf } from "../harness/expectations.js";

const TEXT = "// Schrödinger\nqubit q;\n\tU(π, 0, 0) q;\nbit c = measure q;";

const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character: string) => character.codePointAt(0)).buffer);

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": utf16,
  "UTF-16BE": (text) => utf16(text).swap16(),
  "UTF-32LE": utf32,
  "UTF-32BE": (text) => utf32(text).swap32(),
};

test.each(Object.keys(ENCODINGS))("%s reads alike with any mark and line ending", (name) => {
  for (const mark of ["", "\ufeff"]) {
    for (const ending of ["\n", "\r\n", "\r"]) {
      const bytes = ENCODINGS[name](mark + TEXT.replaceAll("\n", ending));
      expect(decodeText(bytes)).toBe(TEXT);
      expect(fromQasm(bytes)()).toEqual([1]);
    }
  }
});

test("a Latin-1 line does not spoil the UTF-8 around it", () => {
  const [comment, ...code] = TEXT.split(/(?<=\n)/);
  expect(decodeText(Buffer.concat([Buffer.from(comment, "latin1"), Buffer.from(code.join(""))]))).toBe(TEXT);
  expect(decodeText(Buffer.concat([Buffer.from("π // "), Buffer.from("é", "latin1")]))).toMatch(/^π \/\/ .$/);
});

test("short and truncated files decode", () => {
  expect([[], [0x41], [0x41, 0x1a], [0xff, 0xfe]].map((bytes) => decodeText(Uint8Array.from(bytes)))).toEqual([
    "",
    "A",
    "A",
    "",
  ]);
  expect(decodeText(utf32("AB").subarray(0, 6))).toBe("A\ufffd");
});

test.each(["\n", "\r\n", "\r"])("text that is a string already keeps its places with %j", (ending) => {
  const { position } = errorOf(() => fromQasm(`\ufeff// a${ending}${ending}\tx q;`));
  expect(position).toMatchObject({ line: 3, column: 2 });
});
