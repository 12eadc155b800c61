import { KetraceError } from "../../support/errors.js";
import { currentScope, homeOf, type Change, type Scope } from "../core/scope.js";
import type { Core } from "./register-state.js";

/** The mark of a deleted variable. It is taken back after a branch or a loop, where the run-time check takes over. */
export class Deletion implements Change {
  private constructor(private readonly core: Core) {}

  static record(core: Core): void {
    refuseUnderConjugation(core);
    if (core.isDeleted) return;
    core.markDeleted(true);
    currentScope()?.changes.push(new Deletion(core));
  }

  /** What both arms of a branch deleted is deleted after it. */
  static repeatCommon(first: Scope, second: Scope): void {
    const deletedIn = ({ changes }: Scope): Core[] =>
      changes.flatMap((change) => (change instanceof Deletion ? [change.core] : []));
    const both = new Set(deletedIn(second));
    for (const core of deletedIn(first)) if (both.has(core)) Deletion.record(core);
  }

  undo(): void {
    this.core.markDeleted(false);
  }
}

/** The first function of a conjugation is undone, and nothing brings a freed qubit back. */
export function refuseUnderConjugation({ scope: birthplace, name }: Core): void {
  const home = birthplace && homeOf(birthplace);
  for (let scope = currentScope(); scope !== undefined && scope !== home; scope = scope.parent) {
    if (scope.unitary?.environment !== "conjugate" || scope.unitary === scope.parent?.unitary) continue;
    throw new KetraceError("delete-in-conjugation", `${name} is deleted by a computation that must be undone`, {
      notes: [{ text: "inside the first function of this conjugation", location: scope.location }],
      help: "delete it after the conjugation",
    });
  }
}
