import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { SIMULATOR_TUNING } from "../../src/backends/simulator/core/tuning.js";
import { parse } from "../../src/ir/text/parse.js";
import { print } from "../../src/ir/text/print.js";
import { optimized } from "../../src/runtime/compile.js";
import { codeOf, CONFIGURATIONS, expectCounts, expectDistribution, expectEntries } from "../harness/expectations.js";
import { ModelFailure, modelState } from "../harness/model.js";
import { measureProgram, measuringPrograms, riskyPrograms, runProgram, unitaryPrograms } from "../harness/programs.js";
import { exactly, runs } from "../harness/properties.js";
import { distributionOf, hostFunctionsOf, stateOf, traceMeasured, traceState } from "../harness/traces.js";
import { tuned } from "../harness/tuning.js";

const measured = (program) => exactly((k) => measureProgram(k, program));

test("every executor has the model's state, global phase included, optimised or not", () => {
  fc.assert(
    fc.property(unitaryPrograms, fc.constantFrom(1, 3, SIMULATOR_TUNING.wasmQubits), (program, wasmQubits) => {
      const expected = modelState(program.size, (k) => runProgram(k, program));
      const ir = traceState(program);
      for (const options of CONFIGURATIONS)
        expectEntries(stateOf(ir, program, { ...options, ...tuned({ wasmQubits }) }), expected);
    }),
  );
});

test("every executor has the model's distribution for programs with feedback", () => {
  fc.assert(
    fc.property(measuringPrograms, fc.constantFrom(2, SIMULATOR_TUNING.wasmQubits), (program, wasmQubits) => {
      const expected = measured(program);
      const ir = traceMeasured(program);
      // So few qubits would not reach the kernels unless the simulator is held to them.
      for (const options of [...CONFIGURATIONS, { simulator: "dense" }])
        expectDistribution(distributionOf(ir, program, { ...options, ...tuned({ wasmQubits }) }), expected);
    }),
  );
});

test("a batch of shots, and shots one by one, follow the exact distribution", () => {
  fc.assert(
    fc.property(measuringPrograms, fc.constantFrom(...CONFIGURATIONS), fc.nat(), (program, options, seed) => {
      const expected = measured(program);
      const jaspr = ketrace.makeJaspr((size, start) => measureProgram(ketrace, program, size, start))(0, 0);
      expectCounts(distributionOf(jaspr.ir, program, { ...options, seed }, 2000), 2000, expected);
      // So little memory keeps shots from waiting for each other.
      expectCounts(distributionOf(jaspr.ir, program, { seed, maxMemoryBytes: 2 ** 17 }, 300), 300, expected);
      const singles = Array.from({ length: 200 }, (_, shot) =>
        String(jaspr.run([program.size, program.start], { seed: seed + shot })),
      );
      expectCounts({ get: (outcome) => singles.filter((single) => single === String(outcome)).length }, 200, expected);
    }),
    runs(0.3),
  );
});

test("a program outside any trace ends only in outcomes that the model allows", () => {
  const gphase = (angle) => ketrace.control([], () => ketrace.gphase(angle));
  fc.assert(
    fc.property(unitaryPrograms, (program) => {
      const outcome = String(measureProgram({ ...ketrace, gphase }, program));
      expect(measured(program).map(([possible]) => String(possible))).toContain(outcome);
    }),
    runs(0.4),
  );
});

test("a bad index fails on its own path in every configuration, even where its gates cancel", () => {
  fc.assert(
    fc.property(riskyPrograms, (program) => {
      let expected;
      try {
        expected = modelState(program.size, (k) => runProgram(k, program));
      } catch (error) {
        if (!(error instanceof ModelFailure)) throw error;
      }
      let ir;
      for (const options of CONFIGURATIONS) {
        const run = () => stateOf((ir ??= traceState(program)), program, options);
        if (expected !== undefined) expectEntries(run(), expected);
        else expect(["index-out-of-range", "repeated-qubit"]).toContain(codeOf(run));
      }
    }),
  );
});

test("printing and then parsing changes neither the text nor the result", () => {
  fc.assert(
    fc.property(measuringPrograms, (program) => {
      const traced = traceMeasured(program);
      for (const ir of [traced, optimized(traced)]) {
        const parsed = parse(print(ir), { hostFunctions: hostFunctionsOf(ir) });
        expect(print(parsed)).toBe(print(ir));
        expect(distributionOf(parsed, program, { seed: 1 }, 20).toJSON()).toEqual(
          distributionOf(ir, program, { seed: 1 }, 20).toJSON(),
        );
      }
    }),
    runs(0.3),
  );
});
