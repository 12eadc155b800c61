// What a worker runs for a `ShotCrew`. It is an entry point of the build, found by its path.

import { Clock } from "../../backends/machine/clock.js";
import type { Port } from "../../backends/simulator/threads/node.js";
import { parse } from "../../ir/text/parse.js";
import { runParcel } from "./batch.js";
import type { Briefing, Report, Round } from "./shot-crew.js";
import { depotLimits } from "./shot-depot.js";

function giveUpIf(condition: boolean): void {
  if (condition) throw new Error("the calling thread will run this parcel");
}

export function serve(port: Port, { text, ...rest }: Briefing): void {
  const batch = { ...rest, program: parse(text) };
  port.on("message", ({ parcels, first, front, back }: Round) => {
    for (let index = Atomics.sub(back, 0, 1) - 1; index > Atomics.load(front, 0); index = Atomics.sub(back, 0, 1) - 1) {
      const clock = new Clock(undefined, () => giveUpIf(Atomics.load(front, 0) >= index));
      try {
        const rows = runParcel(batch, parcels[index], clock, (bytes) => giveUpIf(bytes > depotLimits.smallBytes));
        port.postMessage([first + index, rows] satisfies Report);
      } catch {
        // The calling thread meets the same error, and knows its place in the user's source.
      }
    }
  });
}
