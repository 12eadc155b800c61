import { KetraceError } from "../../../../support/errors.js";
import type { WorkerPool } from "../../../workers/pool.js";
import type { SimulatorTuning } from "../../core/tuning.js";
import { moduleOf } from "../../wasm/kernels.js";
import { MEMORY_PAGES } from "../../wasm/layout.js";
import { createSweepHandler, runBlock, runSteps } from "./job.js";
import type { SweepAssignment, SweepCounters, SweepJob } from "./job.js";

/** Starting a worker costs about as much as passes over this many doubles. */
const START_COST = 2 ** 26;

/** The number of short waits into which the timeout is cut, so that a suspended process does not reach it at once. */
const WAITS = 200;

const TASK = { source: `() => (${createSweepHandler})(${runBlock}, ${runSteps})` };

/**
 * Calls `work` for some of a job's blocks on this thread, while workers run the others. When it returns or throws, no
 * worker is in the job any more, unless the error is `worker-lost`.
 */
export function shareBlocks(
  job: SweepJob,
  threads: number | undefined,
  tuning: SimulatorTuning,
  work: (block: number) => void,
): void {
  const { pool } = tuning;
  const workers = Math.min(threads ?? defaultThreads(job, pool), job.blocks) - 1;
  if (workers < 1 || pool.cores === 0 || !(job.shards[0].buffer instanceof SharedArrayBuffer)) {
    for (let block = 0; block < job.blocks; block++) work(block);
    return;
  }
  const assignment = assignmentOf(job);
  const { progress } = assignment;
  pool.share(job.shards);
  pool.post(workers, TASK, assignment);
  let mine = 0;
  try {
    for (let block = Atomics.add(progress.next, 0, 1); block < job.blocks; block = Atomics.add(progress.next, 0, 1)) {
      mine++;
      work(block);
    }
  } finally {
    const taken = Math.min(Atomics.exchange(progress.next, 0, job.blocks), job.blocks);
    awaitWorkers(progress, taken - mine, tuning);
  }
}

/** A worker costs about 10 MiB, which must stay small beside the state. Past 16 of them, memory is the limit. */
function defaultThreads({ shards, steps }: SweepJob, pool: WorkerPool): number {
  if (!pool.isWorthUsing(steps.length * shards.length * shards[0].length, START_COST)) return 1;
  const affordable = 4 + Math.floor((shards.length * shards[0].byteLength) / 2 ** 26);
  return Math.min(pool.cores, affordable, 16);
}

function assignmentOf(job: SweepJob): SweepAssignment {
  const counters = new SharedArrayBuffer(12);
  const [next, finished, failed] = [0, 4, 8].map((offset) => new Int32Array(counters, offset, 1));
  return {
    // A view would be sent with the whole of its buffer.
    job: { ...job, constants: job.constants.slice() },
    progress: { next, finished, failed },
    pages: MEMORY_PAGES,
    modules: [...new Set(job.steps.map(({ kernel }) => kernel))].map((kernel) => [kernel, moduleOf(kernel)]),
  };
}

/** A blocked thread is not told that a worker has died, so it watches the count of finished blocks. */
function awaitWorkers({ finished, failed }: SweepCounters, blocks: number, tuning: SimulatorTuning): void {
  let timeouts = 0;
  for (let seen = Atomics.load(finished, 0); seen < blocks; seen = Atomics.load(finished, 0)) {
    timeouts = Atomics.wait(finished, 0, seen, tuning.workerTimeoutMs / WAITS) === "timed-out" ? timeouts + 1 : 0;
    if (timeouts >= WAITS) throw loseWorkers(tuning.pool, "stopped answering");
  }
  if (Atomics.load(failed, 0) !== 0) throw loseWorkers(tuning.pool, "failed");
}

export function loseWorkers(pool: WorkerPool, what: string): KetraceError {
  pool.shutDown();
  return new KetraceError("worker-lost", `a worker thread ${what} while it held a part of the state`, {
    help: "run again, which starts new workers, or pass threads: 1",
  });
}
