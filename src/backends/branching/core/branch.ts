import type { Region } from "../../../ir/program.js";
import type { Datum } from "../../../ir/values.js";
import type { Machine } from "../../machine/machine.js";

/** One possible course of a run. Its weight is a probability, or a number of shots. */
export interface Branch {
  readonly machine: Machine;
  /** The values of the plan's cells. */
  readonly frame: Datum[];
  weight: number;
}

/** A lowered region with its inputs. `start` returns a new machine in the initial state, which is empty by default. */
export interface RegionCall {
  readonly region: Region;
  readonly inputs: readonly Datum[];
  readonly start?: () => Machine;
}

/** One way in which an op or a region can end. */
export interface WeightedResults {
  readonly results: readonly Datum[];
  readonly weight: number;
  readonly machine: Machine;
}

/** Receives a finished branch. The machine is absent if the results were read from a state that was not collapsed. */
export type ResultVisitor = (results: Datum[], weight: number, machine: Machine | undefined) => void;
