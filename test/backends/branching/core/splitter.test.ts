import fc from "fast-check";
import { expect, test } from "vitest";
import { ExactSplitter } from "../../../../src/backends/branching/exact-exploration.js";
import { ShotSplitter } from "../../../../src/backends/branching/shots/shot-splitter.js";
import { SHOT_TUNING } from "../../../../src/backends/branching/shots/tuning.js";
import { createExecution } from "../../../../src/runtime/run/setup.js";
import { createRandom, drawBinomial } from "../../../../src/support/random.js";
import { expectCounts } from "../../../harness/expectations.js";

/** Up to six outcomes, some of them impossible. */
const distributions = fc
  .array(fc.nat(4), { minLength: 1, maxLength: 6 })
  .filter((weights) => weights.some(Boolean))
  .map((weights) => weights.map((weight) => weight / weights.reduce((sum, each) => sum + each)));

/** Writes its outcome into the three qubits from `start`. */
const eventOf = (probabilities, start) => ({
  probabilities,
  isObservable: () => true,
  apply: ({ simulator }, outcome) => [0, 1, 2].forEach((bit) => simulator.setBit(start + bit, (outcome >> bit) & 1)),
});

/** Takes branches through some events in turn, and totals their weights by outcome, in octal digits. */
function explorer(tables, createSplitter, afterEvent = (_splitter) => {}) {
  const totals = new Map();
  const advance = (branch, start) => {
    for (let index = start; index < tables.length; index++) {
      afterEvent(splitter);
      if (!splitter.split(branch, eventOf(tables[index], 3 * index), index + 1)) return;
    }
    const key = branch.machine.simulator.bits.reduce((sum, bit, slot) => sum + (bit << slot), 0);
    totals.set(key, (totals.get(key) ?? 0) + branch.weight);
  };
  const splitter = createSplitter(advance);
  return { splitter, advance, totals: { get: (key) => totals.get(key) ?? 0, keys: () => [...totals.keys()] } };
}

const productOf = (tables) =>
  tables
    .reduce(
      (rows, table, index) =>
        rows.flatMap(([key, weight]) => table.map((each, outcome) => [key + outcome * 8 ** index, weight * each])),
      [[0, 1]],
    )
    .filter(([, weight]) => weight > 0);

function startOf(execution, fields) {
  const machine = execution.createMachine();
  machine.allocate(9);
  return { machine, frame: [], ...fields };
}

const sequences = fc.array(distributions, { minLength: 1, maxLength: 3 });

test("events with any number of outcomes split a branch by the product of their probabilities", () => {
  fc.assert(
    fc.property(sequences, (tables) => {
      const { advance, totals } = explorer(tables, (run) => new ExactSplitter(run));
      advance(startOf(createExecution({}), { weight: 1 }), 0);
      const expected = productOf(tables);
      expect(totals.keys()).toHaveLength(expected.length);
      for (const [key, probability] of expected) expect(totals.get(key)).toBeCloseTo(probability, 14);
    }),
  );
});

test.each([
  ["with memory to spare", Infinity, SHOT_TUNING, false],
  ["when no branch can be copied", -1, { ...SHOT_TUNING, negligibleBytes: 0 }, true],
  ["when every suspended branch is evicted", Infinity, { ...SHOT_TUNING, negligibleBytes: 0, spareBytes: -1 }, true],
])("shots follow that distribution %s", (_, maxBytes, tuning, replays) => {
  let groups = 0;
  fc.assert(
    fc.property(sequences, fc.nat(), (tables, seed) => {
      const execution = createExecution({ seed });
      const create = (run) => new ShotSplitter(run, maxBytes, tuning);
      const { splitter, advance, totals } = explorer(tables, create, (own) => own.beforeGrowth(0));
      advance(startOf(execution, { weight: 20_000, work: 0, history: null, script: undefined }), 0);
      for (let group; (group = splitter.postponed.pop()); groups++) {
        advance(startOf(execution, { weight: group.shots, work: 0, history: null, script: [...group.script] }), 0);
      }
      expectCounts(totals, 20_000, productOf(tables));
    }),
    { numRuns: 30 },
  );
  expect(groups > 0).toBe(replays);
});

test("two outcomes take one binomial draw with the second's probability, however the two are rounded", () => {
  const { advance, totals } = explorer([[0.5 - 2 ** -52, 0.5]], (run) => new ShotSplitter(run, Infinity, SHOT_TUNING));
  advance(startOf(createExecution({ seed: 1 }), { weight: 100, work: 0, history: null, script: undefined }), 0);
  expect(totals.get(1)).toBe(drawBinomial(createRandom(1), 100, 0.5));
});
