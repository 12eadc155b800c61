import { gateMatrix, type GateShape } from "../../../ir/gates.js";
import { KetraceError } from "../../../support/errors.js";
import { lowestBit } from "../../../support/linalg/masks.js";
import { appendQubit, applyPair, applySingle, exchange, norms, pack, scale } from "../core/scalar-kernels.js";
import type { VectorLimits } from "../core/simulator.js";
import { SIMULATOR_TUNING } from "../core/tuning.js";
import { equalUpToPhase, fingerprintOfQubit } from "../core/vectors.js";
import { KERNELS, pairKernel, singleKernel } from "../wasm/kernels.js";
import { DeferredProduct, multiplyIn, multiplyInFlat } from "./deferred-product.js";
import { GateQueue } from "./gates/gate-queue.js";
import type { QueuedOperation } from "./gates/operations.js";
import { countEntries, findClassical, fingerprintOfSegments, keepHalf, segmentsEqualUpToPhase } from "./segments.js";
import type { ClassicalQubits, Segments } from "./segments.js";
import { VectorStorage } from "./storage.js";
import { normsOfShards, runOnLowest } from "./sweeps.js";

/** Masks are 32-bit integers. */
export const MAX_DENSE_QUBITS = 30;

const X = gateMatrix("x", []);
const IDENTITY = Float64Array.of(1, 0, 0, 0, 0, 0, 1, 0);
const NO_LIMITS: VectorLimits = { tuning: SIMULATOR_TUNING, countWork() {} };
const factor = new Float64Array(2);
const onlySegment: Float64Array[] = [];
const BASIS = [Float64Array.of(1, 0, 0, 0), Float64Array.of(0, 0, 1, 0)];

/**
 * The amplitudes of some qubits, as `re, im`. Masks and patterns have bit `p` for the qubit at position `p`. Matrices
 * and factors must be unitary. A large vector queues its gates, and runs them when a result depends on them.
 */
export class DenseVector {
  /** Any method may run queued work, which counts against these. */
  limits = NO_LIMITS;
  private readonly storage = new VectorStorage(this);
  private queue: GateQueue | undefined;
  /** The state to which the queue applies, if that is a product that is not yet written out. */
  private deferred: DeferredProduct | undefined;
  /** What stopped a sweep halfway. The amplitudes then mean nothing. */
  private failure: unknown;

  get qubits(): number {
    return this.storage.qubits;
  }

  /** The number of doubles in use. */
  get length(): number {
    return 2 * (1 << this.storage.qubits);
  }

  /** May be longer than `length`. It is a copy if the vector is in shards, so large vectors are read by `segments`. */
  get data(): Float64Array {
    this.flush();
    const { flat, shards } = this.storage;
    if (shards === undefined) return flat;
    const data = new Float64Array(this.length);
    shards.forEach((shard, index) => data.set(shard, index * shard.length));
    return data;
  }

  /** The amplitudes, which may be written. They are valid until any vector changes. */
  segments(): Segments {
    this.flush();
    return this.storage.segments();
  }

  /** Like `segments`, for a reader of probabilities: phases that are still queued stay so. */
  segmentsUpToPhases(): Segments {
    this.runBefore(this.all);
    return this.storage.segments();
  }

  /** Starts again, as one qubit in a basis state. */
  setBit(bit: number): void {
    this.restart(1);
    const { flat } = this.storage;
    flat[0] = 1 - bit;
    flat[2] = bit;
    flat[1] = flat[3] = 0;
  }

  /** Starts again with every amplitude zero, to be filled in through `segments`. */
  setZero(qubits: number): void {
    this.restart(qubits);
    for (const segment of this.storage.segments()) {
      segment.fill(0);
      this.limits.countWork(segment.length);
    }
  }

  copyFrom(other: DenseVector): void {
    // Done here, the queued work serves both copies.
    other.runBefore(other.all);
    this.restart(other.qubits);
    if (other.queue !== undefined) (this.queue ??= new GateQueue()).copyFrom(other.queue);
    const { flat, shards } = other.storage;
    if (shards === undefined) return this.storage.flat.set(flat.subarray(0, other.length));
    for (let index = 0; index < shards.length; index++) {
      this.storage.shards![index].set(shards[index]);
      this.limits.countWork(shards[index].length);
    }
  }

  /** Takes the tensor product with `other`, whose qubits come above these. */
  absorb(other: DenseVector): void {
    other.flush();
    const { qubits, storage } = other;
    if (this.queue !== undefined && storage.shards === undefined)
      return this.deferProduct(storage.segments()[0].slice(), qubits);
    this.runBefore(this.all);
    const low = this.grow(qubits);
    if (this.storage.shards === undefined) multiplyInFlat(this.storage, low, storage.flat, qubits);
    else this.attempt(() => multiplyIn(this.storage, low, storage.segments(), this.limits));
  }

