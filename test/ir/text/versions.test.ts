import { expect, test } from "vitest";
import { scanLatest } from "../../../src/ir/text/versions.js";
import { codeOf } from "../../harness/expectations.js";

/** A format that has renamed its first word twice. */
const MIGRATIONS = [(text) => text.replace("first", "second"), (text) => text.replace("second", "third")];
const wordOf = (text) => scanLatest(text, "stored.ir", MIGRATIONS).token;

test("a text goes through the migrations from its own version on, in order", () => {
  expect(["1 first", "2 second", "3 third"].map((text) => wordOf(`ketrace-ir ${text}`))).toEqual(
    Array(3).fill("third"),
  );
  expect([wordOf("ketrace-ir 2 first"), wordOf("ketrace-ir 3 second")]).toEqual(["first", "second"]);
});

test.each([0, 4])("version %i, which never existed, is refused", (version) => {
  expect(codeOf(() => wordOf(`ketrace-ir ${version} first`))).toBe("ir-version");
});
