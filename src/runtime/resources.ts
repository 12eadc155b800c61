import { compact, countGates, depthOf, peakOf, type CountSettings } from "../backends/resources/index.js";
import { nonCliffordCounts } from "../backends/resources/views.js";
import type { Program } from "../ir/program.js";
import type { Datum } from "../ir/values.js";
import {
  decomposeGates,
  decomposeGatesByMeasurement,
  decomposeToToffolis,
} from "../passes/synthesis/decompose-gates.js";
import { invalidArgument, requireInteger, requireOptions } from "../support/arguments.js";
import { lowered, optimized } from "./compile.js";
import { checkRunOptions } from "./options.js";

/** An exact count: a number, or a bigint past 2^53. */
export type Count = number | bigint;

/** How a program is counted. */
export interface ResourceOptions {
  /** The outcome of every measured qubit, "0" by default, or a function of the measurement's index, from 0. */
  readonly measBehavior?: "0" | "1" | 0 | 1 | boolean | ((index: number) => boolean | 0 | 1);
  /** Whether the optimising passes run first. True by default. */
  readonly optimize?: boolean;
  /** Decomposes into `ccx` and gates with at most one control. "measurement" also undoes each AND by measuring. */
  readonly decompose?: boolean | "measurement";
  /** The most iterations of one `while` loop or `RUS` that are evaluated one by one. A million by default. */
  readonly maxPasses?: number;
  /** Stops a count that takes longer, with the error `timeout`. */
  readonly timeoutMs?: number;
}

/** The options of `countOps`. */
export interface GateCountOptions extends ResourceOptions {
  /** "gates", the default, counts by name. "t" returns `{ rotation, t }`, and "toffoli" adds `toffoli` to those. */
  readonly view?: "gates" | "t" | "toffoli";
}

const NAMES = ["measBehavior", "optimize", "decompose", "maxPasses", "timeoutMs"];

/** `others` are the options that the caller takes besides those of every counter. */
export function checkResourceOptions(subject: string, options: GateCountOptions, others: readonly string[]): void {
  requireOptions(subject, options, [...NAMES, ...others]);
  const { measBehavior = "0", optimize, decompose = false, maxPasses = 1, timeoutMs, view = "gates" } = options;
  checkRunOptions(subject, { optimize, timeoutMs });
  if (typeof measBehavior !== "function" && !["0", "1", 0, 1, false, true].includes(measBehavior)) {
    throw invalidArgument("measBehavior", '"0", "1" or a function', measBehavior);
  }
  if (![false, true, "measurement"].includes(decompose)) {
    throw invalidArgument("decompose", 'a boolean or "measurement"', decompose);
  }
  if (!["gates", "t", "toffoli"].includes(view)) throw invalidArgument("view", '"gates", "t" or "toffoli"', view);
  if (maxPasses !== Infinity) requireInteger("maxPasses", maxPasses, 1);
}

function settingsOf({ measBehavior = "0", maxPasses = 1e6, timeoutMs }: ResourceOptions): CountSettings {
  const outcomes = typeof measBehavior === "function" ? measBehavior : Number(measBehavior) === 1;
  return { outcomes, maxPasses, timeoutMs };
}

function countedForm(program: Program, { optimize = true, decompose, view = "gates" }: GateCountOptions): Program {
  const form = optimize ? optimized(program) : lowered(program);
  if (view !== "gates") return decomposeToToffolis.run(form);
  if (decompose === "measurement") return decomposeGatesByMeasurement.run(form);
  return decompose ? decomposeGates.run(form) : form;
}

/** The count of each gate, in the order of their names. */
export function gatesOf(program: Program, inputs: readonly Datum[], options: GateCountOptions): Record<string, Count> {
  const { view = "gates", decompose } = options;
  const gates = countGates(countedForm(program, options), inputs, settingsOf(options));
  const shown = view === "gates" ? gates : nonCliffordCounts(gates, view, decompose === "measurement");
  return Object.fromEntries([...shown.keys()].sort().map((name) => [name, compact(shown.get(name)!)]));
}

export function layersOf(program: Program, inputs: readonly Datum[], options: ResourceOptions): Count {
  return depthOf(countedForm(program, options), inputs, settingsOf(options));
}

export function qubitsOf(program: Program, inputs: readonly Datum[], options: ResourceOptions): number {
  return peakOf(countedForm(program, options), inputs, settingsOf(options));
}
