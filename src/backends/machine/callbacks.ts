// The simulators keep scratch space between gates, which a second run would overwrite. So the user's code that a run
// calls may not start one.

import { KetraceError } from "../../support/errors.js";

type CallbackKind = "progress report" | "host function";

let running: CallbackKind | undefined;

/** Calls the user's code in the middle of a run. */
export function duringCallback<Result>(kind: CallbackKind, callback: () => Result): Result {
  const outer = running;
  running = kind;
  try {
    return callback();
  } finally {
    running = outer;
  }
}

export function refuseRunInCallback(): void {
  if (running === undefined) return;
  if (running === "host function") {
    throw new KetraceError("run-in-host-call", "a program cannot be run inside a host function", {
      help: "call it from the traced code, and pass its result to the host function",
    });
  }
  throw new KetraceError("run-in-progress-report", "a program cannot be run inside onProgress", {
    help: "run it before or after the one that is reporting",
  });
}