  /** Adds a qubit above these, whose value is `bit` plus the parity of the qubits in `mask`, and applies a matrix to it. */
  appendBit(bit: number, mask: number = 0, matrix: Float64Array = IDENTITY): void {
    const { storage } = this;
    const low = storage.qubits;
    if (this.queue === undefined && low < this.limits.tuning.shardQubits) {
      this.grow(1);
      return appendQubit(storage.flat, 2 << low, mask << 1, bit, matrix);
    }
    this.deferProduct(BASIS[bit], 1);
    this.addParity(mask, 0, 1 << low);
    if (matrix !== IDENTITY) this.applySingle(matrix, "general", 0, 0, 1 << low);
  }

  /** Flips a qubit by `bit` plus the parity of the others in `mask`. */
  addParity(mask: number, bit: number, target: number): void {
    if (mask === 0 && bit === 1) this.applySingle(X, "permutation", 0, 0, target);
    // The first control takes the constant, by acting on 0.
    for (let rest = mask, onZero = bit; rest !== 0; rest &= rest - 1, onZero = 0) {
      this.applySingle(X, "permutation", lowestBit(rest), onZero ? 0 : lowestBit(rest), target);
    }
  }

  /** Multiplies the amplitudes whose `controls` bits equal `pattern`. */
  scale(controls: number, pattern: number, re: number, im: number): void {
    const { flat, qubits } = this.storage;
    if (this.queue !== undefined) return this.queueWithRoom().scale(controls, pattern, re, im);
    if (qubits < this.limits.tuning.wasmQubits) return scale(flat, 2 << qubits, controls << 1, pattern << 1, re, im);
    factor[0] = re;
    factor[1] = im;
    this.storage.enterWorkspace().apply(KERNELS.scale, factor, qubits, controls, pattern, 0, 0);
  }

  applySingle(matrix: Float64Array, shape: GateShape, controls: number, pattern: number, target: number): void {
    const { flat, qubits } = this.storage;
    if (this.queue !== undefined) return this.queueWithRoom().applySingle(matrix, shape, controls, pattern, target);
    if (shape === "diagonal" && matrix[0] === 1 && matrix[1] === 0) {
      return this.scale(controls | target, pattern | target, matrix[6], matrix[7]);
    }
    const kernel = singleKernel(matrix, shape);
    if (qubits < this.limits.tuning.wasmQubits) {
      const fixed = (controls | target) << 1;
      return kernel === KERNELS.flip
        ? exchange(flat, 2 << qubits, fixed, pattern << 1, target << 1)
        : applySingle(flat, 2 << qubits, fixed, pattern << 1, target << 1, matrix);
    }
    this.storage.enterWorkspace().apply(kernel, matrix, qubits, controls, pattern, target, 0);
  }

  applyPair(
    matrix: Float64Array,
    shape: GateShape,
    controls: number,
    pattern: number,
    first: number,
    second: number,
  ): void {
    const { flat, qubits } = this.storage;
    if (this.queue !== undefined)
      return this.queueWithRoom().applyPair(matrix, shape, controls, pattern, first, second);
    if (qubits < this.limits.tuning.wasmQubits) {
      const fixed = controls | first | second;
      return applyPair(flat, 2 << qubits, fixed << 1, pattern << 1, first << 1, second << 1, matrix);
    }
    this.storage.enterWorkspace().apply(pairKernel(matrix, shape), matrix, qubits, controls, pattern, first, second);
  }

  /** Writes the squared norms of the halves in which the qubit is 0 and 1. */
  norms(position: number, probabilities: Float64Array): void {
    this.runBefore(1 << position);
    const { flat, shards, qubits } = this.storage;
    if (shards !== undefined) normsOfShards(shards, qubits, 1 << position, this.limits, probabilities);
    else if (qubits < this.limits.tuning.wasmQubits) norms(flat, 2 << qubits, 2 << position, probabilities);
    else this.storage.enterWorkspace().norms(qubits, 1 << position, probabilities);
  }

  /** Removes a qubit, keeping the half in which it is `bit`, times `gain`. The qubits above it move down. */
  project(position: number, bit: number, gain: number): void {
    const target = 1 << position;
    this.runBefore(target);
    const { storage } = this;
    const { flat, shards, qubits } = storage;
    if (shards !== undefined) keepHalf(shards, position, bit, gain);
    else if (qubits < this.limits.tuning.wasmQubits)
      pack(flat, 2 << qubits, 2 * target, 2 * bit * target, gain, flat, 0);
    else storage.enterWorkspace().pack(this.all - target, bit * target, 0, gain, 0);
    storage.resize(qubits - 1);
    if (this.queue === undefined) return;
    this.queue.project(position, bit);
    if (this.wantsQueue()) return;
    this.flush();
    this.queue = undefined;
  }

