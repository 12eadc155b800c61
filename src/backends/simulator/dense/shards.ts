import { nodePlatform } from "../../workers/platform.js";

/**
 * V8 ignores shared memory when it decides whether to collect garbage, so abandoned states would pile up. So one shard
 * in this many bytes carries an ordinary buffer of that size, which V8 counts, but which takes no pages as it is never touched.
 */
const BALLAST_BYTES = 2 ** 26;

/**
 * A large state is a list of equal shards. It grows and shrinks with no second copy, and is not bound by the size of one
 * WebAssembly memory. What one state frees another takes, which spares the system's cost of fresh pages.
 */
class ShardAllocator {
  /** Held weakly, so that the garbage collector may take them once the program has yielded. */
  private spares: WeakRef<Float64Array[]> | undefined;
  private readonly ballast = new WeakMap<Float64Array, ArrayBuffer>();
  private uncountedBytes = 0;

  /** The contents are arbitrary. */
  take(qubits: number): Float64Array {
    const spare = this.spares?.deref()?.pop();
    if (spare?.length === 2 << qubits) return spare;
    if (nodePlatform() === undefined) return new Float64Array(2 << qubits);
    const shard = new Float64Array(new SharedArrayBuffer(16 << qubits));
    this.uncountedBytes += shard.byteLength;
    if (this.uncountedBytes >= BALLAST_BYTES) {
      this.ballast.set(shard, new ArrayBuffer(this.uncountedBytes));
      this.uncountedBytes = 0;
    }
    return shard;
  }

  free(shards: readonly Float64Array[]): void {
    const list = this.spares?.deref() ?? [];
    for (const shard of shards) list.push(shard);
    this.spares = new WeakRef(list);
  }
}

/** The free list is that of the whole process, as an allocator's is. */
export const shardAllocator = new ShardAllocator();
