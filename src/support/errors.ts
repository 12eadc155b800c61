import { currentLocation, formatPosition, sourceLine, type Location, type Position } from "./location.js";

/** Another position that is relevant to an error. */
export interface ErrorNote {
  readonly text: string;
  readonly position: Position | undefined;
}

export interface ErrorDetails {
  /** How to fix the error. */
  readonly help: string;
  /** By default, the user's line on the stack. */
  readonly location?: Location;
  readonly notes?: readonly { readonly text: string; readonly location: Location | undefined }[];
  /** What the user's code threw. */
  readonly cause?: unknown;
}

/** Every error that ketrace raises. `code` is stable across releases; the wording is not. */
export class KetraceError extends Error {
  override readonly name = "KetraceError";
  /** Names the cause, as in `dirty-qubit`. */
  readonly code: string;
  /** The cause in one line, without positions or help. */
  readonly summary: string;
  /** How to fix the error. */
  readonly help: string;
  /** Other positions that are relevant to the error. */
  readonly notes: readonly ErrorNote[];
  /** The user's file, line and column. */
  position: Position | undefined;

  /** @internal */
  constructor(code: string, summary: string, { help, location, notes = [], cause }: ErrorDetails) {
    super(undefined, cause === undefined ? undefined : { cause });
    this.code = code;
    this.summary = summary;
    this.help = help;
    this.notes = notes.map((note) => ({ text: note.text, position: note.location?.position }));
    this.position = location?.position;
    if (this.position === undefined) {
      this.position = currentLocation().position;
      provisional.add(this);
    }
    render(this);
  }
}

/** Errors that were located only by the stack. While a program runs, that shows its caller and not the failed op. */
const provisional = new WeakSet<KetraceError>();

/** How much of a long line is shown on each side of the column. */
const FRAME_REACH = 100;

/** The line of source at a position, with a caret under its column. */
function frameOf(position: Position): string[] {
  const text = sourceLine(position);
  if (text === undefined) return [];
  const column = position.column - 1;
  const before = text
    .slice(Math.max(0, column - FRAME_REACH), column)
    .trimStart()
    .replaceAll("\t", " ");
  const gutter = String(position.line);
  return [
    `    ${gutter} | ${before}${text.slice(column, column + FRAME_REACH).trimEnd()}`,
    `    ${" ".repeat(gutter.length)} | ${" ".repeat(before.length)}^`,
  ];
}

/** The cause, the places with their lines of source, and the fix. */
export function formatDiagnostic(severity: "error" | "warning", error: KetraceError): string {
  const lines = [`${severity}[${error.code}]: ${error.summary}`];
  if (error.position !== undefined) lines.push(`  ${formatPosition(error.position)}`, ...frameOf(error.position));
  for (const { text, position } of error.notes) {
    lines.push(position === undefined ? `  ${text}` : `  ${formatPosition(position)}   ${text}`);
    if (position !== undefined && position.line !== error.position?.line) lines.push(...frameOf(position));
  }
  return [...lines, `help: ${error.help}`].join("\n");
}

function render(error: KetraceError): void {
  const frames = (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line));
  error.message = formatDiagnostic("error", error);
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
}

/** Locates an error at the innermost op that comes from user code, as the error propagates through a running program. */
export function locateError(error: unknown, location: Location | undefined): unknown {
  if (error instanceof KetraceError && provisional.has(error) && location?.position !== undefined) {
    provisional.delete(error);
    error.position = location.position;
    render(error);
  }
  return error;
}

/** Engines differ in the class and the wording of this error. */
export function isStackOverflow(error: unknown): boolean {
  return (
    error instanceof Error && !(error instanceof KetraceError) && /call stack|too much recursion/i.test(error.message)
  );
}
