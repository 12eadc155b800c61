// The messages between the page and its two workers. They are plain data, and no string in them is markup.

/** A program and its inputs, as they were typed. */
export interface Program {
  readonly source: string;
  readonly args: string;
  readonly shots: string;
  readonly seed: string;
}

export type Field = Exclude<keyof Program, "source">;

/** A position in the editor. Lines and columns count from 1. */
export interface EditorPosition {
  readonly line: number;
  readonly column: number;
}

export interface Problem {
  /** A `KetraceError`'s code, or the class of any other error. */
  readonly code: string;
  readonly summary: string;
  readonly help?: string;
  readonly place?: EditorPosition;
  readonly notes?: readonly { readonly text: string; readonly place?: EditorPosition }[];
  /** The input that is at fault. */
  readonly field?: Field;
}

export type Answer<Value> = { readonly value: Value } | { readonly problem: Problem };

export interface Compiled {
  readonly code: string;
  readonly map: string;
  /** The parameters of the default export, as in `size = 5`. */
  readonly parameters: string;
}

export interface Stage {
  readonly name: string;
  /** The IR after the pass. Absent if the pass changed nothing. */
  readonly text?: string;
  /** The lines from before and after the pass, and for each a sign: "+", "-" or a space. */
  readonly diff?: { readonly text: string; readonly signs: string };
}

export interface Bars {
  readonly kind: "bars";
  readonly figures: readonly (readonly [name: string, value: string])[];
  readonly columns: readonly [label: string, value: string];
  /** A share is the length of a bar, from 0 to 1. */
  readonly rows: readonly { readonly label: string; readonly value: string; readonly share: number }[];
  readonly note?: string;
}

export type Content =
  | Bars
  | { readonly kind: "picture"; readonly text: string }
  | { readonly kind: "code"; readonly language: "javascript" | "assembly"; readonly text: string }
  | { readonly kind: "stages"; readonly stages: readonly Stage[] };

export interface ViewRequest {
  readonly view: "histogram" | "circuit" | "ir" | "javascript" | "counts" | "exports";
  /** The value of each switch of the tab. */
  readonly choices: readonly string[];
  /** How many characters fit in a line of the panel. */
  readonly columns: number;
}

export interface ConsoleLine {
  readonly level: "log" | "warn" | "error";
  readonly text: string;
}

/** A message that a worker sends without a request. */
export type Notice = { readonly line: ConsoleLine } | { readonly fraction: number } | { readonly fatal: Problem };

/** The worker that rewrites. It runs none of the program, so one serves the whole visit. */
export interface Compiler {
  compile(source: string): Compiled;
}

/** The worker that runs. Each run has a new one. */
export interface Runner {
  /** Runs the module and traces its default export. OpenQASM has no `compiled`. */
  load(request: { program: Program; compiled: Compiled | undefined }): Promise<"program" | "script">;
  show(request: ViewRequest): Content;
}

export interface Question {
  readonly id: number;
  readonly method: string;
  readonly request: unknown;
}

export type Reply = { readonly id: number; readonly answer: Answer<unknown> } | Notice;

/** The name that errors give the editor's text. */
export const PROGRAM_FILE = "program.ts";

/** The name that stacks give the rewritten code. A browser applies no source map to them. */
export const REWRITTEN_FILE = "program.js";

export function isQasm(source: string): boolean {
  return /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*OPENQASM\s+\d/.test(source);
}
