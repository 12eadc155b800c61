import { Footprints } from "../../ir/analysis/qubit-references.js";
import type { Op } from "../../ir/program.js";
import { lowerWithin } from "../../passes/uncomputation/lower-uncomputation.js";
import { Uncomputer } from "../../passes/uncomputation/uncomputer.js";

/**
 * Uncomputation in a program that grows, as a session does. It is the same pass, fed one op at a time. What it changes
 * in earlier ops is kept as replacements, to be applied when those are next read, so no request walks the whole program.
 */
export class Revisions {
  /** Whether an op that has run was replaced since this was last cleared, so that the state must be made again. */
  historyChanged = false;
  private readonly replacements = new Map<Op, readonly Op[]>();
  private readonly run = new WeakSet<Op>();
  private readonly footprints = new Footprints();
  private staged: [Op, readonly Op[]][] = [];
  private readonly uncomputer = new Uncomputer(this.footprints, {
    hasRun: (op) => this.run.has(op),
    replace: (op, replacements) => this.staged.push([op, replacements]),
  });

  markRun(ops: readonly Op[]): void {
    for (const op of ops) this.run.add(op);
  }

  /** Takes in ops that are recorded already. */
  adopt(ops: readonly Op[]): void {
    for (const op of ops) {
      const parts = this.extend([op]);
      if (parts.length === 1 && parts[0] === op) continue;
      this.record(op, parts);
    }
  }

  /** Gives the ops to record for these. If it throws, `revise` is as it was, and nothing else may be used again. */
  extend(ops: readonly Op[]): Op[] {
    const { timeline } = this.uncomputer;
    const start = timeline.end;
    this.staged = [];
    for (const op of ops) this.uncomputer.append(lowerWithin(op, this.footprints));
    for (const [op, replacements] of this.staged) this.record(op, replacements);
    return timeline.from(start).map(({ op }) => op);
  }

  revise(ops: readonly Op[]): Op[] {
    const revised: Op[] = [];
    // A chain of replacements may be as long as the program, so this is no recursion.
    const waiting = ops.toReversed();
    for (let op = waiting.pop(); op !== undefined; op = waiting.pop()) {
      const replacements = this.replacements.get(op);
      if (replacements === undefined) revised.push(op);
      else for (const replacement of replacements.toReversed()) waiting.push(replacement);
    }
    return revised;
  }

  private record(op: Op, replacements: readonly Op[]): void {
    this.replacements.set(op, replacements);
    if (!this.run.has(op)) return;
    this.historyChanged = true;
    this.markRun(replacements);
  }
}
