"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { afterEach, expect, test, vi } from "vitest";
import { WorkerPool } from "../../../src/backends/workers/pool.js";
import { ChunkScheduler } from "../../../src/runtime/run/chunk-scheduler.js";
import { codeOf, expectCounts } from "../../harness/expectations.js";
import { modelDistribution } from "../../harness/model.js";
import { measureProgram, measuringPrograms } from "../../harness/programs.js";
import { distributionOf, traceMeasured } from "../../harness/traces.js";
import { tuned } from "../../harness/tuning.js";

const { math } = k;
const LOW = { longWork: 0, keptShots: 512 };

afterEach(() => void vi.restoreAllMocks());

/** The number of heads among 60 coins, with all the tosses kept so that no two branches merge. */
function heads(check = (_count) => {}) {
  const coin = new k.QuantumBool();
  const toss = (_, [tosses, count]) => {
    k.ry(1, coin);
    const outcome = math.toNumber(k.measure(coin));
    k.reset(coin);
    return [math.add(math.mul(tosses, 2), outcome), math.add(count, outcome)];
  };
  const [tosses, count] = k.qForiLoop(0, 60, toss, [0, 0]);
  check(count);
  return math.select(math.lt(tosses, 0), -1, count);
}

test("shots that run in chunks follow the binomial distribution", () => {
  const chance = Math.sin(0.5) ** 2;
  const expected = [[0, (1 - chance) ** 60]];
  for (let count = 1; count <= 60; count++) {
    expected.push([count, (expected[count - 1][1] * (61 - count) * chance) / count / (1 - chance)]);
  }
  const flushes = vi.spyOn(ChunkScheduler.prototype, "flush");
  expectCounts(k.terminalSampling(() => heads(), { shots: 3000, seed: 2, ...tuned(LOW) })(), 3000, expected);
  expect(flushes.mock.calls.length).toBeGreaterThan(1);
});

test("shots that run in chunks follow the model's distribution, for any program", () => {
  fc.assert(
    fc.property(measuringPrograms, fc.nat(), (program, seed) => {
      const expected = modelDistribution((model) => measureProgram(model, program));
      fc.pre(expected !== undefined);
      const everyBranch = tuned({ longWork: 0, minChunks: 500 / 300, maxReplayShare: Infinity });
      expectCounts(distributionOf(traceMeasured(program), program, { seed, ...everyBranch }, 500), 500, expected!);
    }),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns! / 3) },
  );
});

test("whether a shot goes into a chunk does not depend on an outcome that it would draw again", () => {
  const program = () => {
    const [label, busy] = [new k.QuantumVariable(14), new k.QuantumBool()];
    k.h(label);
    const outcome = k.measure(label);
    const isHigh = math.ge(outcome, 2 ** 13);
    const idle = (iterations) => k.qForiLoop(0, iterations, () => void k.rx(0.1, busy), undefined);
    idle(math.select(isHigh, 300, 0));
    const first = k.measure(busy);
    idle(200);
    return [isHigh, math.and(math.and(first, k.measure(busy)), math.lt(outcome, 0))];
  };
  const expected = [false, true].map((isHigh) => [[isHigh, false], 0.5]);
  expectCounts(k.terminalSampling(program, { shots: 2000, seed: 1, ...tuned(LOW) })(), 2000, expected);
});

test("workers that cannot load the library cost nothing but speed", () => {
  const run = (threads) =>
    k.sample(() => heads(), 3000, { seed: 2, threads, ...tuned({ ...LOW, workerStartMs: 0 }) })();
  const posts = vi.spyOn(WorkerPool.prototype, "post");
  expect(run(2)).toEqual(run(1));
  expect(posts).toHaveBeenCalled();
});

test("an error in a chunk is the program's own", () => {
  const program = () => heads((count) => k.x(new k.QuantumVariable(24).at(count)));
  const flushes = vi.spyOn(ChunkScheduler.prototype, "flush");
  expect(codeOf(k.sample(program, 3000, { seed: 2, ...tuned(LOW) }))).toBe("index-out-of-range");
  expect(flushes.mock.results.at(-1)!.type).toBe("throw");
});
