import { Execution, type ExecutionSettings } from "../../backends/branching/execution.js";
import { interpret } from "../../backends/interpreter/interpreter.js";
import { jit } from "../../backends/jit/jit.js";
import { Clock } from "../../backends/machine/clock.js";
import { createRandom } from "../../support/random.js";
import { DEFAULT_MAX_MEMORY_BYTES, type RunOptions } from "../options.js";
import { simulatorForStates, SIMULATORS, type SimulatorName } from "./simulator-choice.js";

/** `watchers` are for a run that is part of a batch. */
export function createExecution(
  options: RunOptions,
  simulator: SimulatorName = simulatorForStates(options),
  watchers?: Partial<Pick<ExecutionSettings, "clock" | "beforeGrowth">>,
): Execution {
  const interprets = options.backend === "interpreter";
  return new Execution({
    executor: interprets ? interpret : jit,
    createSimulator: SIMULATORS[simulator],
    random: createRandom(options.seed),
    clock: watchers?.clock ?? new Clock(options.timeoutMs, options.onProgress),
    beforeGrowth: watchers?.beforeGrowth,
    threads: options.threads,
    emulates: !interprets && options.emulate !== false,
    maxMemoryBytes: options.maxMemoryBytes ?? DEFAULT_MAX_MEMORY_BYTES,
  });
}
