import { runInNewContext } from "node:vm";
import { KetraceError } from "../../support/errors.js";

/** A run watches its own clock, and can name the line that it is at. This gives it the time to do so. */
const GRACE_MS = 1000;
const LONGEST_MS = 2 ** 31 - 1;

/** Stops `action` also where no clock is read: in plain JavaScript, while tracing, and in a pass. */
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
