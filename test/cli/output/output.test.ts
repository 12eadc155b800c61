import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { checkOutput, writeWhole } from "../../../src/cli/output/output.js";

vi.mock("node:fs", async (original) => {
  const real = await original();
  return { ...real, writeFileSync: vi.fn(real.writeFileSync) };
});

let folder, file;

beforeEach(() => {
  folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "ketrace-")));
  file = join(folder, "result.txt");
  fs.writeFileSync(file, "old", { mode: 0o600 });
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

test("a write that fails half way leaves the old file, and no other", () => {
  vi.mocked(fs.writeFileSync).mockImplementationOnce((path, text) => {
    fs.appendFileSync(path, text.slice(0, 2));
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  });
  expect(() => writeWhole(file, "new text")).toThrow("the disk is full");
  expect([fs.readdirSync(folder), fs.readFileSync(file, "utf8")]).toEqual([["result.txt"], "old"]);
});

test("a link is written through, and the file keeps its mode", () => {
  const link = join(folder, "link");
  fs.symlinkSync(file, link);
  writeWhole(link, "new");
  expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
  expect([fs.readFileSync(file, "utf8"), fs.statSync(file).mode & 0o777]).toEqual(["new", 0o600]);
});

test("a folder, a missing folder and the program's own file are refused beforehand", () => {
  expect(() => checkOutput(folder, file)).toThrow("it is a folder");
  expect(() => checkOutput(join(folder, "absent", "a"), file)).toThrow("its folder does not exist");
  expect(() => checkOutput(file, file)).toThrow("the program's own file");
});
