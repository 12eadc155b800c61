import type { Branch } from "../core/branch.js";

/** Shots that have come the same way so far. Its weight is their number. */
export interface ShotBranch extends Branch {
  /** The work that it would take to come this far again. */
  work: number;
  /** The outcomes that lead to its state, or undefined once any has gone unrecorded. */
  history: OutcomeHistory | undefined;
  /** Outcomes that it must replay before it draws any, with the next one last. */
  script: number[] | undefined;
}

/** A linked list of outcomes, from the latest. */
export type OutcomeHistory = {
  readonly outcome: number;
  readonly earlier: OutcomeHistory;
  readonly length: number;
} | null;

/** A longer history is dropped, so that more iterations of a loop take no more memory. */
const MAX_HISTORY = 1024;

export function extendHistory(earlier: OutcomeHistory | undefined, outcome: number): OutcomeHistory | undefined {
  const length = (earlier?.length ?? 0) + 1;
  return earlier === undefined || length > MAX_HISTORY ? undefined : { outcome, earlier, length };
}

/** A branch without its state: shots that run from the start of the program, and replay a script of outcomes first. */
export interface ShotGroup {
  readonly shots: number;
  readonly script: readonly number[];
}

export function shotGroupOf(history: OutcomeHistory, shots: number): ShotGroup {
  const script: number[] = [];
  for (let rest = history; rest !== null; rest = rest.earlier) script.push(rest.outcome);
  return { shots, script };
}
