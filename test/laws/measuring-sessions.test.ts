"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { afterEach, test, vi } from "vitest";
import { Execution } from "../../src/backends/branching/execution.js";
import { AmplitudeSimulator } from "../../src/backends/simulator/amplitude/amplitude-simulator.js";
import { Distribution, OutcomeWeights } from "../../src/runtime/results/distribution.js";
import { LiveRun } from "../../src/runtime/session/live-run.js";
import { isTracing } from "../../src/tracer/core/scope.js";
import { expectDistribution } from "../harness/expectations.js";
import { modelDistribution } from "../harness/model.js";
import { measureProgram, measuringPrograms, runProgram } from "../harness/programs.js";

// A session draws its outcomes one at a time. Here they are chosen and not drawn, and the program is run once for each
// sequence of them, which gives its exact distribution.

const MAX_SEQUENCES = 16;

afterEach(() => void vi.restoreAllMocks());

/** Has sessions take their random outcomes from `choose`, which is given the probability of 1. */
function steerSessions(choose: (one: number) => boolean) {
  vi.restoreAllMocks();
  const { advance } = LiveRun.prototype;
  // A merged session runs some ops again, and they must give the same outcomes.
  const records = new Map<object, boolean[]>();
  const { probabilities } = AmplitudeSimulator.prototype;
  const { runOn } = Execution.prototype;
  let latest, random;
  vi.spyOn(AmplitudeSimulator.prototype, "probabilities").mockImplementation(function (slot, written) {
    probabilities.call(this, slot, (latest = written));
  });
  vi.spyOn(Execution.prototype, "runOn").mockImplementation(function (...args) {
    this.random = random ?? this.random;
    return runOn.apply(this, args);
  });
  vi.spyOn(LiveRun.prototype, "advance").mockImplementation(function (ops, seed) {
    const record = records.get(ops[0]) ?? [];
    records.set(ops[0], record);
    let position = 0;
    random = () => ((record[position] ??= choose(latest[1])), record[position++] ? 0 : 1);
    advance.call(this, ops, seed);
    random = undefined;
  });
}

/** What differs from a trace: a bare phase and a measurement in an open block are refused, and retries have no bound. */
const untraced = {
  ...ketrace,
  gphase: (angle) => ketrace.environment(() => ketrace.gphase(angle)),
  conjugate(compute, body) {
    try {
      return ketrace.conjugate(compute, body);
    } catch (error) {
      if (error.code !== "measure-in-open-block" || isTracing()) throw error;
      const result = body(compute());
      ketrace.invert(compute);
      return result;
    }
  },
  // The flag of a generated trial is independent of its result.
  RUS: (trial) => ketrace.RUS((angle) => [true, trial(angle)[1]]),
};

function untracedDistribution(program) {
  const weights = new OutcomeWeights();
  const scripts: boolean[][] = [[]];
  for (let runs = 0; scripts.length > 0; runs++) {
    const script = scripts.pop()!;
    let [position, weight] = [0, 1];
    steerSessions((one) => {
      if (position === script.length) {
        scripts.push([...script, true]);
        script.push(false);
        fc.pre(runs + scripts.length < MAX_SEQUENCES);
      }
      weight *= script[position] ? one : 1 - one;
      return script[position++];
    });
    const [register, value] = runProgram(untraced, program);
    for (const [[integer], probability] of ketrace.multiMeasurement([register.slice()]))
      weights.add([integer, value], weight * probability);
  }
  return new Distribution(weights);
}

test("outside any trace a program with feedback has the model's distribution, as it has when traced", () => {
  const measures = (program) => /"kind":"(measure|reset|retry|rus)"/.test(JSON.stringify(program));
  const property = fc.property(measuringPrograms.filter(measures), (program) => {
    const expected = modelDistribution((k) => measureProgram(k, program), 20_000);
    fc.pre(expected !== undefined);
    expectDistribution(untracedDistribution(program), expected!);
  });
  fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 20) });
});
