import { KetraceError } from "../support/errors.js";
import { registerSites } from "../support/location.js";

export interface RewriteOptions {
  /** Where the run-time helpers are, for ketrace's own modules. Such a module passes no locations along. */
  readonly library?: string;
}

export interface Diagnostic {
  readonly message: string;
  readonly line: number;
  readonly column: number;
}

export interface Rewritten {
  /** JavaScript for Node 20 and browsers: without types, `using` or decorators. */
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: string;
  /** False if the module does not ask for the rewrite, and was only translated. */
  readonly isStaged: boolean;
  /** The syntax errors. If there are any, there is no code. */
  readonly diagnostics: readonly Diagnostic[];
}

export function requireValid({ diagnostics: [first] }: Rewritten, source: string, file: string): void {
  if (first === undefined) return;
  const [location] = registerSites(file, source, [first.line, first.column]);
  throw new KetraceError("syntax-error", first.message, { location, help: "correct the source at this place" });
}
