import type { WorkCounter } from "../../backends/machine/work-counter.js";
import type { Program } from "../../ir/program.js";
import { print } from "../../ir/text/print.js";
import type { Datum } from "../../ir/values.js";
import { someOpIn } from "../../ir/walk.js";
import { libraryFolder } from "../../support/location.js";
import { memoize } from "../../support/memoize.js";
import type { RunOptions } from "../options.js";
import { tuningOf, type Tuning } from "../tuning.js";
import { runChunk, type Batch, type ChunkResults, type ShotChunk } from "./chunk.js";

/** Each worker holds a copy of the library. */
const DEFAULT_THREADS = 4;

const callsHost = memoize((program: Program) => someOpIn(program, ({ name }) => name === "host"));

/** What a worker is sent: a batch as plain data, and the chunks that it may take. */
export interface ChunkRequest {
  readonly text: string;
  readonly inputs: readonly Datum[];
  readonly options: RunOptions;
  readonly simulator: string;
  readonly chunks: readonly ShotChunk[];
  /** Shared counters: the chunk that the calling thread is at, and the last that a worker has taken. */
  readonly front: Int32Array;
  readonly back: Int32Array;
}

export type ChunkReply = readonly [id: number, results: ChunkResults];

/**
 * Workers take chunks from the back of a list. The calling thread goes through it from the front, and runs each chunk
 * whose results have not arrived. So nobody waits, and a worker that fails or cannot start costs only speed.
 */
export class ParallelChunks {
  private readonly start = performance.now();
  private readonly tuning: Tuning;
  /** The program as the workers read it, once they have been started. */
  private text: string | undefined;

  constructor(
    private readonly batch: Batch,
    private readonly counter: WorkCounter,
  ) {
    this.tuning = tuningOf(batch.options);
  }

  /** Has the workers load the program, once the batch has lasted as long as that takes. Returns whether they are in use. */
  prepare(): boolean {
    if (this.text === undefined && performance.now() - this.start >= this.tuning.workerStartMs && this.workers > 0) {
      this.text = print(this.batch.program, { locations: false });
      this.offer([]);
    }
    return this.text !== undefined;
  }

  /** Yields the results of each chunk in turn. */
  *run(chunks: readonly ShotChunk[]): IterableIterator<ChunkResults> {
    const arrived = new Map<number, ChunkResults>();
    let front: Int32Array | undefined;
    for (const [index, chunk] of chunks.entries()) {
      if (this.prepare()) {
        front ??= this.offer(chunks, index);
        Atomics.store(front, 0, index);
        for (const reply of this.tuning.pool.receive()) arrived.set(...(reply as ChunkReply));
      }
      yield arrived.get(chunk.id) ?? runChunk(this.batch, chunk, { counter: this.counter });
    }
  }

  /** Ends the workers, which frees their copies of the library. */
  close(): void {
    if (this.text !== undefined) this.tuning.pool.shutDown();
  }

  /** A worker finds the library by its path, so there are none in a user's bundle. It cannot be sent a function. */
  private get workers(): number {
    if (callsHost(this.batch.program)) return 0;
    const { cores } = this.tuning.pool;
    const { threads = Math.min(cores, DEFAULT_THREADS) } = this.batch.options;
    return cores === 0 || libraryFolder() === undefined ? 0 : threads - 1;
  }

  /** Sends chunks to the workers, and returns the counter `front`. */
  private offer(chunks: readonly ShotChunk[], index: number = 0): Int32Array {
    const counters = new SharedArrayBuffer(8);
    const [front, back] = [0, 4].map((offset) => new Int32Array(counters, offset, 1));
    front[0] = index;
    back[0] = chunks.length;
    const { inputs, simulator } = this.batch;
    const { backend, emulate, maxMemoryBytes } = this.batch.options;
    const options = { backend, emulate, maxMemoryBytes, threads: 1 };
    const request: ChunkRequest = { text: this.text!, inputs, options, simulator: simulator.name, chunks, front, back };
    this.tuning.pool.post(this.workers, { path: `${libraryFolder()}runtime/run/chunk-worker.js` }, request);
    return front;
  }
}
