import { KetraceError } from "../../support/errors.js";
import { duringCallback } from "./callbacks.js";

/** About a millisecond of work, in amplitudes. Reading the time costs too much to do more often. */
const WORK_BETWEEN_CHECKS = 2 ** 19;

/** The work of one iteration of a loop, and that of one op beside the amplitudes that it touches. */
export const LOOP_WORK = 64;
export const OP_WORK = 128;

/** A host function may take any time, so the deadline is checked after every few calls. */
export const HOST_CALL_WORK = WORK_BETWEEN_CHECKS / 64;

const MS_BETWEEN_REPORTS = 50;

/** How far a run has come. */
export interface Progress {
  /** The time since the run began. */
  readonly elapsedMs: number;
  /** The share of the work that is done, from 0 to 1. It is an estimate, never falls, and is 1 only at the end. */
  readonly fraction: number;
}

/** Counts a run's work. A run is synchronous, so every so much work this checks its deadline and reports its progress. */
export class WorkCounter {
  /** The work so far. Unlike the time, it is the same in every run of one seed. */
  total = 0;
  private estimate: (() => number) | undefined;
  private nextCheck: number;
  private readonly start: number;
  private nextReportMs = MS_BETWEEN_REPORTS;
  private fraction = 0;
  /** While deferred work is being done: the fraction that was reached before it, and the share of it that is done. */
  private backlog: { readonly from: number; share: number } | undefined;

  constructor(
    private readonly timeoutMs?: number,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    const isWatched = timeoutMs !== undefined || onProgress !== undefined;
    this.start = isWatched ? performance.now() : 0;
    this.nextCheck = isWatched ? WORK_BETWEEN_CHECKS : Infinity;
  }

  /** Takes the first estimate of progress that it is given, which is that of the outermost run. */
  follow(estimate: () => number): void {
    if (this.onProgress !== undefined) this.estimate ??= estimate;
  }

  add(work: number): void {
    if ((this.total += work) >= this.nextCheck) this.check();
  }

  /** Runs work that other runs may find in a cache. The deadline holds, but the count must not depend on it. */
  uncounted<Result>(action: () => Result): Result {
    const { total } = this;
    try {
      return action();
    } finally {
      this.nextCheck -= this.total - total;
      this.total = total;
    }
  }

  reportDeferredWork(share: number): void {
    if (share === 1) this.backlog = undefined;
    else if (this.onProgress !== undefined) (this.backlog ??= { from: this.fraction, share }).share = share;
  }

  /** Makes the last report. */
  finish(): void {
    if (this.onProgress !== undefined) this.report(performance.now() - this.start, 1);
  }

  private check(): void {
    this.nextCheck = this.total + WORK_BETWEEN_CHECKS;
    const elapsedMs = performance.now() - this.start;
    if (elapsedMs >= (this.timeoutMs ?? Infinity)) {
      throw new KetraceError("timeout", `the run took longer than ${this.timeoutMs} ms`, {
        help: "look for a loop that never ends, or raise timeoutMs",
      });
    }
    if (this.onProgress === undefined || elapsedMs < this.nextReportMs) return;
    this.nextReportMs = elapsedMs + MS_BETWEEN_REPORTS;
    const { from, share } = this.backlog ?? { from: 0, share: 1 };
    const estimate = from + share * ((this.estimate?.() ?? 0) - from);
    this.fraction = Math.max(this.fraction, Math.min(0.99, estimate));
    this.report(elapsedMs, this.fraction);
  }

  private report(elapsedMs: number, fraction: number): void {
    duringCallback("progress report", () => this.onProgress!({ elapsedMs, fraction }));
  }
}
