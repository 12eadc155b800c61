import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { isStackOverflow, KetraceError } from "../../support/errors.js";
import { LIBRARY_FOLDER } from "../../transform/node/package.js";
import { paint } from "./terminal.js";

/** The program, or its file, is at fault. */
const EXIT_FAILURE = 1;
/** The command line is at fault. */
export const EXIT_USAGE = 2;

function textOf(error: unknown): string {
  if (!(error instanceof Error)) return `error: the program threw ${String(error)}`;
  // The test is on the text, because an error from the loader's thread arrives as a copy of another class.
  if (error.message.startsWith("error[")) return error.message;
  const place = [...(error.stack ?? "").matchAll(/^\s+at (?:async )?(?:[^(\n]* \()?(.+:\d+:\d+)\)?$/gm)]
    .map(([, at]) => (at.startsWith("file:") ? fileURLToPath(at) : at))
    .find((at) => !at.includes("node:") && !at.startsWith(LIBRARY_FOLDER));
  const help = isStackOverflow(error) ? "\nhelp: look for recursion that never ends" : "";
  return `error: ${error.name === "Error" ? "" : `${error.name}: `}${error.message}${place ? `\n  ${place}` : ""}${help}`;
}

function colour(text: string): string {
  const marked = paint(process.stderr, text, /^error(?:\[[\w-]+\])?:|(?<=\| *)\^$/gm, "red");
  return paint(process.stderr, marked, /^help:/m, "cyan");
}

const FLAGS = Object.entries({
  timeoutMs: "--timeout",
  maxMemoryBytes: "--max-memory",
  shots: "--shots",
  simulator: "--simulator",
  threads: "--threads",
  measBehavior: "--meas-behavior",
  maxPasses: "--max-passes",
});

/** The help of a library error names options. This adds the flags that set them. */
export function withFlagsNamed<Result>(command: Command, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof KetraceError) || error.code === "unknown-option") throw error;
    const flags = FLAGS.filter(
      ([option, flag]) => error.help.includes(option) && command.options.some(({ long }) => long === flag),
    );
    if (flags.length > 0) error.message += ` (here: ${flags.map(([, flag]) => flag).join(", ")})`;
    throw error;
  }
}

/** Prints an error with the user's line and no stack trace, unless `KETRACE_DEBUG` is set. Returns the exit code. */
export function report(error: unknown): number {
  const text = process.env.KETRACE_DEBUG && error instanceof Error ? String(error.stack) : textOf(error);
  process.stderr.write(`${colour(text.replaceAll(` ${process.cwd()}${sep}`, " "))}\n`);
  return EXIT_FAILURE;
}
