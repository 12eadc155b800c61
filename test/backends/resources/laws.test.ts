"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { test } from "vitest";
import { measuringPrograms, unitaryPrograms } from "../../harness/programs.js";
import { traceMeasured } from "../../harness/traces.js";
import { expectExecuted } from "./executed.js";
import { nests, programOfNest } from "./nests.js";

const runs = { numRuns: Math.ceil(0.25 * fc.readConfigureGlobal().numRuns) };
const behaviours = fc.constantFrom("0", "1", (index) => index % 3 === 1);

test("the counters equal a count of the executed gates", () => {
  fc.assert(
    fc.property(fc.oneof(measuringPrograms, unitaryPrograms), behaviours, fc.boolean(), (program, ...settings) =>
      expectExecuted(traceMeasured(program), [program.size, program.start], ...settings),
    ),
    runs,
  );
});

test("the closed forms of long loop nests equal a count of the executed gates", () => {
  fc.assert(
    fc.property(nests, fc.boolean(), (nest, optimize) =>
      expectExecuted(k.makeJaspr(programOfNest(nest))(0).ir, [nest.size], "1", optimize),
    ),
    runs,
  );
});
