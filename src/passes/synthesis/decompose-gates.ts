import type { Builder } from "../../ir/builder.js";
import { GATES, type GateName } from "../../ir/gates.js";
import { gateParts, type GateParts } from "../../ir/operands.js";
import type { Control, Op, OpOf } from "../../ir/program.js";
import { constant, isConstant, sameOperand, TRUE, type Operand } from "../../ir/values.js";
import { defineRoutinePass, type Pass } from "../core/pass.js";
import { rewriteOps } from "../core/rewriter.js";

/**
 * Leaves only gates with at most one control, and Toffolis. Every control is one qubit, on |1⟩, and `rccx`, `and` and
 * `unand` are expanded. n controls cost O(n) gates and fewer than n clean temporaries. Phases are kept exactly.
 */
export const decomposeGates: Pass = decomposition("decompose-gates", "unitary");

/** The same, but each AND is undone by a measurement, which takes no T gate. It needs a lowered program. */
export const decomposeGatesByMeasurement: Pass = decomposition("decompose-gates-by-measurement", "measured");

/** The same, but `rccx`, `and` and `unand` stay whole, and the ladders are made of them. */
export const decomposeToToffolis: Pass = decomposition("decompose-to-toffolis", "whole");

/** How `rccx`, `and` and `unand` are emitted. */
type ToffoliMode = "unitary" | "measured" | "whole";

function decomposition(name: string, toffolis: ToffoliMode): Pass {
  return defineRoutinePass(name, (body) =>
    rewriteOps(body, isComposite, ({ operands, attributes }, out) => {
      const parts = gateParts({ operands: operands.map(out.use), attributes });
      // No single gate of the expansion has all the qubits, so none would detect a repeated one.
      out.emit("check", [...parts.targets, ...parts.controls.map(({ qubits }) => qubits)], {});
      new Decomposer(out, toffolis).gate(attributes.gate, parts);
      return [];
    }),
  );
}

function controlsAllowed(gate: GateName): number {
  return GATES[gate].cost.length - 1;
}

function isComposite(op: Op): op is OpOf<"gate"> {
  if (op.name !== "gate") return false;
  const { controls } = gateParts(op);
  return (
    GATES[op.attributes.gate].factors !== undefined ||
    controls.length > controlsAllowed(op.attributes.gate) ||
    controls.some(({ qubits, state }) => qubits.type !== "qubit" || !sameOperand(state, TRUE))
  );
}

const onOne = (qubits: Operand): Control => ({ qubits, state: TRUE });

/** A gate without its controls. */
type BaseGate = Omit<GateParts, "controls"> & { readonly gate: GateName };

class Decomposer {
  constructor(
    private readonly out: Builder,
    private readonly toffolis: ToffoliMode,
  ) {}

  gate(gate: GateName, { angles, targets, controls }: GateParts): void {
    const { factors } = GATES[gate];
    if ((gate === "rccx" || gate === "and" || gate === "unand") && controls.length === 0)
      return this.toffoli(gate, targets);
    for (const control of controls) this.flipZeros(control);
    const qubits = controls.map((control) => control.qubits);
    if (factors !== undefined) {
      for (const factor of factors) {
        const own = factor.states.map((state, index) => ({ qubits: targets[index], state: constant(state) }));
        this.gate(factor.gate, { angles: [], targets: targets.slice(-1), controls: [...own, ...qubits.map(onOne)] });
      }
    } else if (qubits.every(({ type }) => type === "qubit")) {
      this.underListed({ gate, angles, targets }, qubits);
    } else {
      this.underRegister({ gate, angles, targets }, this.out.emit("join", qubits, {})[0]);
    }
    for (const control of controls) this.flipZeros(control);
  }

  private flipZeros({ qubits, state }: Control): void {
    if (sameOperand(state, TRUE)) return;
    const { out } = this;
    const flipIfZero = (qubit: Operand, index: Operand): void => {
      const flip = (): void => out.gate("x", [], [qubit]);
      if (isConstant(state) && state.type === "boolean") return flip();
      if (state.type === "boolean") return void out.cond(state, () => {}, flip);
      const shifted = out.math("shr", out.math("toBigInt", state), out.math("toBigInt", index));
      out.cond(out.math("toBoolean", out.math("and", shifted, constant(1n))), () => {}, flip);
    };
    if (qubits.type === "qubit") return flipIfZero(qubits, constant(0));
    out.loop(0, out.size(qubits), 1, (index) => flipIfZero(out.qubit(qubits, index), index));
  }

