import { Execution, type ExecutionSettings } from "../../backends/branching/execution.js";
import { interpret } from "../../backends/interpreter/interpreter.js";
import { jit } from "../../backends/jit/jit.js";
import { WorkCounter } from "../../backends/machine/work-counter.js";
import type { SimulatorDefinition } from "../../backends/simulator/core/simulator.js";
import { simulatorNamed, SIMULATORS } from "../../backends/simulator/registry.js";
import type { Program } from "../../ir/program.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { createRandom } from "../../support/random.js";
import { lowered, optimized } from "../compile.js";
import { canGenerateCode } from "../host-features.js";
import { DEFAULT_MAX_MEMORY_BYTES, type InternalRunOptions, type RunOptions } from "../options.js";
import { tuningOf } from "../tuning.js";

/** The simulator for a run that may be asked for amplitudes. */
export function simulatorForStates(options: RunOptions): SimulatorDefinition {
  const { simulator = "auto", backend } = options;
  return (
    tuningOf(options).simulator ??
    simulatorNamed(simulator === "auto" && backend === "interpreter" ? "reference" : simulator)
  );
}

/** By lowered program and memory limit. A loop of single shots asks once for each. */
const choicesFor = memoize<Program, Map<number, SimulatorDefinition>>(() => new Map());

/** The simulator for a whole program of which only the outcomes are wanted, so that its global phase may be lost. */
export function simulatorForOutcomes(program: Program, options: RunOptions): SimulatorDefinition {
  const { optimize = true, maxMemoryBytes: bytes = DEFAULT_MAX_MEMORY_BYTES } = options;
  const general = simulatorForStates(options);
  if (general.name !== "auto" || tuningOf(options).simulator !== undefined) return general;
  const form = optimize ? optimized(program) : lowered(program);
  return getOrCreate(choicesFor(form), bytes, () => SIMULATORS.find(({ suits }) => suits?.(form, bytes)) ?? general);
}

/** What a chunk of shots shares with its batch. */
export type RunObservers = Partial<Pick<ExecutionSettings, "counter" | "beforeGrowth">>;

export function createExecution(
  options: InternalRunOptions,
  simulator: SimulatorDefinition = simulatorForStates(options),
  observers?: RunObservers,
): Execution {
  const interprets = options.backend === "interpreter";
  return new Execution({
    executor: interprets || !canGenerateCode() ? interpret : jit,
    simulator,
    random: createRandom(options.seed),
    counter: observers?.counter ?? new WorkCounter(options.timeoutMs, options.onProgress),
    beforeGrowth: observers?.beforeGrowth,
    threads: options.threads,
    emulates: !interprets && options.emulate !== false,
    isQuiet: options.isQuiet,
    maxMemoryBytes: options.maxMemoryBytes ?? DEFAULT_MAX_MEMORY_BYTES,
    tuning: tuningOf(options),
  });
}
