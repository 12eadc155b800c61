import type { Datum } from "../../ir/values.js";
import { tuningOf } from "../tuning.js";
import { ChunkScheduler } from "./chunk-scheduler.js";
import type { Batch } from "./chunk.js";
import { ParallelChunks } from "./parallel-chunks.js";
import { createExecution } from "./setup.js";

/** Visits the results of `shots` runs with their counts, in an order that does not depend on the threads. */
export function runBatch(batch: Batch, shots: number, visit: (results: Datum[], count: number) => void): void {
  const { program, inputs, options, simulator } = batch;
  const execution = createExecution(options, simulator, { beforeGrowth: (bytes) => scheduler.noteGrowth(bytes) });
  const runner = new ParallelChunks(batch, execution.counter);
  const scheduler: ChunkScheduler = new ChunkScheduler(shots, execution, tuningOf(options), runner, visit);
  try {
    execution.exploreShots({ region: program.body, inputs }, [{ shots, script: [] }], visit, scheduler);
    scheduler.flush();
  } finally {
    runner.close();
  }
  execution.counter.finish();
}
