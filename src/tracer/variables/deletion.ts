import { KetraceError } from "../../support/errors.js";
import { currentScope, owningScope, type Change, type Scope } from "../core/scope.js";
import type { RegisterState } from "./register-state.js";

/** Records a deletion. It is undone after a branch or a loop, where the run-time check takes over. */
export class Deletion implements Change {
  private constructor(private readonly state: RegisterState) {}

  static record(state: RegisterState): void {
    refuseUnderConjugation(state);
    if (state.isDeleted) return;
    state.markDeleted(true);
    currentScope()?.changes.push(new Deletion(state));
  }

  /** What both arms of a branch deleted is deleted after it. */
  static repeatCommon(first: Scope, second: Scope): void {
    const deletedIn = ({ changes }: Scope): RegisterState[] =>
      changes.flatMap((change) => (change instanceof Deletion ? [change.state] : []));
    const both = new Set(deletedIn(second));
    for (const state of deletedIn(first)) if (both.has(state)) Deletion.record(state);
  }

  undo(): void {
    this.state.markDeleted(false);
  }
}

/** The first function of a conjugation is inverted later, and freeing a qubit has no inverse. */
export function refuseUnderConjugation({ scope: birthplace, name }: RegisterState): void {
  const owner = birthplace && owningScope(birthplace);
  for (let scope = currentScope(); scope !== undefined && scope !== owner; scope = scope.parent) {
    if (scope.unitary?.environment !== "conjugate" || scope.unitary === scope.parent?.unitary) continue;
    throw new KetraceError("delete-in-conjugation", `${name} is deleted by a computation that must be undone`, {
      notes: [{ text: "inside the first function of this conjugation", location: scope.location }],
      help: "delete it after the conjugation",
    });
  }
}
