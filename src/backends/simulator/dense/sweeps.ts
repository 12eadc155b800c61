import { countBits, padded } from "../../../support/linalg/masks.js";
import type { VectorLimits } from "../core/simulator.js";
import type { SimulatorTuning } from "../core/tuning.js";
import { CONSTANTS_ADDRESS, CONSTANTS_BYTES } from "../wasm/layout.js";
import { scratchWorkspace, type Workspace } from "../wasm/workspace.js";
import { chooseBlock, splitByBlock } from "./gates/blocking.js";
import type { QueuedOperation } from "./gates/operations.js";
import { kernelProgramsOf, normsProgram } from "./kernel-program.js";
import { groupIntoPasses, passesOfPhases, type KernelPass } from "./passes.js";
import type { VectorStorage } from "./storage.js";
import { runBlock, runSteps, type KernelProgram, type SweepJob } from "./threads/job.js";
import { shareBlocks } from "./threads/parallel-sweep.js";

const CONSTANTS_INDEX = CONSTANTS_ADDRESS / 8;

/** Within one workspace a second kernel program costs nothing, and the pages that stay untouched are saved many times over. */
const POOLED_CAPACITY = 2 ** 16;

/** Applies operations to the state of the lowest qubits of a storage. It takes no workspace from any other. */
export function runOnLowest(
  storage: VectorStorage,
  qubits: number,
  operations: readonly QueuedOperation[],
  limits: VectorLimits,
): void {
  if (operations.length === 0) return;
  const tableQubits = tableLimit(qubits, limits.tuning);
  if (storage.workspace !== undefined) return runInPlace(allPasses(operations, tableQubits), storage.workspace, qubits);
  const segments = storage.segments(qubits);
  if (segments.length === 1) runOnCopy(allPasses(operations, tableQubits), segments[0], qubits);
  else runInSweeps(operations, segments, qubits, limits);
}

function runInPlace(passes: readonly KernelPass[], workspace: Workspace, qubits: number): void {
  for (const program of kernelProgramsOf(passes, (1 << qubits) - 1, POOLED_CAPACITY)) {
    load(program, workspace);
    runSteps(program.steps, workspace.kernels, 0);
  }
}

/** Has the same result as `runInPlace`, to the last bit, for a state that has lost its workspace. */
function runOnCopy(passes: readonly KernelPass[], amplitudes: Float64Array, qubits: number): void {
  const scratch = scratchWorkspace();
  scratch.doubles.set(amplitudes);
  runInPlace(passes, scratch, qubits);
  amplitudes.set(scratch.doubles.subarray(0, amplitudes.length));
}

function runInSweeps(
  operations: readonly QueuedOperation[],
  shards: readonly Float64Array[],
  qubits: number,
  limits: VectorLimits,
): void {
  const size = Math.min(limits.tuning.blockQubits, qubits);
  // Room is left for the two targets of any gate.
  const fixed = Math.max(0, Math.min(limits.tuning.runQubits, size - 2));
  const tableQubits = tableLimit(qubits, limits.tuning);
  const shareBefore = (rest: readonly QueuedOperation[]): number => 1 - rest.length / operations.length;
  for (let rest = operations; rest.length > 0;) {
    const block = chooseBlock(rest, qubits, size, fixed);
    const { taken, left } = splitByBlock(rest, block);
    const { passes, waiting } =
      left.length === 0 ? { passes: allPasses(taken, tableQubits), waiting: [] } : groupIntoPasses(taken, tableQubits);
    const [from, to] = [shareBefore(rest), shareBefore(left)];
    for (const program of kernelProgramsOf(passes, block, CONSTANTS_BYTES))
      sweep(jobOf(program, shards, qubits, block), limits, (share) =>
        limits.reportDeferredWork?.(from + share * (to - from)),
      );
    rest = [...waiting, ...left];
  }
}

/** The blocks' sums are added in their own order, so the number of threads cannot change the result. */
export function normsOfShards(
  shards: readonly Float64Array[],
  qubits: number,
  target: number,
  limits: VectorLimits,
  probabilities: Float64Array,
): void {
  const block = padded(target, Math.min(limits.tuning.blockQubits, qubits));
  const job = jobOf(normsProgram(target, block), shards, qubits, block);
  const Memory = shards[0].buffer instanceof ArrayBuffer ? ArrayBuffer : SharedArrayBuffer;
  const results = new Float64Array(new Memory(32 * job.blocks));
  sweep({ ...job, results }, limits);
  probabilities[0] = probabilities[1] = 0;
  results.forEach((sum, index) => (probabilities[(index >> 1) & 1] += sum));
}

/** A table must be much smaller than the state, or filling it costs more than the passes that it saves. */
const tableLimit = (qubits: number, tuning: SimulatorTuning): number =>
  Math.min(tuning.tableQubits, Math.max(5, qubits - 6));

function allPasses(operations: readonly QueuedOperation[], tableQubits: number): KernelPass[] {
  const { passes, waiting } = groupIntoPasses(operations, tableQubits);
  return [...passes, ...passesOfPhases(waiting, tableQubits)];
}

function load({ steps, constants }: KernelProgram, workspace: Workspace): void {
  for (const { kernel } of steps) workspace.bind(kernel);
  workspace.doubles.set(constants, CONSTANTS_INDEX);
}

function jobOf(program: KernelProgram, shards: readonly Float64Array[], qubits: number, inner: number): SweepJob {
  const outer = ((1 << qubits) - 1) & ~inner;
  return { ...program, shards, inner, outer, blocks: 1 << countBits(outer), constantsIndex: CONSTANTS_INDEX };
}

/** `report` is told what share of the blocks has been begun. */
function sweep(job: SweepJob, limits: VectorLimits, report?: (share: number) => void): void {
  const scratch = scratchWorkspace();
  const threads = countBits(job.inner | job.outer) < limits.tuning.threadQubits ? 1 : limits.threads;
  const work = (job.steps.length + 2) << countBits(job.inner);
  load(job, scratch);
  let others = job.blocks;
  shareBlocks(job, threads, limits.tuning, (block) => {
    runBlock(job, block, scratch.doubles, scratch.kernels, runSteps);
    others--;
    report?.(block / job.blocks);
    limits.countWork(work);
  });
  // The count of work must not depend on who did it.
  if (others > 0) limits.countWork(others * work);
}
