import { threadsExist } from "../threads/crew.js";

// A large state is a list of equal shards. It grows and shrinks with no second copy, it is not bound by the size of one
// WebAssembly memory, and what one state gives back another takes, without paying the system again for fresh pages.

/** Held weakly: the collector may have them once the program has yielded. */
let spares: WeakRef<Float64Array[]> | undefined;

/**
 * V8 leaves shared memory out when it decides to collect, so abandoned states would pile up. Each so many bytes of it
 * carry an ordinary buffer of that size, which is counted, but is never touched and so takes no pages.
 */
const BALLAST_BYTES = 2 ** 26;
const ballast = new WeakMap<Float64Array, ArrayBuffer>();
let uncountedBytes = 0;

/** The contents are arbitrary. */
export function takeShard(qubits: number): Float64Array {
  const spare = spares?.deref()?.pop();
  if (spare?.length === 2 << qubits) return spare;
  if (!threadsExist()) return new Float64Array(2 << qubits);
  const shard = new Float64Array(new SharedArrayBuffer(16 << qubits));
  uncountedBytes += shard.byteLength;
  if (uncountedBytes >= BALLAST_BYTES) {
    ballast.set(shard, new ArrayBuffer(uncountedBytes));
    uncountedBytes = 0;
  }
  return shard;
}

export function returnShards(shards: readonly Float64Array[]): void {
  const list = spares?.deref() ?? [];
  for (const shard of shards) list.push(shard);
  spares = new WeakRef(list);
}
