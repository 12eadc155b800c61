"use no ketrace";

import * as k from "ketrace";
import { afterEach, expect, test, vi } from "vitest";
import { ShotSplitter } from "../../../src/backends/branching/shots/shot-splitter.js";
import { Machine } from "../../../src/backends/machine/machine.js";
import { WorkCounter } from "../../../src/backends/machine/work-counter.js";
import { DenseGroup } from "../../../src/backends/simulator/dense/dense-group.js";
import { codeOf, expectCounts, expectDistribution } from "../../harness/expectations.js";
import { tuned } from "../../harness/tuning.js";

const { math } = k;
afterEach(() => void vi.restoreAllMocks());

test("shots that find no room for a copy of their state run again, and follow the exact distribution", () => {
  const program = () => {
    const register = new k.QuantumVariable(13);
    const outcomes = [0, 1, 2].map((round) => {
      k.ry(0.9 + round, register);
      for (let index = 0; index < 12; index++) k.cx(register.at(index), register.at(index + 1));
      return round === 1 ? (k.reset(register.at(4)), false) : k.measure(register.at(round));
    });
    return [...outcomes, k.measure(register.at(3))];
  };
  const exact = k.terminalSampling(program)();
  const copies = vi.spyOn(DenseGroup.prototype, "copy");
  expectCounts(k.terminalSampling(program, { shots: 4000, seed: 1, maxMemoryBytes: 2 ** 17 })(), 4000, exact);
  expect(copies).not.toHaveBeenCalled();
});

test("a suspended branch is evicted when the other grows back, and its shots run again", () => {
  const program = () => {
    const register = new k.QuantumVariable(12);
    return [0, 1, 2, 3].map((round) => {
      k.ry(0.9 + round, register);
      for (let index = 0; index < 11; index++) k.cry(1, register.at(index), register.at(index + 1));
      return k.measure(register.at(round));
    });
  };
  const exact = k.terminalSampling(program)();
  const low = tuned({ negligibleBytes: 2 ** 10, spareBytes: 0, waitingBranches: 0 });
  const { beforeGrowth } = ShotSplitter.prototype;
  const standing = new Set();
  vi.spyOn(ShotSplitter.prototype, "beforeGrowth").mockImplementation(function (bytes) {
    beforeGrowth.call(this, bytes);
    standing.add(`${this.suspended.length > 0} ${this.suspended.some(({ weight }) => weight > 0)}`);
  });
  expectCounts(k.terminalSampling(program, { shots: 4000, seed: 1, ...low })(), 4000, exact);
  expect(standing).toEqual(new Set(["false false", "true false"]));
});

test("a branch that a single shot has joined is replayed with the right outcomes", () => {
  const program = () => {
    const [rare, coin] = [new k.QuantumBool(), new k.QuantumBool()];
    const toss = () => void (k.h(coin), k.measure(coin), k.reset(coin));
    const iterate = () => {
      k.ry(0.03, rare);
      k.qCond(k.measure(rare), toss, () => {});
      k.reset(rare);
    };
    k.qForiLoop(0, 12, iterate, undefined);
    const register = new k.QuantumVariable(13);
    k.ry(1.2, register);
    for (let index = 0; index < 12; index++) k.cz(register.at(index), register.at(index + 1));
    const outcome = k.measure(register.at(0));
    k.h(register.at(1));
    return [outcome, k.measure(register.at(1))];
  };
  const exact = k.terminalSampling(program)();
  for (let seed = 0; seed < 5; seed++) {
    expectCounts(k.terminalSampling(program, { shots: 4000, seed, maxMemoryBytes: 2 ** 17 })(), 4000, exact);
  }
});

test("single shots rejoin a large branch that keeps merging", () => {
  const program = () => {
    const coin = new k.QuantumBool();
    const toss = () => (k.reset(coin), k.h(coin), k.measure(coin));
    k.qForiLoop(0, 200, () => void k.qWhileLoop((again) => again, toss, true), undefined);
    return k.measure(coin);
  };
  const draws = vi.spyOn(Machine.prototype, "measureQubit");
  expect(k.terminalSampling(program, { shots: 4096, seed: 1 })().get(false)).toBe(4096);
  // An iteration halves 4,096 shots 12 times, with two outcomes each. Stragglers that stayed apart would add about 40,000.
  expect(draws.mock.calls.length).toBeLessThan(200 * 2 * 16);
});

/** Each reading of the time finds it 30 ms later. */
function useSteadyClock() {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += 30));
}

