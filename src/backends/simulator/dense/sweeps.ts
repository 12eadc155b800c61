import { countBits, padded } from "../core/masks.js";
import type { Budget } from "../core/simulator.js";
import { shareBlocks } from "../threads/crew.js";
import { runBlock, runSteps, type Job, type Routine } from "../threads/job.js";
import { CONSTANTS_ADDRESS, CONSTANTS_BYTES } from "../wasm/layout.js";
import { Workspace } from "../wasm/workspace.js";
import { chooseBlock, splitByBlock } from "./gates/blocking.js";
import type { Operation } from "./gates/operations.js";
import { groupIntoPasses, passesOfPhases, type Pass } from "./passes.js";
import { routinesOf, weighingRoutine } from "./routine.js";
import type { Storage } from "./storage.js";
import { thresholds } from "./thresholds.js";

const CONSTANTS_INDEX = CONSTANTS_ADDRESS / 8;

/** Within one workspace a second routine costs nothing, and the pages that stay untouched are saved many times over. */
const POOLED_CAPACITY = 2 ** 16;

/** Applies operations to the state of the lowest qubits of a storage. It takes no workspace from any other. */
export function runOnLowest(
  storage: Storage,
  qubits: number,
  operations: readonly Operation[],
  budget: Budget | undefined,
): void {
  if (operations.length === 0) return;
  if (storage.workspace !== undefined) return runInPlace(operations, storage.workspace, qubits);
  const chunks = storage.chunks(qubits);
  if (chunks.length === 1) runOnCopy(operations, chunks[0], qubits);
  else runInSweeps(operations, chunks, qubits, budget);
}

function runInPlace(operations: readonly Operation[], workspace: Workspace, qubits: number): void {
  for (const routine of routinesOf(allPasses(operations, qubits), (1 << qubits) - 1, POOLED_CAPACITY)) {
    load(routine, workspace);
    runSteps(routine.steps, workspace.kernels, 0);
  }
}

/** Gives the same result as `runInPlace`, to the last bit, for a state that has lost its workspace. */
function runOnCopy(operations: readonly Operation[], amplitudes: Float64Array, qubits: number): void {
  const { scratch } = Workspace;
  scratch.doubles.set(amplitudes);
  runInPlace(operations, scratch, qubits);
  amplitudes.set(scratch.doubles.subarray(0, amplitudes.length));
}

function runInSweeps(
  operations: readonly Operation[],
  shards: readonly Float64Array[],
  qubits: number,
  budget: Budget | undefined,
): void {
  const size = Math.min(thresholds.blockQubits, qubits);
  // Room is left for the two targets of any gate.
  const fixed = Math.max(0, Math.min(thresholds.runQubits, size - 2));
  const shareBefore = (rest: readonly Operation[]): number => 1 - rest.length / operations.length;
  for (let rest = operations; rest.length > 0;) {
    const block = chooseBlock(rest, qubits, size, fixed);
    const { taken, left } = splitByBlock(rest, block);
    const { passes, waiting } =
      left.length === 0
        ? { passes: allPasses(taken, qubits), waiting: [] }
        : groupIntoPasses(taken, tableLimit(qubits));
    const [from, to] = [shareBefore(rest), shareBefore(left)];
    for (const routine of routinesOf(passes, block, CONSTANTS_BYTES))
      sweep(jobOf(routine, shards, qubits, block), budget, (share) => budget?.catchUp?.(from + share * (to - from)));
    rest = [...waiting, ...left];
  }
}

/** The blocks' sums are added in their own order, so the number of threads cannot change the result. */
export function weighShards(
  shards: readonly Float64Array[],
  qubits: number,
  target: number,
  budget: Budget | undefined,
  odds: Float64Array,
): void {
  const block = padded(target, Math.min(thresholds.blockQubits, qubits));
  const job = jobOf(weighingRoutine(target, block), shards, qubits, block);
  const Memory = shards[0].buffer instanceof ArrayBuffer ? ArrayBuffer : SharedArrayBuffer;
  const results = new Float64Array(new Memory(32 * job.blocks));
  sweep({ ...job, results }, budget);
  odds[0] = odds[1] = 0;
  results.forEach((sum, index) => (odds[(index >> 1) & 1] += sum));
}

/** A table must be much smaller than the state, or filling it costs more than the passes that it saves. */
const tableLimit = (qubits: number): number => Math.min(thresholds.tableQubits, Math.max(5, qubits - 6));

function allPasses(operations: readonly Operation[], qubits: number): Pass[] {
  const { passes, waiting } = groupIntoPasses(operations, tableLimit(qubits));
  return [...passes, ...passesOfPhases(waiting, tableLimit(qubits))];
}

function load({ steps, constants }: Routine, workspace: Workspace): void {
  for (const { kernel } of steps) workspace.bind(kernel);
  workspace.doubles.set(constants, CONSTANTS_INDEX);
}

function jobOf(routine: Routine, shards: readonly Float64Array[], qubits: number, inner: number): Job {
  const outer = ((1 << qubits) - 1) & ~inner;
  return { ...routine, shards, inner, outer, blocks: 1 << countBits(outer), constantsIndex: CONSTANTS_INDEX };
}

/** `report` is told what share of the blocks has been begun. */
function sweep(job: Job, budget: Budget | undefined, report?: (share: number) => void): void {
  const { scratch } = Workspace;
  const threads = countBits(job.inner | job.outer) < thresholds.threadQubits ? 1 : budget?.threads;
  const work = (job.steps.length + 2) << countBits(job.inner);
  load(job, scratch);
  let others = job.blocks;
  shareBlocks(job, threads, (block) => {
    runBlock(job, block, scratch.doubles, scratch.kernels, runSteps);
    others--;
    report?.(block / job.blocks);
    budget?.spend(work);
  });
  // The count of work must not depend on who did it.
  if (others > 0) budget?.spend(others * work);
}
