import { currentLocation, formatPosition, sourceLine, type Location, type Position } from "./location.js";

/** A second place that bears on an error. */
export interface ErrorNote {
  readonly text: string;
  readonly position: Position | undefined;
}

export interface ErrorDetails {
  /** The cure. */
  readonly help: string;
  /** By default, the user's line on the stack. */
  readonly location?: Location;
  readonly notes?: readonly { readonly text: string; readonly location: Location | undefined }[];
}

/** Every error that ketrace raises. `code` is stable across releases; the wording is not. */
export class KetraceError extends Error {
  override readonly name = "KetraceError";
  /** Names the cause, as in `dirty-qubit`. */
  readonly code: string;
  /** The cause in one line, without places or help. */
  readonly summary: string;
  /** The cure. */
  readonly help: string;
  /** Other places that bear on it. */
  readonly notes: readonly ErrorNote[];
  /** The user's file, line and column. */
  position: Position | undefined;

  /** @internal */
  constructor(code: string, summary: string, { help, location, notes = [] }: ErrorDetails) {
    super();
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

/** Errors placed by the stack alone. While a program runs, that shows who ran it and not which op failed. */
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

function render(error: KetraceError): void {
  const lines = [`error[${error.code}]: ${error.summary}`];
  if (error.position !== undefined) lines.push(`  ${formatPosition(error.position)}`, ...frameOf(error.position));
  for (const { text, position } of error.notes) {
    lines.push(position === undefined ? `  ${text}` : `  ${formatPosition(position)}   ${text}`);
    if (position !== undefined && position.line !== error.position?.line) lines.push(...frameOf(position));
  }
  lines.push(`help: ${error.help}`);
  const frames = (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line));
  error.message = lines.join("\n");
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
}

/** Blames the innermost op with a place in user code, as the error passes up through the running program. */
export function locateError(error: unknown, location: Location | undefined): unknown {
  if (error instanceof KetraceError && provisional.has(error) && location?.position !== undefined) {
    provisional.delete(error);
    error.position = location.position;
    render(error);
  }
  return error;
}

/** Engines differ in its class and its words. */
export function isStackOverflow(error: unknown): boolean {
  return (
    error instanceof Error && !(error instanceof KetraceError) && /call stack|too much recursion/i.test(error.message)
  );
}
