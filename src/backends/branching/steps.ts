import type { OpOf, Region } from "../../ir/program.js";
import type { Datum, Type } from "../../ir/values.js";
import type { Location } from "../../support/location.js";
import type { Compiled, Executor } from "../machine/executor.js";
import type { Machine } from "../machine/machine.js";
import type { ProgressRange } from "../machine/progress.js";

/** An index into a branch's frame. */
export type Cell = number;

/** A list of bits, from the last. */
export type History = { readonly bit: number; readonly earlier: History; readonly length: number } | null;

/** A longer history is forgotten, so that more passes of a loop take no more memory. */
const MAX_HISTORY = 1024;

export function extendHistory(earlier: History | undefined, bit: number): History | undefined {
  const length = (earlier?.length ?? 0) + 1;
  return earlier === undefined || length > MAX_HISTORY ? undefined : { bit, earlier, length };
}

/** Shots that start from the beginning, and repeat some outcomes before they are free. */
export interface Party {
  readonly weight: number;
  /** From the last. */
  readonly script: readonly number[];
}

export function partyOf(history: History, weight: number): Party {
  const script: number[] = [];
  for (let rest = history; rest !== null; rest = rest.earlier) script.push(rest.bit);
  return { weight, script };
}

/** One possible course of a run. Its weight is a probability, or a number of shots. */
export interface Branch {
  readonly machine: Machine;
  readonly frame: Datum[];
  weight: number;
  /** What it would cost to come this far again. */
  work: number;
  /** Every outcome on one way to its state, or undefined once any has gone unrecorded. */
  history: History | undefined;
  /** Outcomes that it must repeat, from the last, before it is free. */
  script: number[] | undefined;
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

/** Code that gives every shot of a branch the same result, once the qubits that it measures have been split on. */
export interface RunStep extends StepFields, Code {
  readonly kind: "run";
  readonly quantum: boolean;
}

/** Copies its inputs to its outputs, all at once. */
export interface MoveStep extends StepFields {
  readonly kind: "move";
}

/** Collapses the qubits in its inputs, with a branch for each outcome. */
export interface SplitStep extends StepFields {
  readonly kind: "split";
  /** Whether nobody reads the outcome, as after a reset. */
  readonly forgets: boolean;
}

/** An op that deals a branch out over its results. Its code runs it for one shot. A `measure` is the run's last look. */
export interface RandomStep<Name extends "measure" | "rus" | "sample"> extends StepFields, Code {
  readonly kind: Name;
  readonly op: OpOf<Name>;
  /** The op's operands, and then what its region captures. */
  readonly given: readonly Cell[];
}

/** Where branches wait for each other, and merge. */
export interface MergeStep extends StepFields {
  readonly kind: "meet";
  readonly role?: "loop-entry" | "loop-end";
  /** At the end of a loop with no bound, the index of its entry. */
  readonly entry?: number;
  /** The cells that a later step reads, and that may differ between branches. */
  live: readonly Cell[];
}

/**
 * `unless` jumps if its input is false. `count` starts a pass of a loop, or jumps if none is left: it takes the first
 * index, the stride, the number of passes and the number done, and gives the index and the new number done.
 */
export interface JumpStep extends StepFields {
  readonly kind: "jump" | "unless" | "count";
  target: number;
}

/** Lets a branch of one shot run a whole region at once, and go on from `target`. Others pass it by. */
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
