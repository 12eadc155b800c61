// The workers' task for `ParallelChunks`. It is an entry point of the build, which they find by its path.

import { WorkCounter } from "../../backends/machine/work-counter.js";
import { simulatorNamed } from "../../backends/simulator/registry.js";
import type { TaskHandler } from "../../backends/workers/pool.js";
import type { Program } from "../../ir/program.js";
import { parse } from "../../ir/text/parse.js";
import { getOrCreate } from "../../support/memoize.js";
import { tuningOf } from "../tuning.js";
import { runChunk } from "./chunk.js";
import type { ChunkReply, ChunkRequest } from "./parallel-chunks.js";

function giveUpIf(condition: boolean): void {
  if (condition) throw new Error("the calling thread will run this chunk");
}

export default function createChunkHandler(): TaskHandler<ChunkRequest> {
  const programs = new Map<string, Program>();
  return ({ text, inputs, options, simulator, chunks, front, back }, replies) => {
    const program = getOrCreate(programs, text, () => parse(text));
    const batch = { program, inputs, options, simulator: simulatorNamed(simulator) };
    const beforeGrowth = (bytes: number): void => giveUpIf(bytes > tuningOf(options).smallBytes);
    for (let index = Atomics.sub(back, 0, 1) - 1; index > Atomics.load(front, 0); index = Atomics.sub(back, 0, 1) - 1) {
      const counter = new WorkCounter(undefined, () => giveUpIf(Atomics.load(front, 0) >= index));
      try {
        const results = runChunk(batch, chunks[index], { counter, beforeGrowth });
        replies.postMessage([chunks[index].id, results] satisfies ChunkReply);
      } catch {
        // The calling thread meets the same error, and knows its place in the user's source.
      }
    }
  };
}
