import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { paint, withProgressBar } from "../../../src/cli/output/terminal.js";

function terminal(fields = {}) {
  const written: string[] = [];
  return { written, isTTY: true, columns: 80, hasColors: () => true, write: (text) => written.push(text), ...fields };
}

beforeEach(() => void vi.stubEnv("TERM", "xterm").stubEnv("NO_COLOR", ""));
afterEach(() => void vi.unstubAllEnvs());

test("the bar shows after a second, and is cleared also when the run fails", () => {
  const stream = terminal();
  const run = (onProgress) => {
    onProgress({ elapsedMs: 999, fraction: 0.4 });
    onProgress({ elapsedMs: 1200, fraction: 0.5 });
    throw new Error("failed");
  };
  expect(() => withProgressBar(stream, run)).toThrow("failed");
  expect(stream.written).toEqual([`\r\x1b[K${"█".repeat(15)}${"░".repeat(15)}  50%  1.2 s`, "\r\x1b[K"]);
});

test("a quick run writes nothing, and a pipe is not reported to", () => {
  const stream = terminal();
  withProgressBar(stream, (onProgress) => onProgress({ elapsedMs: 20, fraction: 1 }));
  expect(stream.written).toEqual([]);
  expect(withProgressBar(terminal({ isTTY: false }), (onProgress) => onProgress)).toBeUndefined();
});

test("the bar fits a narrow terminal", () => {
  const stream = terminal({ columns: 20 });
  withProgressBar(stream, (onProgress) => onProgress({ elapsedMs: 5000, fraction: 0.9 }));
  expect(stream.written[0].replace("\r\x1b[K", "")).toHaveLength(19);
});

test("only a terminal gets colour, and none with NO_COLOR", () => {
  expect(paint(terminal(), "a b", /b/, "green")).toBe("a \x1b[32mb\x1b[0m");
  expect(paint(terminal({ isTTY: false }), "a b", /b/, "green")).toBe("a b");
  vi.stubEnv("NO_COLOR", "1");
  expect(paint(terminal(), "a b", /b/, "green")).toBe("a b");
});
