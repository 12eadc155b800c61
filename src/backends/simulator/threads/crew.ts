import { KetraceError } from "../../../support/errors.js";
import { moduleOf } from "../wasm/kernels.js";
import { MEMORY_PAGES } from "../wasm/layout.js";
import { runBlock, runSteps, serve, type SweepAssignment, type SweepCounters, type SweepJob } from "./job.js";
import { findPlatform, MAX_THREADS, type Platform, type Worker } from "./node.js";

export const patience = {
  /** A block takes milliseconds. Workers that hold one and finish none in this many waits are taken for dead. */
  waits: 200,
  waitMs: 100,
  /** Workers hold on to the memory that they have seen, so they are let go when they have been idle this long. */
  idleMs: 2000,
};

/** How much memory of earlier states the workers may be keeping from the garbage collector. */
const MAX_STALE_BYTES = 2 ** 28;

/** Starting a worker costs about as much as passes over this many doubles, so none starts before that much is done. */
const HIRING_WORK = 2 ** 26;

const MAIN = `(port) => (${serve})(port, ${runBlock}, ${runSteps})`;

let platform: Platform | null | undefined;
let crew: Crew | undefined;
let workAlone = 0;

export function threadsExist(): boolean {
  if (platform === undefined) platform = findPlatform() ?? null;
  return platform !== null;
}

/**
 * Has `work` done for some of a job's blocks on this thread, while workers do the others. When it returns or throws, no
 * worker is in the job any more, unless the error is `worker-lost`.
 */
export function shareBlocks(job: SweepJob, threads: number | undefined, work: (block: number) => void): void {
  const wanted = threads ?? defaultThreads(job);
  const helpers = Math.min(wanted, job.blocks, MAX_THREADS) - 1;
  if (helpers < 1 || !threadsExist() || !(job.shards[0].buffer instanceof SharedArrayBuffer)) {
    for (let block = 0; block < job.blocks; block++) work(block);
    return;
  }
  if (crew !== undefined && crew.show(job.shards) > MAX_STALE_BYTES) dismissCrew();
  crew ??= new Crew(platform!, job.shards);
  const progress = crew.assign(job, helpers);
  let mine = 0;
  try {
    for (let block = Atomics.add(progress.next, 0, 1); block < job.blocks; block = Atomics.add(progress.next, 0, 1)) {
      mine++;
      work(block);
    }
  } finally {
    const taken = Math.min(Atomics.exchange(progress.next, 0, job.blocks), job.blocks);
    awaitWorkers(progress, taken - mine);
  }
}

/** A worker costs about 10 MiB, which must stay small beside the state. Past 16 of them, memory is the limit. */
function defaultThreads({ shards, steps }: SweepJob): number {
  if (crew === undefined && (workAlone += steps.length * shards.length * shards[0].length) < HIRING_WORK) return 1;
  workAlone = 0;
  const affordable = 4 + Math.floor((shards.length * shards[0].byteLength) / 2 ** 26);
  return threadsExist() ? Math.min(platform!.cores, affordable, 16) : 1;
}

export function dismissCrew(): void {
  crew?.dismiss();
  crew = undefined;
}

/** A thread that waits hears of no worker's death, so it waits in short spells and listens for a heartbeat. */
function awaitWorkers({ finished, failed }: SweepCounters, blocks: number): void {
  let silences = 0;
  for (let seen = Atomics.load(finished, 0); seen < blocks; seen = Atomics.load(finished, 0)) {
    silences = Atomics.wait(finished, 0, seen, patience.waitMs) === "timed-out" ? silences + 1 : 0;
    if (silences >= patience.waits) throw loseWorkers("stopped answering");
  }
  if (Atomics.load(failed, 0) !== 0) throw loseWorkers("failed");
}

export function loseWorkers(what: string): KetraceError {
  dismissCrew();
  return new KetraceError("worker-lost", `a worker thread ${what} while it held a part of the state`, {
    help: "run again, which starts new workers, or pass threads: 1",
  });
}

class Crew {
  private readonly workers = new Set<Worker>();
  /** Set when a worker cannot be started, as under Node's permission model. */
  private complete = false;
  private readonly seen = new WeakSet<Float64Array>();
  private seenBytes = 0;
  private largestBytes = 0;
  private readonly idleTimer: NodeJS.Timeout;

  constructor(
    private readonly host: Platform,
    shards: readonly Float64Array[],
  ) {
    this.idleTimer = host.after(patience.idleMs, dismissCrew);
    this.show(shards);
  }

  /** Notes that the workers will see these shards, and gives how much more they have seen than the largest state. */
  show(shards: readonly Float64Array[]): number {
    for (const shard of shards) {
      if (!this.seen.has(shard)) this.seenBytes += shard.byteLength;
      this.seen.add(shard);
    }
    this.largestBytes = Math.max(this.largestBytes, shards.length * shards[0].byteLength);
    return this.seenBytes - this.largestBytes;
  }

  assign(job: SweepJob, helpers: number): SweepCounters {
    while (this.workers.size < helpers && !this.complete) this.hire();
    this.idleTimer.refresh();
    const counters = new SharedArrayBuffer(12);
    const [next, finished, failed] = [0, 4, 8].map((offset) => new Int32Array(counters, offset, 1));
    const assignment: SweepAssignment = {
      // A view would be sent with the whole of its buffer.
      job: { ...job, constants: job.constants.slice() },
      progress: { next, finished, failed },
      pages: MEMORY_PAGES,
      modules: [...new Set(job.steps.map(({ kernel }) => kernel))].map((kernel) => [kernel, moduleOf(kernel)]),
    };
    for (const worker of [...this.workers].slice(0, helpers)) worker.postMessage(assignment);
    return assignment.progress;
  }

  dismiss(): void {
    this.idleTimer[Symbol.dispose]();
    for (const worker of this.workers) void worker.terminate();
  }

  private hire(): void {
    try {
      const worker = this.host.start(MAIN);
      // One that dies between blocks costs only speed, and one that dies in a block is noticed by its silence.
      const forget = (): boolean => this.workers.delete(worker);
      this.workers.add(worker.on("error", forget).on("exit", forget));
    } catch {
      this.complete = true;
    }
  }
}
