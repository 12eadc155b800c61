import type { Progress } from "../backends/machine/work-counter.js";
import { SIMULATOR_KINDS } from "../backends/simulator/registry.js";
import { invalidArgument, requireFunction, requireInteger, requireOptions } from "../support/arguments.js";

/** How a program is run. */
export interface RunOptions {
  /** Fixes every random outcome. Any safe integer. */
  readonly seed?: number;
  /** The JIT by default. The interpreter is the slow reference. */
  readonly backend?: "jit" | "interpreter";
  /** Holds the state to one representation. By default each group of entangled qubits takes the one that suits it. */
  readonly simulator?: "auto" | "dense" | "sparse" | "stabilizer" | "boolean";
  /** Whether a routine's declared meaning may be applied in place of its gates. True by default. */
  readonly emulate?: boolean;
  /** The most threads that work on a large state, or on a long batch of shots. One for each core by default. */
  readonly threads?: number;
  /** Whether the optimising passes run. True by default. */
  readonly optimize?: boolean;
  /** The most memory that quantum states may take. 8 GiB by default. */
  readonly maxMemoryBytes?: number;
  /** Stops a run that takes longer, with the error `timeout`. */
  readonly timeoutMs?: number;
  /** Called about every 50 ms while a program runs, and once at its end. What it throws stops the run. */
  readonly onProgress?: (progress: Progress) => void;
}

/** The options of a run that the library may make for its own purposes. */
export interface InternalRunOptions extends RunOptions {
  /** Whether `print` ops are skipped, as nobody asked for this run. */
  readonly isQuiet?: boolean;
}

export const DEFAULT_MAX_MEMORY_BYTES = 2 ** 33;

type Check = (name: string, value: unknown) => void;

function oneOf(...choices: readonly unknown[]): Check {
  return (name, value) => {
    if (!choices.includes(value))
      throw invalidArgument(name, choices.map((choice) => JSON.stringify(choice)).join(" or "), value);
  };
}

const positive: Check = (name, value) => {
  if (typeof value !== "number" || !(value > 0)) throw invalidArgument(name, "a positive number", value);
};

const CHECKS: Readonly<Record<keyof RunOptions, Check>> = {
  seed: (name, value) => requireInteger(name, value, Number.MIN_SAFE_INTEGER),
  backend: oneOf("jit", "interpreter"),
  simulator: oneOf(...SIMULATOR_KINDS),
  emulate: oneOf(true, false),
  threads: (name, value) => requireInteger(name, value, 1),
  optimize: oneOf(true, false),
  maxMemoryBytes: positive,
  timeoutMs: positive,
  onProgress: requireFunction,
};

const NAMES = Object.keys(CHECKS) as (keyof RunOptions)[];

/** `others` are the options that the caller takes besides the run options. */
export function checkRunOptions(subject: string, options: RunOptions, others: readonly string[] = []): void {
  requireOptions(subject, options, others.length === 0 ? NAMES : [...others, ...NAMES]);
  for (const name of NAMES) if (options[name] !== undefined) CHECKS[name](name, options[name]);
}
