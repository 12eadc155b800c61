import { shotGroupOf, type ShotBranch } from "../../backends/branching/shots/shot-branch.js";
import type { ShotScheduler } from "../../backends/branching/shots/shot-exploration.js";
import type { RunContext } from "../../backends/machine/machine.js";
import type { Datum } from "../../ir/values.js";
import { drawSeed } from "../../support/random.js";
import type { Tuning } from "../tuning.js";
import type { ShotChunk } from "./chunk.js";
import type { ParallelChunks } from "./parallel-chunks.js";

/**
 * Groups the shots of a long batch that no longer share a branch into chunks, which worker threads can run independently.
 * Its decisions depend on counted work, and never on time or threads, so a seed fixes them.
 */
export class ChunkScheduler implements ShotScheduler {
  finishedShots = 0;
  private readonly chunks: ShotChunk[] = [];
  private chunkCount = 0;
  private pendingShots = 0;
  private isSmall = true;
  /** The shots that have ended outside any chunk, and the most work that one of them took from start to end. */
  private endedShots = 0;
  private shotWork = 0;
  /** The work on chunks that this thread has counted, which depends on the other threads. */
  private chunkWork = 0;
  private readonly chunkShots: number;

  constructor(
    shots: number,
    private readonly context: RunContext,
    private readonly tuning: Tuning,
    private readonly runner: ParallelChunks,
    private readonly visit: (results: Datum[], count: number) => void,
  ) {
    this.chunkShots = Math.min(Math.ceil(shots / tuning.minChunks), tuning.keptShots / tuning.minChunks);
  }

  get isOpen(): boolean {
    return this.isSmall && this.context.counter.total >= this.tuning.longWork;
  }

  noteGrowth(bytes: number): void {
    this.isSmall &&= bytes <= this.tuning.smallBytes;
  }

  noteEnd({ weight, work }: ShotBranch): void {
    this.endedShots += weight;
    this.shotWork = Math.max(this.shotWork, work);
  }

  takes({ history, weight, work }: ShotBranch): boolean {
    if (history === undefined || weight > this.chunkShots) return false;
    if (this.replayShare(weight, work) > this.tuning.maxReplayShare) return false;
    if (this.pendingShots >= this.tuning.keptShots) this.flush();
    let chunk = this.chunks.at(-1);
    if (chunk === undefined || chunk.shots + weight > this.chunkShots) {
      this.runner.prepare();
      this.chunks.push((chunk = { id: this.chunkCount++, seed: drawSeed(this.context.random), groups: [], shots: 0 }));
    }
    chunk.groups.push(shotGroupOf(history, weight));
    chunk.shots += weight;
    this.pendingShots += weight;
    return true;
  }

  /** Runs the chunks that have been collected. */
  flush(): void {
    const { counter } = this.context;
    const before = counter.total;
    for (const rows of this.runner.run(this.chunks.splice(0))) {
      for (const [results, count] of rows) {
        this.visit(results, count);
        this.finishedShots += count;
      }
    }
    this.pendingShots = 0;
    this.chunkWork += counter.total - before;
  }

  /** The work of replaying a branch, over the work that its shots are expected to have left. */
  private replayShare(shots: number, work: number): number {
    if (work >= this.shotWork) return Infinity;
    const meanWork = Math.min(this.shotWork, (this.context.counter.total - this.chunkWork) / this.endedShots);
    return work / (shots * meanWork * (1 - work / this.shotWork));
  }
}
