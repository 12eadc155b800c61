import type { OpOf, Region } from "../../../ir/program.js";
import type { Datum, Type } from "../../../ir/values.js";
import type { Location } from "../../../support/location.js";
import type { Compiled, Executor } from "../../machine/machine.js";

/** An index into a branch's frame. */
export type Cell = number;

/** The share of the range around it that some steps take, for estimates of progress. */
export interface ProgressRange {
  readonly from: number;
  readonly to: number;
  readonly outer?: ProgressRange;
  /** For the body of a counted loop: the cells that hold the number of this iteration, from 1, and the number of all. */
  readonly loop?: { readonly iteration: Cell; readonly iterations: Cell };
}

interface StepFields {
  readonly inputs: readonly Cell[];
  readonly outputs: readonly Cell[];
  readonly location: Location | undefined;
  readonly range: ProgressRange;
}

/** Ops that are compiled on first use, as many steps of a plan lie on paths that no branch takes. */
export interface Code extends Pick<StepFields, "inputs" | "outputs"> {
  readonly region: Region | undefined;
  compiled: Compiled | undefined;
  /** The number of its ops. */
  readonly size: number;
}

/** Code with the same result for every shot of a branch. Any qubits that it measures have been collapsed before it. */
export interface RunStep extends StepFields, Code {
  readonly kind: "run";
}

/** Copies its inputs to its outputs, all at once. */
export interface MoveStep extends StepFields {
  readonly kind: "move";
}

/** Collapses the qubits in its inputs, with a branch for each outcome. */
export interface SplitStep extends StepFields {
  readonly kind: "split";
  /** If so, nobody reads the outcome. */
  readonly isReset: boolean;
}

/** An op whose results are found all at once. Its code runs it for one shot. A `measure` is the last use of the state. */
export interface RandomStep<Name extends "measure" | "rus" | "sample"> extends StepFields, Code {
  readonly kind: Name;
  readonly op: OpOf<Name>;
  /** The op's operands, and then what its region captures. */
  readonly given: readonly Cell[];
}

/** A merge point, where branches wait for each other so that equal ones can be joined. */
export interface MergeStep extends StepFields {
  readonly kind: "merge";
  readonly role?: "loop-entry" | "loop-end";
  /** At the end of a loop with no bound, the index of its entry. */
  readonly entry?: number;
  /** The cells that a later step reads, and that may differ between branches. */
  live: readonly Cell[];
}

/**
 * `unless` jumps if its input is false. `count` starts an iteration of a loop, or jumps if none is left: it takes the first
 * index, the stride, the number of iterations and the number done, and outputs the index and the new number done.
 */
export interface JumpStep extends StepFields {
  readonly kind: "jump" | "unless" | "count";
  target: number;
}

/** Lets a branch of one shot run a whole region at once, and go on from `target`. Other branches ignore it. */
export interface ShortcutStep extends StepFields {
  readonly kind: "shortcut";
  readonly whole: Code;
  target: number;
}

/** Ends a trial, whose yields are its inputs: drops a failure, and resets and frees the locals of a success. */
export interface DiscardStep extends StepFields {
  readonly kind: "discard";
}

export type PlanStep =
  | RunStep
  | MoveStep
  | SplitStep
  | RandomStep<"measure">
  | RandomStep<"rus">
  | RandomStep<"sample">
  | MergeStep
  | JumpStep
  | ShortcutStep
  | DiscardStep;

export interface Plan {
  readonly steps: readonly PlanStep[];
  /** The frame that a run starts from, with the constants in place. */
  readonly frame: readonly Datum[];
  readonly types: readonly Type[];
  readonly inputs: readonly Cell[];
  readonly outputs: readonly Cell[];
  readonly executor: Executor;
}

export function readCells(frame: readonly Datum[], cells: readonly Cell[]): Datum[] {
  const data: Datum[] = cells.slice();
  for (let index = 0; index < data.length; index++) data[index] = frame[cells[index]];
  return data;
}

export function writeCells(frame: Datum[], cells: readonly Cell[], data: readonly Datum[]): void {
  for (let index = 0; index < cells.length; index++) frame[cells[index]] = data[index];
}
