import fc from "fast-check";
import { terminalSampling } from "ketrace";
import { expect, test } from "vitest";
import * as workloads from "../../bench/workloads/dense.js";
import { lowThresholds, scramble, zeroState } from "../harness/dense.js";
import { expectDistribution, expectEntries, reference } from "../harness/expectations.js";
import { modelState } from "../harness/model.js";
import { measureProgram, measuringPrograms, runProgram, unitaryPrograms } from "../harness/programs.js";
import { exactly, runs } from "../harness/properties.js";
import { distributionOf, stateOf, traceMeasured, traceState } from "../harness/traces.js";
import { tuned } from "../harness/tuning.js";

const settings = fc.record({
  simulator: fc.constantFrom("dense", "auto"),
  threads: fc.constantFrom(1, 1, 3),
  optimize: fc.boolean(),
});

test("queued, blocked and sharded, a program has the model's state, global phase included", () => {
  fc.assert(
    fc.property(unitaryPrograms, lowThresholds, settings, (program, low, options) => {
      const expected = modelState(program.size, (k) => runProgram(k, program));
      expectEntries(stateOf(traceState(program), program, { ...options, ...tuned(low) }), expected);
    }),
    runs(0.5),
  );
});

test("queued, blocked and sharded, a program with feedback has the model's distribution", () => {
  fc.assert(
    fc.property(measuringPrograms, lowThresholds, settings, (program, low, options) => {
      const expected = exactly((k) => measureProgram(k, program));
      expectDistribution(distributionOf(traceMeasured(program), program, { ...options, ...tuned(low) }), expected);
    }),
    runs(0.5),
  );
});

const SHARDED = { shardQubits: 9, blockQubits: 8, runQubits: 3, threadQubits: 1 };

test.each(reference("workloads").filter(({ qubits }) => qubits === 12))(
  "$workload has its exact values, whole and in shards, and a seed gives the same shots on any threads",
  ({ workload, qubits, mean, probabilityOfZero }) => {
    const run = (options, changes = SHARDED) =>
      terminalSampling(() => workloads[workload](qubits), { ...options, ...tuned(changes) })();
    for (const changes of [{}, SHARDED]) {
      const exact = run({}, changes);
      expect([...exact].reduce((sum, [value, probability]) => sum + value * probability, 0)).toBeCloseTo(mean, 12);
      expect(exact.get(0) / probabilityOfZero).toBeCloseTo(1, 10);
    }
    expect([...run({ shots: 300, seed: 4, threads: 3 })]).toEqual([...run({ shots: 300, seed: 4, threads: 1 })]);
  },
);

test("layers has its exact values at 20 qubits, with the thresholds as they are shipped", () => {
  const { mean, probabilityOfZero } = reference("workloads").find(
    ({ workload, qubits }) => workload === "layers" && qubits === 20,
  );
  const { data } = scramble(zeroState(20), 12);
  const probabilityOf = (index) => data[2 * index] ** 2 + data[2 * index + 1] ** 2;
  let sum = 0;
  for (let index = 0; index < 2 ** 20; index++) sum += index * probabilityOf(index);
  expect(sum / 2 ** 20).toBeCloseTo(mean, 11);
  expect(probabilityOf(0) / probabilityOfZero).toBeCloseTo(1, 9);
});
