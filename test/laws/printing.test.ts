"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { CONFIGURATIONS } from "../harness/expectations.js";
import { loggedBy } from "../harness/printing.js";
import { measureProgram, printingPrograms } from "../harness/programs.js";
import { exactly, runs } from "../harness/properties.js";

/** Each course that the model's run can take, as its result and all that it prints. */
const coursesOf = (program) => exactly((k) => [measureProgram(k, program), k.printed]).map(([course]) => course);

const traced = (program) => (size, start) => measureProgram(ketrace, program, size, start);

test("a shot prints what the model prints on the way to the same result, in the same order", () => {
  fc.assert(
    fc.property(printingPrograms, fc.nat(), (program, seed) => {
      const courses = coursesOf(program);
      const jaspr = ketrace.makeJaspr(traced(program))(0, 0);
      for (const options of CONFIGURATIONS) {
        let result;
        const printed = loggedBy(() => (result = jaspr.run([program.size, program.start], { ...options, seed })));
        expect(courses).toContainEqual([result, printed]);
      }
    }),
    runs(0.5),
  );
});

test("an exact run prints each line that some course prints, and no other", () => {
  const distinct = (lines) => [...new Set(lines.map((line) => JSON.stringify(line)))].sort();
  fc.assert(
    fc.property(printingPrograms, fc.constantFrom(...CONFIGURATIONS), (program, options) => {
      const expected = coursesOf(program).flatMap(([, printed]) => printed);
      const printed = loggedBy(() => ketrace.terminalSampling(traced(program), options)(program.size, program.start));
      expect(distinct(printed)).toEqual(distinct(expected));
    }),
    runs(0.3),
  );
});
