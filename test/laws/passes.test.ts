import fc from "fast-check";
import { expect, test } from "vitest";
import { verify } from "../../src/ir/verify.js";
import { definePass, runPasses } from "../../src/passes/core/pass.js";
import { cancelGates } from "../../src/passes/optimization/cancel-gates.js";
import { inlineCallsUpTo } from "../../src/passes/optimization/inline-calls.js";
import { BUILT_IN_PASSES, LOWERING, OPTIMIZATION, SIMULATION } from "../../src/passes/pipeline.js";
import { expectDistribution, expectEntries } from "../harness/expectations.js";
import { modelState } from "../harness/model.js";
import { measureProgram, measuringPrograms, runProgram, unitaryPrograms } from "../harness/programs.js";
import { exactly, runs } from "../harness/properties.js";
import { distributionOf, stateOf, traceMeasured, traceState } from "../harness/traces.js";

const AS_GIVEN = { optimize: false };

const keepsStates = (pipelines) =>
  fc.property(unitaryPrograms, pipelines, (program, passes) => {
    const expected = modelState(program.size, (k) => runProgram(k, program));
    runPasses(traceState(program), passes, (_, after) => {
      verify(after);
      expectEntries(stateOf(after, program, AS_GIVEN), expected);
    });
  });

const optional = fc.constantFrom(...OPTIMIZATION, ...SIMULATION, inlineCallsUpTo(0), inlineCallsUpTo(Infinity));
const anyOrder = fc
  .tuple(fc.array(optional, { maxLength: 3 }), fc.array(optional, { maxLength: 5 }))
  .map(([early, late]) => [...early, ...LOWERING, ...late]);

test("each pass of the pipeline leaves a verified program with the same state", () => {
  fc.assert(keepsStates(fc.constant(BUILT_IN_PASSES)), runs(0.5));
});

test("the optimising passes are right in any order, before lowering too", () => {
  fc.assert(keepsStates(anyOrder), runs(0.5));
});

test("each pass keeps the distribution of a program with feedback", () => {
  fc.assert(
    fc.property(measuringPrograms, fc.oneof(fc.constant(BUILT_IN_PASSES), anyOrder), (program, passes) => {
      const expected = exactly((k) => measureProgram(k, program));
      const ir = runPasses(traceMeasured(program), passes, (_, after) => verify(after));
      expectDistribution(distributionOf(ir, program, AS_GIVEN), expected);
    }),
    runs(0.5),
  );
});

test("the generator finds a pass that takes P for RZ, which differ by a global phase alone", () => {
  const planted = definePass("planted", (region) => ({
    ...region,
    ops: region.ops.map((op) =>
      op.name === "gate" && op.attributes.gate === "p" ? { ...op, attributes: { gate: "rz" } } : op,
    ),
  }));
  const search = (pass) => fc.check(keepsStates(fc.constant([cancelGates, pass])), { numRuns: 40, endOnFailure: true });
  expect(search(planted).failed).toBe(true);
  expect(search(cancelGates).failed).toBe(false);
});
