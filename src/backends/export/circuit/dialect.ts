import { KetraceError } from "../../../support/errors.js";
import type { Location } from "../../../support/location.js";
import type { OperationTerm } from "./terms.js";

/** What a format can express. */
export interface Dialect {
  readonly name: string;
  /** A loop of up to this many iterations is unrolled. */
  readonly unrollUpTo: number;
  /** The loops that it has. `retry` is a `while` loop that carries no value between iterations. */
  readonly loops: "any" | "retry" | "none";
  /** Set if a qubit operand must be a constant. */
  readonly constantWires?: boolean;
  /** Set if it can call a function that the consumer provides. */
  readonly hasExterns?: boolean;
  /** Whether the format computes this operation as JavaScript does. A format without arithmetic omits this. */
  readonly supports?: (operation: OperationTerm) => boolean;
}

export function notExportable({ name }: Dialect, what: string, help: string, location?: Location): KetraceError {
  return new KetraceError("not-exportable", `${name} cannot express ${what}`, { help, location });
}

export const MAX_STATEMENTS = 2 ** 21;

export function exportTooLarge(limit: string): KetraceError {
  return new KetraceError("export-too-large", `writing this program out takes more than ${limit}`, {
    help: "use smaller arguments, or toQasm3, which keeps loops",
  });
}