  /** A ladder of ANDs combines the controls until the gate can take the rest. */
  private underListed({ gate, angles, targets }: BaseGate, controls: readonly Operand[]): void {
    const rungs = controls.length - controlsAllowed(gate);
    if (rungs <= 0) return this.out.gate(gate, angles, targets, controls.map(onOne));
    if (gate === "gphase")
      return this.underListed({ gate: "p", angles, targets: controls.slice(-1) }, controls.slice(0, -1));
    const ladder = this.out.allocate(rungs, "ladder");
    const partial = [controls[0], ...Array.from({ length: rungs }, (_, at) => this.out.qubit(ladder, at))];
    for (let rung = 0; rung < rungs; rung++) this.rung("and", partial[rung], controls[rung + 1], partial[rung + 1]);
    this.out.gate(gate, angles, targets, [partial[rungs], ...controls.slice(rungs + 1)].map(onOne));
    for (let rung = rungs - 1; rung >= 0; rung--)
      this.rung("unand", partial[rung], controls[rung + 1], partial[rung + 1]);
    this.out.emit("free", [ladder], {});
  }

  /** The gates of `underListed`, for a number of controls that is known only at run time. */
  private underRegister({ gate, angles, targets }: BaseGate, controls: Operand): void {
    const { out } = this;
    const size = out.size(controls);
    const last = (): Operand => out.qubit(controls, -1);
    const fromCount = (count: number): void => {
      if (count < Math.max(1, controlsAllowed(gate))) {
        const direct = (): void => out.gate(gate, angles, targets, count === 0 ? [] : [onOne(last())]);
        return void out.cond(out.math("eq", size, count), direct, () => fromCount(count + 1));
      }
      if (gate === "gphase") {
        const phase: BaseGate = { gate: "p", angles, targets: [last()] };
        return this.underRegister(phase, out.emit("slice", [controls, constant(0), constant(-1)], {})[0]);
      }
      const rungs = out.math("sub", size, count);
      const ladder = out.allocate(rungs, "ladder");
      const [partial] = out.emit("join", [out.qubit(controls, 0), ladder], {});
      const climb = (kind: "and" | "unand") => (rung: Operand) => {
        const next = out.math("add", rung, 1);
        this.rung(kind, out.qubit(partial, rung), out.qubit(controls, next), out.qubit(partial, next));
      };
      out.loop(0, rungs, 1, climb("and"));
      out.gate(gate, angles, targets, [out.qubit(partial, rungs), ...(count > 1 ? [last()] : [])].map(onOne));
      out.loop(out.math("sub", rungs, 1), -1, -1, climb("unand"));
      out.emit("free", [ladder], {});
    };
    fromCount(0);
  }

  /** The phases of a pair of relative-phase Toffolis cancel, since what lies between only reads their qubits. */
  private rung(kind: "and" | "unand", ...qubits: Operand[]): void {
    this.toffoli(this.toffolis === "unitary" ? "rccx" : kind, qubits);
  }

  /** Emits a cheap Toffoli. In Clifford and T gates, `and` and `unand` rely on their promise of a zero target. */
  private toffoli(kind: "rccx" | "and" | "unand", qubits: readonly Operand[]): void {
    const { out, toffolis } = this;
    if (toffolis === "whole") return out.gate(kind, [], qubits);
    const [first, second, target] = qubits;
    const apply = (gate: GateName, control?: Operand): void =>
      out.gate(gate, [], [target], control && [onOne(control)]);

    if (kind === "unand" && toffolis === "measured") {
      // Gidney, arXiv:1709.06648.
      apply("h");
      const [outcome] = out.emit("measure", [target], { types: ["boolean"] });
      out.cond(outcome, () => {
        out.gate("z", [], [second], [onOne(first)]);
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
}
