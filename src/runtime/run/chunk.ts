import type { ShotGroup } from "../../backends/branching/shots/shot-branch.js";
import type { SimulatorDefinition } from "../../backends/simulator/core/simulator.js";
import type { Program } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import type { RunOptions } from "../options.js";
import { createExecution, type RunObservers } from "./setup.js";

/** An executable program, with all that a run of its shots needs. */
export interface Batch {
  readonly program: Program;
  readonly inputs: readonly Datum[];
  readonly options: RunOptions;
  readonly simulator: SimulatorDefinition;
}

/** Some of a batch's shots. Their results depend on nothing else, whichever thread runs them. */
export interface ShotChunk {
  /** Its number in the batch. */
  readonly id: number;
  readonly seed: number;
  readonly groups: ShotGroup[];
  shots: number;
}

export type ChunkResults = [results: Datum[], count: number][];

/** `observers` are told of the chunk's work and memory. */
export function runChunk(batch: Batch, { seed, groups }: ShotChunk, observers: RunObservers): ChunkResults {
  const { program, inputs, options, simulator } = batch;
  const rows: ChunkResults = [];
  const execution = createExecution({ ...options, seed }, simulator, observers);
  execution.exploreShots({ region: program.body, inputs }, groups, (results, count) => rows.push([results, count]));
  return rows;
}
