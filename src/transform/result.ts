import { KetraceError } from "../support/errors.js";
import { registerSites } from "../support/location.js";

/** Which modules are staged: any, those that import ketrace or say `"use ketrace"`, or none. */
export type Coverage = "any" | "asking" | "none";

export interface RewriteOptions {
  /** Where the run-time helpers are, for ketrace's own modules. Such a module passes no locations along. */
  readonly library?: string;
  /** By default, `asking`. */
  readonly coverage?: Coverage;
  /**
   * - `always`, the default: the result is JavaScript for Node 20.
   * - `if-asked`: only an ES module that asks for the rewrite is translated. Any other keeps its syntax, types and all.
   * - `done`: the source is JavaScript that another tool has made, whatever the file's name says.
   */
  readonly translation?: "always" | "if-asked" | "done";
  /** Whether the result runs as CommonJS. A translation then turns imports into calls of `require`. */
  readonly isCommonJs?: boolean;
  /** Options for the translation, as a `tsconfig.json` spells them. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
  /** The source map of the source, as JSON, if a tool generated that. */
  readonly inputMap?: string;
}

export interface Diagnostic {
  readonly message: string;
  readonly line: number;
  readonly column: number;
}

export interface Rewritten {
  /** If translated, JavaScript for Node 20 and browsers: without types, `using` or decorators. */
  readonly code: string;
  /** A source map, as JSON. It is empty if the code is the source. */
  readonly map: string;
  /** False if the module was at most translated. */
  readonly isStaged: boolean;
  /** The syntax errors. If there are any, there is no code. */
  readonly diagnostics: readonly Diagnostic[];
}

export function requireValid({ diagnostics: [first] }: Rewritten, source: string, file: string): void {
  if (first === undefined) return;
  const [location] = registerSites(file, source, [first.line, first.column]);
  throw new KetraceError("syntax-error", first.message, { location, help: "correct the source at this place" });
}
