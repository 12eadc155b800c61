import { getOrCreate } from "../../../support/memoize.js";
import type { VectorLimits } from "../core/simulator.js";
import { Workspace, type WorkspaceHolder } from "../wasm/workspace.js";
import { splitHalves, type Segments } from "./segments.js";
import { shardAllocator } from "./shards.js";

const SMALL_CAPACITY = 32;

/** Arrays that vectors have left, by length. The collector is slow to free them, and many branches make many. */
const spares = new Map<number, Float64Array[]>();
const SPARE_BYTES_BY_LENGTH = 2 ** 22;

function recycle(array: Float64Array): void {
  const list = getOrCreate(spares, array.length, () => []);
  if (list.length * array.byteLength < SPARE_BYTES_BY_LENGTH) list.push(array);
}

/** Where the amplitudes of a vector lie: in a plain array, in a workspace, or in shards. */
export class VectorStorage implements WorkspaceHolder {
  private heap: Float64Array = new Float64Array(SMALL_CAPACITY);
  /** Starts with the amplitudes, unless they are in shards. */
  flat: Float64Array = this.heap;
  workspace: Workspace | undefined;
  /** Two or more. */
  shards: Float64Array[] | undefined;
  qubits = 0;

  constructor(private readonly owner: { readonly limits: VectorLimits }) {}

  /** The amplitudes in which all but the lowest `qubits` are 0. */
  segments(qubits: number = this.qubits): Segments {
    const { shards, flat } = this;
    const count = shards === undefined ? 0 : shards.length >> (this.qubits - qubits);
    return count > 0 ? shards!.slice(0, count) : [(shards?.[0] ?? flat).subarray(0, 2 << qubits)];
  }

  /** Keeps the amplitudes that both sizes have. Any others are arbitrary. */
  resize(qubits: number): void {
    if (this.shards !== undefined || qubits > this.owner.limits.tuning.shardQubits) {
      this.resizeShards(qubits);
    } else if (qubits > this.qubits && this.workspace === undefined) {
      if (qubits >= this.owner.limits.tuning.wasmQubits) this.enterWorkspace();
      else if (this.heap.length < 2 << qubits) this.moveToHeap(qubits);
    }
    this.qubits = qubits;
  }

  /** Keeps the half in which a qubit is `bit`, and moves the other half to an empty storage. It must have four shards or more. */
  fork(position: number, bit: number, gains: readonly number[], other: VectorStorage): void {
    const spares = [0, 1].map(() => shardAllocator.take(this.owner.limits.tuning.shardQubits));
    const halves = splitHalves(this.shards!, position, gains, spares);
    shardAllocator.free(spares);
    [this.shards, other.shards] = [halves[bit], halves[1 - bit]];
    other.qubits = --this.qubits;
  }

  enterWorkspace(): Workspace {
    if (this.workspace !== undefined) return this.workspace;
    this.workspace = Workspace.lease(this);
    this.workspace.doubles.set(this.flat.subarray(0, 2 << this.qubits));
    this.flat = this.workspace.doubles;
    this.shrinkHeap();
    return this.workspace;
  }

  evict(): void {
    this.moveToHeap(this.qubits);
    this.workspace = undefined;
  }

  /** Drops the amplitudes and frees their memory, except for one small array. */
  release(): void {
    this.qubits = 0;
    if (this.shards !== undefined) shardAllocator.free(this.shards);
    else if (this.workspace !== undefined || this.heap.length > SMALL_CAPACITY) this.releaseFlat();
    this.shards = undefined;
  }

  private releaseFlat(): void {
    this.workspace?.release();
    this.workspace = undefined;
    this.shrinkHeap();
    this.flat = this.heap;
  }

  private shrinkHeap(): void {
    if (this.heap.length > Math.max(SMALL_CAPACITY, 2 << this.owner.limits.tuning.wasmQubits)) {
      recycle(this.heap);
      this.heap = new Float64Array(SMALL_CAPACITY);
    }
  }

  private moveToHeap(capacity: number): void {
    const length = Math.max(SMALL_CAPACITY, 2 << capacity);
    this.heap = spares.get(length)?.pop() ?? new Float64Array(length);
    this.heap.set(this.flat.subarray(0, 2 << this.qubits));
    this.flat = this.heap;
  }

  private resizeShards(qubits: number): void {
    const { shardQubits } = this.owner.limits.tuning;
    if (this.shards === undefined) {
      const first = shardAllocator.take(shardQubits);
      first.set(this.segments()[0]);
      this.shards = [first];
      this.releaseFlat();
    }
    const { shards } = this;
    if (qubits > shardQubits) {
      const count = 2 ** (qubits - shardQubits);
      while (shards.length < count) shards.push(shardAllocator.take(shardQubits));
      return shardAllocator.free(shards.splice(count));
    }
    this.release();
    this.enterWorkspace().doubles.set(shards[0].subarray(0, 2 << qubits));
  }
}
