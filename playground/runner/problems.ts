import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { KetraceError } from "../../src/support/errors.js";
import type { Position } from "../../src/support/location.js";
import { PROGRAM_FILE, REWRITTEN_FILE, type EditorPosition, type Problem } from "../protocol.js";
import { inspect } from "./inspect.js";

/** An error in one of the input fields. */
export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.summary);
  }
}

/** Turns what a program throws into problems with positions in the editor. */
export class Problems {
  /** The names of the rewritten code. Some browsers know a module by its URL alone. */
  readonly rewrittenFiles = [REWRITTEN_FILE];
  private map: TraceMap | undefined;

  useMap(map: string): void {
    this.map = new TraceMap(map);
  }

  private placeOf(position: Position | undefined): EditorPosition | undefined {
    if (position === undefined) return undefined;
    const { file, line, column } = position;
    if (file === PROGRAM_FILE) return { line, column };
    if (this.map === undefined || !this.rewrittenFiles.includes(file)) return undefined;
    const original = originalPositionFor(this.map, { line, column: Math.max(0, column - 1) });
    return original.line === null ? undefined : { line: original.line, column: original.column + 1 };
  }

  readonly of = (error: unknown): Problem => {
    if (error instanceof Refusal) return error.problem;
    if (!(error instanceof Error)) return { code: "error", summary: `the program threw ${inspect(error)}` };
    const place = this.placeOnStack(error);
    if (!(error instanceof KetraceError)) return { code: String(error.name), summary: String(error.message), place };
    const { code, summary, help, position, notes } = error;
    return {
      code,
      summary,
      help,
      place: this.placeOf(position) ?? place,
      notes: notes.map((note) => ({ text: note.text, place: this.placeOf(note.position) })),
    };
  };

  private placeOnStack({ stack }: Error): EditorPosition | undefined {
    return [...String(stack).matchAll(/[ (@]([^\s(@]+):(\d+):(\d+)\)?$/gm)]
      .map(([, file, line, column]) => this.placeOf({ file, line: Number(line), column: Number(column) }))
      .find(Boolean);
  }
}
