import { SHOT_TUNING } from "../backends/branching/shots/tuning.js";
import type { SimulatorDefinition } from "../backends/simulator/core/simulator.js";
import { SIMULATOR_TUNING } from "../backends/simulator/core/tuning.js";
import { canCompileWasm } from "./host-features.js";
import type { RunOptions } from "./options.js";

const DEFAULT_TUNING = Object.freeze({
  ...SIMULATOR_TUNING,
  ...SHOT_TUNING,
  /** The work, in amplitudes, after which a batch of shots is cut into chunks: a few tenths of a second. */
  longWork: 2 ** 28,
  /** The most memory of a state whose shots run in chunks. The threads share a larger state by its blocks. */
  smallBytes: 2 ** 21,
  /** A batch is cut into at least this many chunks, so that the threads end together. */
  minChunks: 2 ** 5,
  /** The most shots that are collected before they run, so that more shots take no more memory. */
  keptShots: 2 ** 16,
  /** A shot group first replays its outcomes so far, which may cost this share of the work that it has left. */
  maxReplayShare: 1 / 4,
  /** A worker takes about this long to load the library and compile a program. */
  workerStartMs: 300 as number,
  /** Overrides the choice of a simulator, with one that need not be in the registry. */
  simulator: undefined as SimulatorDefinition | undefined,
});

/** The settings of a run that are not its user's to choose. */
export type Tuning = typeof DEFAULT_TUNING;

/** Every vector then stays in one array, on which the kernels in JavaScript work. */
const WITHOUT_WASM: Tuning = { ...DEFAULT_TUNING, wasmQubits: Infinity, queueQubits: Infinity, shardQubits: Infinity };

/** The key of a run option that users cannot name. Tests pass low thresholds in it, to reach the paths of large runs. */
export const TUNING: unique symbol = Symbol("tuning");

export function tuningOf(options: RunOptions & { readonly [TUNING]?: Partial<Tuning> }): Tuning {
  const defaults = canCompileWasm() ? DEFAULT_TUNING : WITHOUT_WASM;
  return options[TUNING] === undefined ? defaults : { ...defaults, ...options[TUNING] };
}
