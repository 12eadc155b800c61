"use no ketrace";

import fc from "fast-check";
import { fromQasm, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf } from "../../harness/expectations.js";
import { measuringPrograms } from "../../harness/programs.js";
import {
  CASES,
  countsBy,
  expectedOf,
  exportCase,
  formulaCase,
  FORMULAS,
  generatedCase,
  isBeyondExport,
  resultReader,
} from "./cases.js";

const FORMATS = {
  "OpenQASM 3": { format: "qasm3" },
  unrolled: { format: "qasm3", unroll: true },
  "OpenQASM 2": { format: "qasm2" },
};

function expectRoundTrip(subject, options) {
  const text = exportCase(subject, options);
  const read = text.includes("output ") ? (outputs) => outputs : resultReader(text);
  const [actual, expected] = [countsBy(terminalSampling(fromQasm(text))(), read), expectedOf(subject)];
  for (const key of new Set([...actual.keys(), ...expected.keys()]))
    expect(Math.abs((actual.get(key) ?? 0) - (expected.get(key) ?? 0)), `P(${key}) of\n${text}`).toBeLessThan(1e-9);
}

describe.each(Object.entries(FORMATS))("export as %s, then import, keeps the distribution", (_, options) => {
  test.each(Object.entries(CASES))("of %s", (_name, subject) => {
    if (options.format === "qasm2" && subject.unbounded)
      expect(codeOf(() => exportCase(subject, options))).toBe("not-exportable");
    else expectRoundTrip(subject, options);
  });

  test("of generated programs", () => {
    const withValue = options === FORMATS["OpenQASM 3"];
    fc.assert(
      fc.property(measuringPrograms, fc.boolean(), (program, optimize) => {
        const subject = generatedCase(program, withValue);
        fc.pre(!(options.format === "qasm2" && subject.unbounded) && !isBeyondExport(program, subject));
        expectRoundTrip(subject, { ...options, optimize });
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 12) },
    );
  });
});

test.each(Object.entries(FORMULAS))("%s is computed as JavaScript computes it", (_, formula) => {
  expectRoundTrip(formulaCase([formula]), { format: "qasm3" });
});
