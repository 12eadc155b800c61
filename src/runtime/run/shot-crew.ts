import { findPlatform, MAX_THREADS, type Channel, type Platform } from "../../backends/simulator/threads/node.js";
import type { Program } from "../../ir/program.js";
import { print } from "../../ir/text/print.js";
import type { Datum } from "../../ir/values.js";
import { libraryFolder } from "../../support/location.js";
import type { RunOptions } from "../options.js";
import type { Parcel, Rows } from "./shot-depot.js";
import type { SimulatorName } from "./simulator-choice.js";

/** A worker takes about this long to load the library and compile a program. Tests force it low. */
export const crewLimits = { startMs: 300 };

/** Each worker holds a copy of the library. */
const DEFAULT_THREADS = 4;

/** An executable program with all that its run needs. */
export interface Batch {
  readonly program: Program;
  readonly inputs: readonly Datum[];
  readonly options: RunOptions;
  readonly simulator: SimulatorName;
}

/** A batch as it is sent to a worker. */
export type Briefing = Omit<Batch, "program"> & { readonly text: string };

export interface Round {
  readonly parcels: readonly Parcel[];
  /** The number of the first parcel, counting those of earlier rounds. */
  readonly first: number;
  /** Shared counters: the parcel that the calling thread is at, and the last that a worker has taken. */
  readonly front: Int32Array;
  readonly back: Int32Array;
}

export type Report = readonly [parcel: number, rows: Rows];

/**
 * Workers take parcels from the back of a round while the calling thread goes through it from the front, and runs each
 * one that has not been reported. So nobody waits, and a worker that fails or cannot start costs only speed.
 */
export class ShotCrew {
  private readonly start = performance.now();
  private channels: Channel[] | undefined;
  private first = 0;

  constructor(private readonly batch: Batch) {}

  /** Starts the workers, once the batch has lasted as long as they take to start. */
  prepare(): void {
    if (performance.now() - this.start >= crewLimits.startMs) this.channels ??= this.hire(findPlatform());
  }

  /** The results of each parcel in turn. */
  *share(parcels: readonly Parcel[], runHere: (parcel: Parcel) => Rows): IterableIterator<Rows> {
    const reports = new Map<number, Rows>();
    const { first } = this;
    this.first += parcels.length;
    let front: Int32Array | undefined;
    for (const [index, parcel] of parcels.entries()) {
      this.prepare();
      if (this.channels?.length) front ??= this.announce(parcels, first, index);
      if (front !== undefined) Atomics.store(front, 0, index);
      for (const channel of this.channels ?? [])
        for (const report of channel.receive()) reports.set(...(report as Report));
      yield reports.get(first + index) ?? runHere(parcel);
    }
  }

  dismiss(): void {
    for (const channel of this.channels ?? []) channel.close();
  }

  private announce(parcels: readonly Parcel[], first: number, index: number): Int32Array {
    const counters = new SharedArrayBuffer(8);
    const [front, back] = [0, 4].map((offset) => new Int32Array(counters, offset, 1));
    front[0] = index;
    back[0] = parcels.length;
    for (const channel of this.channels!) channel.send({ parcels, first, front, back } satisfies Round);
    return front;
  }

  private hire(platform: Platform | undefined): Channel[] {
    const { program, inputs, options, simulator } = this.batch;
    const folder = libraryFolder();
    if (platform === undefined || folder === undefined || options.threads === 1) return [];
    const { backend, emulate, maxMemoryBytes, threads = Math.min(platform.cores, DEFAULT_THREADS) } = options;
    const text = print(program, { locations: false });
    const briefing: Briefing = { text, inputs, simulator, options: { backend, emulate, maxMemoryBytes, threads: 1 } };
    const helpers = Array.from({ length: Math.min(threads, MAX_THREADS) - 1 });
    return helpers.flatMap(() => platform.open(`${folder}runtime/run/shot-worker.js`, briefing) ?? []);
  }
}
