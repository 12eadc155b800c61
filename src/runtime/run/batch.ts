import type { Clock } from "../../backends/machine/clock.js";
import type { Datum } from "../../ir/values.js";
import { createExecution } from "./execution.js";
import { ShotCrew, type Batch } from "./shot-crew.js";
import { ShotDepot, type Parcel, type Rows } from "./shot-depot.js";

/** Visits the results of `shots` runs with their counts, in an order that does not depend on the threads. */
export function runBatch(batch: Batch, shots: number, visit: (results: Datum[], count: number) => void): void {
  const { program, inputs, options, simulator } = batch;
  const execution = createExecution(options, simulator, { beforeGrowth: (bytes) => depot.noteGrowth(bytes) });
  const { clock, random } = execution;
  const crew = new ShotCrew(batch);
  const depot: ShotDepot = new ShotDepot(shots, random, clock, {
    prepare: () => crew.prepare(),
    runAll(parcels) {
      for (const rows of crew.share(parcels, (parcel) => runParcel(batch, parcel, clock))) {
        for (const [results, count] of rows) {
          visit(results, count);
          depot.pending -= count;
        }
      }
    },
  });
  try {
    execution.exploreShots(program.body, inputs, [{ weight: shots, script: [] }], visit, depot);
    depot.flush();
  } finally {
    crew.dismiss();
  }
  clock.finish();
}

export function runParcel(
  batch: Batch,
  { seed, parties }: Parcel,
  clock: Clock,
  beforeGrowth?: (bytes: number) => void,
): Rows {
  const rows: Rows = [];
  const execution = createExecution({ ...batch.options, seed }, batch.simulator, { clock, beforeGrowth });
  execution.exploreShots(batch.program.body, batch.inputs, parties, (results, count) => rows.push([results, count]));
  return rows;
}
