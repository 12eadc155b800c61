import { requireFunction } from "./arguments.js";
import { formatDiagnostic, KetraceError, type ErrorDetails } from "./errors.js";
import { currentLocation, formatPosition, type Position } from "./location.js";

/** Something in a program that runs, but that may not do what its author meant. */
export interface KetraceWarning {
  /** Names the cause, as in `frozen-random`. It is stable across releases; the wording is not. */
  readonly code: string;
  /** The cause, the place and the fix, laid out as an error's are. */
  readonly message: string;
  /** The user's file, line and column. */
  readonly position: Position | undefined;
}

/** Receives warnings. */
export type WarningHandler = (warning: KetraceWarning) => void;

/** Delivers each warning once, by its code and its place. */
export class Warnings {
  private readonly delivered = new Set<string>();

  constructor(readonly handler: WarningHandler) {}

  /** With `KETRACE_STRICT=1` this throws the warning as an error, every time. */
  readonly warn = (code: string, summary: string, details: ErrorDetails): void => {
    if (globalThis.process?.env?.KETRACE_STRICT === "1") throw new KetraceError(code, summary, details);
    const position = details.location?.position ?? currentLocation().position;
    const key = `${code} ${position === undefined ? summary : formatPosition(position)}`;
    if (this.delivered.has(key)) return;
    this.delivered.add(key);
    this.handler({ code, message: formatDiagnostic("warning", new KetraceError(code, summary, details)), position });
  };
}

/** The handlers that users have installed, of which the last is in force. */
const installed: Warnings[] = [];

/** Passes a warning to the handler that is in force, which is `console.warn` by default. */
export function deliver(warning: KetraceWarning): void {
  if (installed.length === 0) console.warn(warning.message);
  else installed.at(-1)!.handler(warning);
}

const byDefault = new Warnings(deliver);

export function warningsInForce(): Warnings {
  return installed.at(-1) ?? byDefault;
}

/** Sends warnings to `handler` in place of `console.warn`, once for each code and place. Returns a function that ends this. */
export function onWarning(handler: (warning: KetraceWarning) => void): () => void {
  requireFunction("the argument of onWarning", handler);
  const entry = new Warnings(handler);
  installed.push(entry);
  return () => void (installed.includes(entry) && installed.splice(installed.indexOf(entry), 1));
}
