import { isLoop } from "../../ir/analysis/value-flow.js";
import { Effect, OPS } from "../../ir/op-table.js";
import type { ClassicalOpName, LoweredName, MarkerName, Op, Routine } from "../../ir/program.js";
import { isConstant, isQuantumType, quantumAmong, type Operand } from "../../ir/values.js";
import { definitionsIn, forEachOp } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";

// Tracks which qubits are known, at trace time, to have been touched since their allocation or their last reset.

/** One qubit of an allocation, all of them, or some that are known only at run time. */
export type AllocationPart = number | "all" | "unknown";

/** Records a function that reverts a change. */
type UndoLog = (undo: () => void) => void;

/** The touched qubits of one allocation. */
export class TouchedQubits {
  /** The state of every qubit but the `exceptions`. */
  private rest: boolean;
  private exceptions = new Set<number>();
  private somewhere = false;

  constructor(touched: boolean) {
    this.rest = touched;
  }

  /** `size` is that of the allocation, if the trace knows it. */
  isTouched(part: AllocationPart, size?: number): boolean {
    if (part === "unknown") return false;
    if (part !== "all") return this.rest !== this.exceptions.has(part);
    return this.somewhere || (this.rest ? this.exceptions.size !== size : this.exceptions.size > 0);
  }

  /** A reset of unknown qubits, as in a loop over them all, counts as a reset of all. */
  mark(part: AllocationPart, touched: boolean, log: UndoLog): void {
    const { rest, exceptions, somewhere } = this;
    if (typeof part === "number") {
      if (this.isTouched(part) === touched) return;
      const toggle = (): void => void (exceptions.delete(part) || exceptions.add(part));
      toggle();
      return log(toggle);
    }
    const isUnknownUse = part === "unknown" && touched;
    if (isUnknownUse ? somewhere : rest === touched && exceptions.size === 0 && !somewhere) return;
    this.somewhere = isUnknownUse;
    if (!isUnknownUse) [this.rest, this.exceptions] = [touched, new Set()];
    log(() => void ([this.rest, this.exceptions, this.somewhere] = [rest, exceptions, somewhere]));
  }
}

export type PartVisitor = (usage: TouchedQubits, part: AllocationPart, size?: number) => void;

/** A reference to qubits that can list the allocations that they belong to. */
export interface TracedReference {
  visitParts(visit: PartVisitor): void;
}

/** The reference through which each quantum value was last read. */
export const tracedReferences = new WeakMap<Operand, TracedReference>();

/** For the qubits that calls have returned: whether the callee left them touched. */
export const callResults = new WeakMap<Operand, boolean>();

/** Records the uses of an op that is being emitted. The ops in an environment were already recorded one by one. */
export function recordUses(op: Op, log: UndoLog): void {
  const note = (inner: Op): void =>
    forEachUse(inner, (operand, touched) =>
      tracedReferences.get(operand)?.visitParts((usage, part) => usage.mark(part, touched, log)),
    );
  note(op);
  if (OPS[op.name].effects & Effect.quantum) return;
  for (const region of op.regions) forEachOp(region, note);
  if (op.name !== "call") return;
  const { callee } = op.attributes;
  op.results.forEach((result, index) => {
    if (result.type === "qubits") callResults.set(result, leavesTouched(callee, index));
  });
}

function forEachUse(op: Op, visit: (operand: Operand, touched: boolean) => void): void {
  if (op.name === "call") {
    const { callee } = op.attributes;
    op.operands.forEach((operand, index) => {
      const touched = isQuantumType(operand.type) ? summaryOf(callee).get(callee.body.parameters[index]) : undefined;
      if (touched !== undefined) visit(operand, touched);
    });
  } else if (op.name === "gate" || op.name === "measure" || op.name === "control" || op.name === "reset") {
    for (const operand of op.operands) if (isQuantumType(operand.type)) visit(operand, op.name !== "reset");
  } else if (!isLoop(op)) {
    op.name satisfies ClassicalOpName | MarkerName | LoweredName | "allocate" | "free" | "cond" | "rus" | "sample";
  }
}

function leavesTouched(routine: Routine, index: number): boolean {
  return summaryOf(routine).get(routine.body.yields[index]) ?? true;
}

/** For a routine's parameters and the registers that it creates: true if last touched, and false if last reset. */
const summaryOf: (routine: Routine) => ReadonlyMap<Operand, boolean> = memoize(({ body }: Routine) => {
  const definitions = definitionsIn(body);
  const summary = new Map<Operand, boolean>();
  // The alias analysis would not do here: it cannot tell `at(-1)` from `at(i)`, and only the second may reset them all.
  const use = (operand: Operand, touched: boolean): void => {
    const op = definitions.get(operand);
    if (op?.name === "join") return op.operands.forEach((part) => use(part, touched));
    if (op?.name !== "qubit" && op?.name !== "slice") return void summary.set(operand, touched);
    // A reset of a fixed part of a register says nothing about the rest.
    if (touched || !op.operands.slice(1).every(isConstant)) use(op.operands[0], touched);
  };
  forEachOp(body, (op) => {
    if (op.name === "allocate") summary.set(op.results[0], false);
    if (op.name === "call")
      op.results.forEach((result, index) => summary.set(result, leavesTouched(op.attributes.callee, index)));
    // A loop reads its carried values under other names, so they count as touched.
    if (isLoop(op)) for (const operand of quantumAmong(op.operands)) use(operand, true);
    forEachUse(op, use);
  });
  return summary;
});
