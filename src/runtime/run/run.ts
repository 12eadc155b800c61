import type { Machine } from "../../backends/machine/machine.js";
import type { Handle } from "../../backends/machine/qubit-table.js";
import { stateTooLarge } from "../../backends/simulator/core/errors.js";
import { readAmplitudes } from "../../backends/simulator/core/queries.js";
import { BYTES_PER_AMPLITUDE } from "../../backends/simulator/core/simulator.js";
import { regionPrints } from "../../ir/effects.js";
import type { Program } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import { executableForm, forDistribution } from "../compile.js";
import type { InternalRunOptions, RunOptions } from "../options.js";
import { tuningOf } from "../tuning.js";
import { ChunkScheduler } from "./chunk-scheduler.js";
import type { Batch } from "./chunk.js";
import { ParallelChunks } from "./parallel-chunks.js";
import { createExecution, simulatorForOutcomes } from "./setup.js";

export function runShot(program: Program, inputs: readonly Datum[], options: InternalRunOptions): Datum[] {
  const simulator = simulatorForOutcomes(program, options);
  const { body } = executableForm(program, options, simulator);
  const execution = createExecution(options, simulator);
  const results = execution.withMachine((machine) => execution.runOn(machine, body, inputs));
  execution.counter.finish();
  return results;
}

/** Visits the program's results with their probabilities, or their counts in `shots`. Returns the missing probability. */
export function exploreProgram(
  program: Program,
  inputs: readonly Datum[],
  shots: number | undefined,
  options: InternalRunOptions,
  visit: (results: Datum[], weight: number) => void,
): number {
  const simulator = simulatorForOutcomes(program, options);
  const form = executableForm(program, options, simulator);
  const trimmed = options.optimize === false ? form : forDistribution(form);
  if (shots !== undefined) {
    runBatch({ program: trimmed, inputs, options, simulator }, shots, visit);
    return 0;
  }
  const execution = createExecution(options, simulator);
  const missing = execution.explore({ region: trimmed.body, inputs }, undefined, visit);
  execution.counter.finish();
  return missing;
}

/** Visits the results of `shots` runs with their counts, in an order that does not depend on the threads. */
function runBatch(batch: Batch, shots: number, visit: (results: Datum[], count: number) => void): void {
  const { program, inputs, options, simulator } = batch;
  const execution = createExecution(options, simulator, { beforeGrowth: (bytes) => scheduler.noteGrowth(bytes) });
  const runner = new ParallelChunks(batch, execution.counter);
  const scheduler: ChunkScheduler = new ChunkScheduler(shots, execution, tuningOf(options), runner, visit);
  try {
    // A chunk would print again what its shots printed after their last outcome.
    const chunker = regionPrints(program.body) ? undefined : scheduler;
    execution.exploreShots({ region: program.body, inputs }, [{ shots, script: [] }], visit, chunker);
    scheduler.flush();
  } finally {
    runner.close();
  }
  execution.counter.finish();
}

/** Runs a program whose first result is a register, and returns that register's state as `re, im`. It prints nothing. */
export function finalState(program: Program, inputs: readonly Datum[], options: RunOptions): Float64Array {
  const execution = createExecution({ ...options, isQuiet: true });
  return execution.withMachine((machine) => {
    const [register] = execution.runOn(machine, executableForm(program, options).body, inputs);
    return stateOf(machine, register as Handle[]);
  });
}

/** The amplitudes of some qubits, as `re, im`. All others must be |0⟩, or the global phase would have no meaning. */
function stateOf(machine: Machine, qubits: readonly Handle[]): Float64Array {
  const bytes = BYTES_PER_AMPLITUDE * 2 ** qubits.length;
  const limit = Math.min(machine.context.maxMemoryBytes, 2 ** 32);
  if (bytes > limit) throw stateTooLarge(qubits.length, bytes, limit);
  const slots = machine.slotsOf(qubits);
  try {
    machine.free(machine.livingQubits().filter((handle) => !qubits.includes(handle)));
  } catch (error) {
    if (!(error instanceof KetraceError)) throw error;
    const summary = "a qubit outside the register is not |0⟩, so the register has no state of its own";
    throw new KetraceError("dirty-qubit", summary, { help: "uncompute every temporary" });
  }
  return readAmplitudes(machine.simulator, slots);
}