  /** Whether it is large enough for `fork`. */
  get canFork(): boolean {
    return (this.storage.shards?.length ?? 0) >= 4;
  }

  /** Projects this vector on `bit` and a new one on the other outcome, in the memory of one. `gains` are by outcome. */
  fork(position: number, bit: number, gains: readonly number[], other: DenseVector): void {
    // Done here, the queued work serves both halves.
    this.runBefore(this.all);
    this.storage.fork(position, bit, gains, other.storage);
    other.queue = new GateQueue();
    other.queue.copyFrom(this.queue!);
    other.queue.project(position, 1 - bit);
    this.queue!.project(position, bit);
  }

  classicalQubits(): ClassicalQubits | undefined {
    if (this.deferred !== undefined && this.queue!.isDiagonal) return this.deferred.findClassical();
    this.runBefore(this.all);
    const { flat, shards, qubits } = this.storage;
    onlySegment[0] = flat;
    return findClassical(shards ?? onlySegment, qubits);
  }

  /** As `AmplitudeGroup.countEntries`. */
  countEntries(limit: number): number {
    const bound = this.deferred !== undefined && this.queue!.isDiagonal ? this.deferred.countEntries(limit) : 0;
    return bound > limit ? bound : countEntries(this.segmentsUpToPhases(), limit);
  }

  /** As `Simulator.fingerprint`. */
  fingerprint(position: number): number {
    if (this.storage.shards !== undefined) return fingerprintOfSegments(this.segments(), position);
    return fingerprintOfQubit(this.data, this.length, position);
  }

  /** `other` must have as many qubits. */
  equalsUpToPhase(other: DenseVector): boolean {
    if (this.storage.shards !== undefined) return segmentsEqualUpToPhase(this.segments(), other.segments());
    return equalUpToPhase(this.data, other.data, this.length);
  }

  /** Frees its memory, except for one small array. */
  release(): void {
    this.storage.release();
    this.limits = NO_LIMITS;
    this.queue = this.deferred = this.failure = undefined;
  }

  private get all(): number {
    return (1 << this.storage.qubits) - 1;
  }

  private wantsQueue(): boolean {
    return this.storage.qubits >= this.limits.tuning.queueQubits || this.storage.shards !== undefined;
  }

  private restart(qubits: number): void {
    if (this.storage.qubits > 0) this.storage.release();
    this.storage.resize(qubits);
    this.deferred = this.failure = undefined;
    this.queue = this.wantsQueue() ? new GateQueue() : undefined;
  }

  /** Makes room for more qubits, and returns the number that there were. */
  private grow(added: number): number {
    const { qubits } = this.storage;
    this.storage.resize(qubits + added);
    if (this.wantsQueue()) this.queue ??= new GateQueue();
    return qubits;
  }

  /** Queued gates name none of the new qubits, so it makes no difference that the product now comes before them. */
  private deferProduct(state: Float64Array, qubits: number): void {
    const low = this.grow(qubits);
    (this.deferred ??= new DeferredProduct(this.storage, low)).add(state);
  }

  private queueWithRoom(): GateQueue {
    if (this.queue!.length >= this.limits.tuning.queueLength) this.flush();
    return this.queue!;
  }

  private flush(): void {
    if (this.queue !== undefined) this.run(this.queue.takeAll());
  }

  private runBefore(measured: number): void {
    if (this.queue !== undefined) this.run(this.queue.takeBefore(measured));
  }

  /** Takes no workspace from another vector, so reading one vector leaves the arrays of all others valid. */
  private run(operations: readonly QueuedOperation[]): void {
    if (this.failure !== undefined) throw this.failure;
    const { storage, deferred, limits } = this;
    if (operations.length === 0 && deferred === undefined) return;
    this.deferred = undefined;
    limits.reportDeferredWork?.(0);
    this.attempt(() =>
      runOnLowest(storage, storage.qubits, deferred?.finish(operations, limits) ?? operations, limits),
    );
    limits.reportDeferredWork?.(1);
  }

  /** Makes a change to the shards that may be stopped halfway. */
  private attempt(change: () => void): void {
    try {
      change();
    } catch (error) {
      this.failure = error;
      // A lost worker may yet wake and write, so these shards must never serve another state.
      if (error instanceof KetraceError && error.code === "worker-lost") this.storage.shards!.length = 0;
      throw error;
    }
  }
}
