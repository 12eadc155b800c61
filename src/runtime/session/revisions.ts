import { QubitReferences } from "../../ir/analysis/qubit-references.js";
import type { Op } from "../../ir/program.js";
import { lowerWithin } from "../../passes/uncomputation/lower-uncomputation.js";
import { Uncomputer } from "../../passes/uncomputation/uncomputer.js";
import { finishedPieces } from "./live-run.js";

/**
 * Runs the uncomputation pass incrementally, one op at a time, on a program that grows, as a session does. Changes to
 * earlier ops are kept as replacements and applied when those ops are next read, so no request walks the whole program.
 */
export class Revisions {
  /** Whether an op that has run was replaced since this flag was cleared, so that the state must be recomputed. */
  historyChanged = false;
  private readonly replacements = new Map<Op, readonly Op[]>();
  private readonly run = new WeakSet<Op>();
  private readonly references = new QubitReferences();
  private staged: [Op, readonly Op[]][] = [];
  private readonly uncomputer = new Uncomputer(this.references, {
    hasRun: (op) => this.run.has(op),
    replace: (op, replacements) => this.staged.push([op, replacements]),
  });

  markRun(ops: readonly Op[]): void {
    for (const op of ops) this.run.add(op);
  }

  /** Processes ops that are already recorded. */
  adopt(ops: readonly Op[]): void {
    for (const op of ops) {
      const parts = this.extend([op]);
      if (parts.length !== 1 || parts[0] !== op) this.record(op, parts);
    }
  }

  /** Returns the ops to record in place of these. After it throws, only `revise` may be used, and it is unaffected. */
  extend(ops: readonly Op[]): Op[] {
    const { steps } = this.uncomputer;
    const start = steps.end;
    this.staged = [];
    for (const op of ops) this.uncomputer.append(lowerWithin(op, this.references));
    for (const [op, replacements] of this.staged) this.record(op, replacements);
    return steps.from(start).map(({ op }) => op);
  }

  revise(ops: readonly Op[]): Op[] {
    const revised: Op[] = [];
    // A chain of replacements may be as long as the program, so this does not recurse.
    const waiting = ops.toReversed();
    for (let op = waiting.pop(); op !== undefined; op = waiting.pop()) {
      const replacements = this.replacements.get(op);
      if (replacements === undefined) revised.push(op);
      else for (const replacement of replacements.toReversed()) waiting.push(replacement);
    }
    if (finishedPieces.has(ops)) finishedPieces.add(revised);
    return revised;
  }

  private record(op: Op, replacements: readonly Op[]): void {
    this.replacements.set(op, replacements);
    if (!this.run.has(op)) return;
    this.historyChanged = true;
    this.markRun(replacements);
  }
}
