import type { TaskHandler } from "../../../workers/pool.js";
import type { Kernel } from "../../wasm/layout.js";

// The functions here are sent to workers as text, which works from source, from a build and from a bundle alike. So
// they may name nothing but their parameters, the platform's globals and each other as parameters.

/** One call of a `Kernel` on a block. The outer qubits are those that are fixed within a block. */
export interface KernelCall {
  readonly kernel: number;
  /** The step is for the blocks in which these outer qubits equal `outerPattern`. */
  readonly outerControls: number;
  readonly outerPattern: number;
  /** The outer qubits that select a part of the step's table, and the size of a part in bytes. */
  readonly selectors: number;
  readonly stride: number;
  readonly constants: number;
  readonly free: number;
  readonly pattern: number;
  readonly first: number;
  readonly second: number;
  readonly third: number;
}

export interface KernelProgram {
  readonly steps: readonly KernelCall[];
  readonly constants: Float64Array;
}

/** A kernel program to run on every block of a state. No block depends on another, or on the thread that takes it. */
export interface SweepJob extends KernelProgram {
  readonly shards: readonly Float64Array[];
  /** The masks of the qubits within a block and of the others. */
  readonly inner: number;
  readonly outer: number;
  readonly blocks: number;
  /** Where a workspace keeps its constants, in doubles. */
  readonly constantsIndex: number;
  /** If given, the state is only read, and each block leaves its share of this from the start of the constants. */
  readonly results?: Float64Array;
}

/** Runs steps on the amplitudes in a workspace, whose outer qubits have the values in `base`. */
export function runSteps(steps: readonly KernelCall[], kernels: readonly Kernel[], base: number): void {
  for (const step of steps) {
    if ((base & step.outerControls) !== step.outerPattern) continue;
    let entry = 0;
    for (let rest = step.selectors, stride = step.stride; rest !== 0; rest &= rest - 1, stride *= 2) {
      if ((base & rest & -rest) !== 0) entry += stride;
    }
    kernels[step.kernel](step.constants, entry, step.free, step.pattern, step.first, step.second, step.third);
  }
}

/** Copies a block into a workspace, runs the steps, and copies it back. In place, its scattered runs would collide in the cache. */
export function runBlock(
  job: SweepJob,
  block: number,
  doubles: Float64Array,
  kernels: readonly Kernel[],
  run: typeof runSteps,
): void {
  const { shards, inner, results } = job;
  let base = 0;
  for (let rest = job.outer, bits = block; bits !== 0; rest &= rest - 1, bits >>= 1)
    base |= bits & 1 ? rest & -rest : 0;
  const shardSize = shards[0].length / 2;
  const runSize = Math.min(shardSize, (inner + 1) & ~inner);
  const runs = inner & -runSize;

  for (let back = 0; back < 2; back++) {
    let offset = 0;
    let at = 0;
    do {
      const shard = shards[Math.floor((base | offset) / shardSize)];
      const start = 2 * ((base | offset) & (shardSize - 1));
      if (back) shard.set(doubles.subarray(at, at + 2 * runSize), start);
      else doubles.set(shard.subarray(start, start + 2 * runSize), at);
      at += 2 * runSize;
      offset = (offset - runs) & runs;
    } while (offset !== 0);
    if (back) return;
    run(job.steps, kernels, base);
    if (results !== undefined) {
      const share = results.length / job.blocks;
      return results.set(doubles.subarray(job.constantsIndex, job.constantsIndex + share), block * share);
    }
  }
}

/** Counters in shared memory, each an array of one. */
export interface SweepCounters {
  /** The next block that nobody has taken. */
  readonly next: Int32Array;
  /** The blocks that workers have finished, which is their heartbeat. */
  readonly finished: Int32Array;
  /** Set by a worker that threw. */
  readonly failed: Int32Array;
}

export interface SweepAssignment {
  readonly job: SweepJob;
  readonly progress: SweepCounters;
  readonly pages: number;
  /** The kernels that the job calls, each with its module. */
  readonly modules: readonly (readonly [number, WebAssembly.Module])[];
}

/** The workers' task. A worker takes a block only when it is ready to run it, so nobody waits for it to start. */
export function createSweepHandler(block: typeof runBlock, run: typeof runSteps): TaskHandler<SweepAssignment> {
  const kernels: Kernel[] = [];
  let memory: WebAssembly.Memory | undefined;
  return ({ job, progress: { next, finished, failed }, pages, modules }) => {
    memory ??= new WebAssembly.Memory({ initial: pages });
    for (const [kernel, module] of modules) {
      kernels[kernel] ??= new WebAssembly.Instance(module, { env: { memory } }).exports.run as Kernel;
    }
    const doubles = new Float64Array(memory.buffer);
    doubles.set(job.constants, job.constantsIndex);
    for (let taken = Atomics.add(next, 0, 1); taken < job.blocks; taken = Atomics.add(next, 0, 1)) {
      try {
        block(job, taken, doubles, kernels, run);
      } catch {
        Atomics.store(failed, 0, 1);
      }
      Atomics.add(finished, 0, 1);
      Atomics.notify(finished, 0);
    }
  };
}