function spin(iterations: number, measures: boolean) {
  const qubit = new k.QuantumBool();
  const iterate = (_, sum) => (
    k.rx(0.5, qubit),
    measures ? math.add(math.mul(sum, 0.999), math.toNumber(k.measure(qubit))) : sum
  );
  return math.gt(k.qForiLoop(0, iterations, iterate, 0), -1);
}

test.each([
  ["one shot", (options) => k.jaspify(() => spin(200_000, false), options)()],
  ["an exact result", (options) => k.terminalSampling(() => spin(200_000, false), options)()],
  ["shots that diverge", (options) => k.sample(() => spin(2000, true), 100, { ...options, seed: 1 })()],
])("progress of %s rises with the work, and ends at 1", (_, run) => {
  useSteadyClock();
  const reports: k.Progress[] = [];
  run({ onProgress: (progress) => reports.push(progress) });
  expect(reports.length).toBeGreaterThan(8);
  expect(reports.findIndex(({ fraction }) => fraction === 1)).toBe(reports.length - 1);
  reports.forEach(({ fraction, elapsedMs }, index) => {
    expect(Math.abs(fraction - (index + 1) / reports.length)).toBeLessThan(0.15);
    expect(elapsedMs).toBeGreaterThan(reports[index - 1]?.elapsedMs ?? 0);
  });
});

test("progress follows the sweeps of a large vector, and not the queueing of its gates", () => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const { reportDeferredWork } = WorkCounter.prototype;
  vi.spyOn(WorkCounter.prototype, "reportDeferredWork").mockImplementation(function (share) {
    now += 60;
    reportDeferredWork.call(this, share);
  });
  const program = () => {
    const register = new k.QuantumFloat(20);
    for (let layer = 0; layer < 3; layer++) {
      k.rx(1, register);
      for (let index = 0; index < 19; index++) k.cz(register.at(19), register.at(index));
    }
    return register;
  };
  const fractions: number[] = [];
  k.sample(program, 2, { threads: 1, onProgress: ({ fraction }) => fractions.push(fraction) })();
  expect(new Set(fractions.map((fraction) => Math.floor(5 * fraction)))).toEqual(new Set([0, 1, 2, 3, 4, 5]));
});

test("what onProgress throws stops the run, and it may start no other", () => {
  useSteadyClock();
  const endless = (onProgress) => k.jaspify(() => spin(1e15, false), { onProgress });
  const stop = () => {
    throw new RangeError("cancelled");
  };
  expect(endless(stop)).toThrow(RangeError);
  expect(codeOf(endless(k.jaspify(() => 0)))).toBe("run-in-progress-report");
  expect(k.jaspify(() => spin(3, true))()).toBe(true);
});

test("variables that are measured and then deleted are read from the state, with no branch for each outcome", () => {
  const clones = vi.spyOn(Machine.prototype, "clone");
  const program = () =>
    [5, 6]
      .map((size) => {
        const register = new k.QuantumFloat(size);
        k.ry(1, register);
        return register;
      })
      .map((register) => {
        const outcome = k.measure(register);
        if (register.size === 5) k.reset(register);
        register.delete();
        return outcome;
      });
  expect(k.terminalSampling(program)().get([1, 0])).toBeCloseTo(Math.sin(0.5) ** 2 * Math.cos(0.5) ** 20, 12);
  expect(clones).not.toHaveBeenCalled();
});

test("a last free that fails does so in a distribution too", () => {
  const program = () => {
    const register = new k.QuantumFloat(2);
    k.h(register);
    const outcome = [k.measure(register), k.measure(register.at(0))];
    register.delete();
    return outcome;
  };
  expect(codeOf(k.terminalSampling(program))).toBe("dirty-qubit");
});

test.each([0, 2, 3, 5])("a measurement of qubit %i splits a vector in shards with no copy", (measured) => {
  const program = () => {
    const register = new k.QuantumFloat(6);
    for (let index = 0; index < 6; index++) k.u3(0.4 + index, 0.3, index, register.at(index));
    for (let index = 0; index < 5; index++) k.cry(1 + index, register.at(index), register.at(index + 1));
    const others = [0, 1, 2, 3, 4, 5].filter((index) => index !== measured).map((index) => register.at(index));
    // These phases are still queued at the measurement, and show only after it.
    k.cp(0.7, register.at(measured), others);
    const outcome = k.measure(register.at(measured));
    k.h(others);
    return [outcome, register];
  };
  const expected = k.terminalSampling(program, { backend: "interpreter" })();
  const copies = vi.spyOn(DenseGroup.prototype, "copy");
  expectDistribution(k.terminalSampling(program, { simulator: "dense", ...tuned({ shardQubits: 3 }) })(), expected);
  expect(copies).not.toHaveBeenCalled();
});
