import type { FixedQubit } from "../../ir/analysis/qubit-references.js";
import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import { isQuantumType } from "../../ir/values.js";
import { getOrCreate } from "../../support/memoize.js";
import type { FixedQubitOf } from "../core/pass.js";

/** The ops of a region being rebuilt. It tracks the last op on each qubit, so a gate can find its predecessor. */
export class GateSequence {
  private readonly ops: (Op | undefined)[] = [];
  private readonly isRemoved: boolean[] = [];
  /** Stacks of indices into `ops`: of every quantum op, of those that may touch any qubit, and for each fixed qubit. */
  private readonly all: number[] = [];
  private readonly anywhere: number[] = [];
  private readonly byQubit = new Map<FixedQubit, number[]>();

  constructor(private readonly fixedQubitOf: FixedQubitOf) {}

  push(op: Op): void {
    const index = this.ops.push(op) - 1;
    this.isRemoved.push(false);
    if (!isQuantum(op) || op.name === "allocate" || op.name === "check") return;
    const stacks = this.stacksOf(op);
    if (op.name === "gate" && stacks?.length === 0) return;
    this.all.push(index);
    for (const stack of stacks ?? [this.anywhere]) stack.push(index);
  }

  /** The last op that may share a qubit with this one. */
  previous(op: Op): { readonly op: Op; readonly index: number } | undefined {
    const stacks = this.stacksOf(op);
    let index = this.topOf(stacks === undefined ? this.all : this.anywhere);
    for (const stack of stacks ?? []) index = Math.max(index, this.topOf(stack));
    return index < 0 ? undefined : { op: this.ops[index]!, index };
  }

  /** Removes an op. Its replacement must not change the state of any qubit. */
  remove(index: number, replacement?: Op): void {
    this.isRemoved[index] = true;
    this.ops[index] = replacement;
  }

  finish(): Op[] {
    return this.ops.filter((op) => op !== undefined);
  }

  private topOf(stack: number[]): number {
    while (stack.length > 0 && this.isRemoved[stack.at(-1)!]) stack.pop();
    return stack.at(-1) ?? -1;
  }

  /** Returns undefined if the op may touch any qubit. */
  private stacksOf(op: Op): number[][] | undefined {
    if (op.name !== "gate" && op.name !== "measure" && op.name !== "reset") return undefined;
    const stacks: number[][] = [];
    for (const operand of op.operands) {
      if (!isQuantumType(operand.type)) continue;
      const qubit = this.fixedQubitOf(operand);
      if (qubit === undefined) return undefined;
      stacks.push(getOrCreate(this.byQubit, qubit, () => []));
    }
    return stacks;
  }
}
