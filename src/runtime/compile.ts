import type { SimulatorDefinition } from "../backends/simulator/core/simulator.js";
import { simulatorNamed } from "../backends/simulator/registry.js";
import type { Program } from "../ir/program.js";
import { runPasses } from "../passes/core/pass.js";
import { dropLastFrees } from "../passes/optimization/drop-last-frees.js";
import { joinMeasurements } from "../passes/optimization/join-measurements.js";
import { LOWERING, OPTIMIZATION, SIMULATION } from "../passes/pipeline.js";
import { memoize } from "../support/memoize.js";
import type { RunOptions } from "./options.js";

/** The program without environments, which every back end can take. */
export const lowered: (program: Program) => Program = memoize((program: Program) => runPasses(program, LOWERING));

/** Lowered and optimised, in its own gate set. */
export const optimized: (program: Program) => Program = memoize((program: Program) =>
  runPasses(lowered(program), OPTIMIZATION),
);

const tuned = memoize((program: Program) => runPasses(optimized(program), SIMULATION));

/** For a simulator that may refuse a gate, which should then be one that the program names. */
const unfused = memoize((program: Program) => runPasses(optimized(program), [joinMeasurements]));

/** What a simulator runs for these options. Each form is made once. */
export function executableForm(
  program: Program,
  options: RunOptions,
  simulator: SimulatorDefinition = simulatorNamed(options.simulator ?? "auto"),
): Program {
  if (options.optimize === false) return lowered(program);
  return simulator.refusal === undefined ? tuned(program) : unfused(program);
}

/** An executable form, for a run that wants the distribution of its results and not its last state. */
export const forDistribution: (program: Program) => Program = memoize((program: Program) => {
  const trimmed = dropLastFrees.run(program);
  return trimmed === program ? program : joinMeasurements.run(trimmed);
});
