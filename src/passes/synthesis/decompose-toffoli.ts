import type { Builder } from "../../ir/builder.js";
import type { GateName } from "../../ir/gates.js";
import { TRUE, type Operand } from "../../ir/values.js";

export type Toffoli = "rccx" | "and" | "unand";

export function isToffoli(gate: GateName): gate is Toffoli {
  return gate === "rccx" || gate === "and" || gate === "unand";
}

/** Emits a cheap Toffoli in Clifford and T gates. `and` and `unand` rely on their promise of a zero target. */
export function emitToffoli(out: Builder, kind: Toffoli, qubits: readonly Operand[], measures: boolean): void {
  const [first, second, target] = qubits;
  const apply = (gate: "h" | "s" | "sdg" | "t" | "tdg" | "x", control?: Operand): void =>
    out.gate(gate, [], [target], control && [{ qubits: control, state: TRUE }]);

  if (kind === "unand" && measures) {
    // Gidney, arXiv:1709.06648.
    apply("h");
    const [outcome] = out.emit("measure", [target], { types: ["boolean"] });
    out.cond(outcome, () => {
      out.gate("z", [], [second], [{ qubits: first, state: TRUE }]);
      apply("x");
    });
    return;
  }

  // Maslov, arXiv:1508.03273. On a zero target it leaves the phase i with the result 1, which S† removes.
  if (kind === "unand") apply("s");
  apply("h");
  apply("t");
  apply("x", second);
  apply("tdg");
  apply("x", first);
  apply("t");
  apply("x", second);
  apply("tdg");
  apply("h");
  if (kind === "and") apply("sdg");
}
