import { positionOf } from "../../../support/linalg/masks.js";
import { copyScaled } from "../core/scalar-kernels.js";
import type { VectorLimits } from "../core/simulator.js";
import { splitByBlock } from "./gates/blocking.js";
import type { QueuedOperation } from "./gates/operations.js";
import { countEntries, findClassical, writeProduct, type ClassicalQubits, type Segments } from "./segments.js";
import type { VectorStorage } from "./storage.js";
import { runOnLowest } from "./sweeps.js";

/** One more qubit lets only a few more gates run, too few to fill a pass over the vector. */
const STAGE_QUBITS = 2;

const qubitsOf = (state: Float64Array): number => positionOf(state.length) - 1;

/**
 * A tensor product that is not yet written out. Each qubit doubles the cost of every gate, so gates that are outside the light cone
 * of the latest qubits run before those are multiplied in.
 */
export class DeferredProduct {
  /** The states of the qubits above the written ones, from the lowest. */
  private readonly factors: Float64Array[] = [];

  /** Only the amplitudes of the lowest `written` qubits mean anything, though the storage has room for all. */
  constructor(
    private readonly storage: VectorStorage,
    private readonly written: number,
  ) {}

  add(factor: Float64Array): void {
    this.factors.push(factor);
  }

  /** At least the number of amplitudes that are not zero, or any number past `limit`. */
  countEntries(limit: number): number {
    const above = this.factors.reduce((product, factor) => product * countEntries([factor], Infinity), 1);
    return above * countEntries(this.storage.segments(this.written), limit / above);
  }

  findClassical(): ClassicalQubits | undefined {
    let [mask, values, offset] = [0, 0, 0];
    for (const segments of [this.storage.segments(this.written), ...this.factors.map((factor) => [factor])]) {
      const qubits = qubitsOf(segments[0]) + positionOf(segments.length);
      const settled = findClassical(segments, qubits);
      mask |= (settled?.mask ?? 0) << offset;
      values |= (settled?.values ?? 0) << offset;
      offset += qubits;
    }
    return mask === 0 ? undefined : { mask, values };
  }

  /** Writes the whole product, running each operation that it can on the way. Returns those that need every qubit. */
  finish(operations: readonly QueuedOperation[], whole: VectorLimits): readonly QueuedOperation[] {
    // The stages are the smaller part of the work, so they show no progress.
    const limits = { tuning: whole.tuning, threads: whole.threads, countWork: (work: number) => whole.countWork(work) };
    let qubits = this.written;
    let rest = operations;
    for (const factor of this.stages(limits)) {
      const present = (1 << qubits) - 1;
      const { taken, left } = splitByBlock(rest, present, present);
      runOnLowest(this.storage, qubits, taken, limits);
      multiplyIn(this.storage, qubits, [factor], limits);
      qubits += qubitsOf(factor);
      rest = left;
    }
    return rest;
  }

  /** The factors, with small ones joined from the top down, as the last stages are those that count. */
  private stages(limits: VectorLimits): Float64Array[] {
    const stages: Float64Array[] = [];
    for (const factor of this.factors.toReversed()) {
      if (stages.length === 0 || qubitsOf(stages[0]) >= STAGE_QUBITS) {
        stages.unshift(factor);
        continue;
      }
      const product = new Float64Array((factor.length * stages[0].length) / 2);
      writeProduct([factor], [stages[0]], [product], { ...limits, countWork() {} });
      stages[0] = product;
    }
    return stages;
  }
}

/** Writes the product of the state of the lowest `low` qubits of a storage and of another, whose qubits come next. */
export function multiplyIn(storage: VectorStorage, low: number, high: Segments, limits: VectorLimits): void {
  const added = qubitsOf(high[0]) + positionOf(high.length);
  if (storage.shards === undefined) multiplyInFlat(storage, low, high[0], added);
  else writeProduct(storage.segments(low), high, storage.segments(low + added), limits);
}

/** As `multiplyIn`, for a storage with no shards. `high` may be longer than its `added` qubits need. */
export function multiplyInFlat(
  { flat, workspace }: VectorStorage,
  low: number,
  high: Float64Array,
  added: number,
): void {
  // From the top down, as the lowest part is the one being read.
  for (let at = (2 << added) - 2; at >= 0; at -= 2) {
    if (workspace === undefined || low < 4) copyScaled(flat, 2 << low, high, at, flat, at << low);
    else workspace.pack((1 << low) - 1, 0, (at / 2) << low, high[at], high[at + 1]);
  }
}
