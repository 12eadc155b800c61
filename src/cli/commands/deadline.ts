import { runInNewContext } from "node:vm";
import { KetraceError } from "../../support/errors.js";

/** A run checks its own time limit and can report the line that it has reached. This leaves it time to do so. */
const GRACE_MS = 1000;
const LONGEST_MS = 2 ** 31 - 1;

/** Stops `action` even where no time limit is checked: in plain JavaScript, while tracing, and in a pass. */
export function withDeadline<Result>(timeoutMs: number | undefined, action: () => Result): Result {
  if (timeoutMs === undefined) return action();
  const timeout = Math.min(Math.ceil(timeoutMs) + GRACE_MS, LONGEST_MS);
  try {
    return runInNewContext("action()", { action }, { timeout, displayErrors: false }) as Result;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new KetraceError("timeout", `the program took longer than ${timeoutMs} ms`, {
      help: "look for a loop that never ends, or raise timeoutMs",
    });
  }
}
