import type { ConsoleLine } from "../protocol.js";
import { format } from "./inspect.js";

/** These limits keep the page responsive to the stop button when a program prints without end. */
const MAX_LINES = 2000;
const MAX_CHARACTERS = 500_000;

const LEVELS = {
  log: "log",
  info: "log",
  debug: "log",
  dir: "log",
  table: "log",
  warn: "warn",
  error: "error",
} as const;

/** Sends all that this worker prints to `print`. */
export function captureConsole(print: (line: ConsoleLine) => void): void {
  let [lines, characters] = [MAX_LINES, MAX_CHARACTERS];
  for (const [method, level] of Object.entries(LEVELS)) {
    console[method as keyof typeof LEVELS] = (...parts: unknown[]): void => {
      if (lines < 0 || characters < 0) return;
      const text = parts.length === 0 ? "" : format(parts);
      if (--lines >= 0) print({ level, text: text.slice(0, characters) });
      characters -= text.length;
      if (lines < 0 || characters < 0) print({ level: "warn", text: "… the rest of the output is left out" });
    };
  }
}
