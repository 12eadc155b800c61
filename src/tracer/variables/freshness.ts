import { KetraceError } from "../../support/errors.js";
import { findScope } from "../core/scope.js";
import { qubitsOf, type Register } from "./register.js";

/** The option of methods that expect untouched qubits. */
export interface DirtinessOption {
  /** Applies the gates even to qubits that have been touched. */
  readonly permitDirtiness?: boolean;
}

function isInEnvironment(): boolean {
  return findScope((scope) => scope.kind === "environment" || scope === scope.routine)?.kind === "environment";
}

/** Refuses a variable that the trace shows to have been touched since its allocation or its last reset. */
export function requireFresh(action: string, variable: Register, { permitDirtiness }: DirtinessOption): void {
  const qubits = qubitsOf(variable);
  if (permitDirtiness || isInEnvironment()) return;
  qubits.visitParts((usage, place, size) => {
    if (!usage.isTouched(place, size)) return;
    throw new KetraceError("touched-qubits", `${action} needs |0⟩, and ${variable.name} has been touched`, {
      help: "reset it first, or pass { permitDirtiness: true } to apply the gates anyway",
    });
  });
}
