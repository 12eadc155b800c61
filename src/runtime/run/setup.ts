import { Execution, type ExecutionSettings } from "../../backends/branching/execution.js";
import { interpret } from "../../backends/interpreter/interpreter.js";
import { jit } from "../../backends/jit/jit.js";
import { WorkCounter } from "../../backends/machine/work-counter.js";
import type { SimulatorDefinition } from "../../backends/simulator/core/simulator.js";
import { simulatorNamed, SIMULATORS } from "../../backends/simulator/registry.js";
import type { Program } from "../../ir/program.js";
import { createRandom } from "../../support/random.js";
import { lowered, optimized } from "../compile.js";
import { DEFAULT_MAX_MEMORY_BYTES, type RunOptions } from "../options.js";
import { tuningOf } from "../tuning.js";

function requestedSimulator(options: RunOptions): SimulatorDefinition | undefined {
  const { simulator = "auto", backend } = options;
  const name = simulator !== "auto" ? simulator : backend === "interpreter" ? "reference" : undefined;
  return tuningOf(options).simulator ?? (name && simulatorNamed(name));
}

/** The simulator for a whole program of which only the outcomes are wanted, so that its global phase may be lost. */
export function simulatorForOutcomes(program: Program, options: RunOptions): SimulatorDefinition {
  const { optimize = true, maxMemoryBytes = DEFAULT_MAX_MEMORY_BYTES } = options;
  const suits = (simulator: SimulatorDefinition): boolean | undefined =>
    simulator.suits?.(optimize ? optimized(program) : lowered(program), maxMemoryBytes);
  return requestedSimulator(options) ?? SIMULATORS.find(suits) ?? simulatorNamed("auto");
}

/** Turns run options into an execution. By default its simulator is one that can be asked for amplitudes. */
export function createExecution(
  options: RunOptions,
  given: Partial<Pick<ExecutionSettings, "simulator" | "counter" | "beforeGrowth">> = {},
): Execution {
  const interprets = options.backend === "interpreter";
  return new Execution({
    executor: interprets ? interpret : jit,
    simulator: given.simulator ?? requestedSimulator(options) ?? simulatorNamed("auto"),
    random: createRandom(options.seed),
    counter: given.counter ?? new WorkCounter(options.timeoutMs, options.onProgress),
    beforeGrowth: given.beforeGrowth,
    threads: options.threads,
    emulates: !interprets && options.emulate !== false,
    maxMemoryBytes: options.maxMemoryBytes ?? DEFAULT_MAX_MEMORY_BYTES,
    tuning: tuningOf(options),
  });
}
