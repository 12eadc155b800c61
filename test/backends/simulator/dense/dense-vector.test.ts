import fc from "fast-check";
import { expect, test } from "vitest";
import { OutcomeWriter } from "../../../../src/backends/simulator/core/outcomes.js";
import { fingerprintOfQubit } from "../../../../src/backends/simulator/core/vectors.js";
import { DenseVector } from "../../../../src/backends/simulator/dense/dense-vector.js";
import { outcomesOf } from "../../../../src/backends/simulator/dense/outcomes.js";
import { gateMatrix, GATES } from "../../../../src/ir/gates.js";
import { createRandom } from "../../../../src/support/random.js";
import { amplitudesOf, applyGate, limitsWith, lowThresholds, scramble, zeroState } from "../../../harness/dense.js";
import { expectCounts, expectEntries } from "../../../harness/expectations.js";

const ALONE = limitsWith();
const PRECISION = 1e-12;

/** A state as a list of `[re, im]`, changed by the definitions and nothing cleverer. */
class Model {
  constructor(public state: number[][]) {}

  static of(vector) {
    const data = amplitudesOf(vector);
    return new Model(Array.from({ length: data.length / 2 }, (_, index) => [data[2 * index], data[2 * index + 1]]));
  }

  apply(name, angles, targets, controls = 0, pattern = controls) {
    const matrix = gateMatrix(name, angles);
    const size = 2 ** targets.length;
    this.state = this.state.map((amplitude, index, state) => {
      if ((index & controls) !== pattern) return amplitude;
      const row = targets.reduce((sum, target, bit) => sum + (((index >> target) & 1) << bit), 0);
      const sum = [0, 0];
      for (let column = 0; column < size; column++) {
        const source = targets.reduce((at, target, bit) => at ^ ((((row ^ column) >> bit) & 1) << target), index);
        const [re, im] = times(matrix.subarray(2 * (row * size + column)), state[source]);
        sum[0] += re;
        sum[1] += im;
      }
      return sum;
    });
  }

  half(position, bit) {
    return this.state.filter((_, index) => ((index >> position) & 1) === bit);
  }
}

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const normOf = (state) => state.reduce((sum, [re, im]) => sum + re * re + im * im, 0);

const NAMES = Object.keys(GATES).filter((name) => GATES[name].targets <= 2);

/** Among them, angles at which a cosine or a sine is zero, or all but zero. */
const angles = fc.oneof(
  fc.integer({ min: -700, max: 700 }).map((hundredths) => hundredths / 100),
  fc.constantFrom(0, Math.PI, -Math.PI, Math.PI / 2, 2 * Math.PI, 1e-9, Math.PI - 1e-9, Math.PI + 3e-15, 3e-15),
);

const positions = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 });

const gates = fc.record({
  kind: fc.constant("gate"),
  name: fc.oneof(fc.constantFrom(...NAMES), fc.constantFrom("u3", "x", "z", "ry")),
  angles: fc.tuple(angles, angles, angles),
  positions,
  controls: fc.constantFrom(0, 0, 0, 0, 1, 1, 2, 3),
  states: fc.constantFrom(7, 7, 0, 1, 2, 5),
});

const events = fc.record({
  kind: fc.constantFrom("norms", "project", "absorb", "append", "copy", "fingerprint", "survey"),
  positions,
  bit: fc.constantFrom(0, 1),
  size: fc.integer({ min: 1, max: 3 }),
});

function play(vector: DenseVector, model: Model, step): DenseVector {
  const available = step.positions.filter((position) => position < vector.qubits);
  const [position] = available;
  if (step.kind === "gate") {
    const targets = available.splice(0, GATES[step.name].targets);
    if (targets.length < GATES[step.name].targets) return vector;
    const controls = available.slice(0, step.controls);
    const maskOf = (states) => controls.reduce((mask, control, at) => mask | (((states >> at) & 1) << control), 0);
    applyGate(vector, step.name, step.angles, targets, maskOf(7), maskOf(step.states));
    model.apply(step.name, step.angles, targets, maskOf(7), maskOf(step.states));
  } else if (step.kind === "norms") {
    const probabilities = new Float64Array(2);
    vector.norms(position, probabilities);
    expectEntries(probabilities, [normOf(model.half(position, 0)), normOf(model.half(position, 1))], PRECISION);
  } else if (step.kind === "fingerprint") {
    const data = Float64Array.from(model.state.flat());
    expect(vector.fingerprint(position)).toBeCloseTo(fingerprintOfQubit(data, data.length, position), 11);
  } else if (step.kind === "survey") {
    const present = (least) => model.state.flatMap((amplitude, index) => (normOf([amplitude]) > least ? [index] : []));
    const { mask = 0, values = 0 } = vector.classicalQubits() ?? {};
    expect(present(1e-24).filter((index) => ((index ^ values) & mask) !== 0)).toEqual([]);
    const limit = 2 ** (step.size + step.bit);
    expect(vector.countEntries(limit)).toBeGreaterThanOrEqual(Math.min(limit + 1, present(1e-24).length));
  } else if (step.kind === "project" && vector.qubits > 1) {
    const bit = normOf(model.half(position, step.bit)) > 0.1 ? step.bit : 1 - step.bit;
    const gain = normOf(model.half(position, bit)) ** -0.5;
    vector.project(position, bit, gain);
    model.state = model.half(position, bit).map((amplitude) => times(amplitude, [gain, 0]));
  } else if (step.kind === "absorb" && vector.qubits + step.size <= 8) {
    const guest = scramble(zeroState(step.size, vector.limits), 2);
    vector.absorb(guest);
    model.state = Model.of(guest).state.flatMap((high) => model.state.map((low) => times(high, low)));
    guest.release();
  } else if (step.kind === "append" && vector.qubits < 8) {
    vector.appendBit(step.bit);
    model.state = [0, 1].flatMap((bit) => model.state.map((low) => (bit === step.bit ? low : [0, 0])));
  } else if (step.kind === "copy") {
    const copy = zeroState(step.size, vector.limits);
    copy.copyFrom(vector);
    scramble(vector, 1).release();
    return copy;
  }
  return vector;
}

test("any gates, measurements and joins give the state that the definitions do, on every path", () => {
  const steps = fc.array(fc.oneof({ arbitrary: gates, weight: 9 }, { arbitrary: events, weight: 1 }), {
    maxLength: 80,
    size: "max",
  });
  fc.assert(
    fc.property(lowThresholds, fc.integer({ min: 1, max: 8 }), steps, (low, qubits, list) => {
      const start = scramble(zeroState(qubits, ALONE), 2);
      const model = Model.of(start);
      start.release();
      const first = scramble(zeroState(qubits, limitsWith(low)), 2);
      const vector = list.reduce((current, step) => play(current, model, step), first);
      expectEntries(amplitudesOf(vector), model.state, PRECISION);
      vector.release();
    }),
    { numRuns: 3 * fc.readConfigureGlobal().numRuns! },
  );
});

/** Builds the same vector gate by gate with the scalar kernels, and then with these thresholds. */
function expectSameAsScalar(build: (limits) => DenseVector, changes = {}) {
  const expected = amplitudesOf(build(limitsWith({ wasmQubits: 20, queueQubits: 20, shardQubits: 20 })));
  expectEntries(amplitudesOf(build(limitsWith(changes))), expected, PRECISION);
}

test("thousands of rotations by almost π neither overflow nor lose the norm", () => {
  const build = (limits) => {
    const vector = scramble(zeroState(4, limits), 2);
    for (let round = 0; round < 1000; round++) {
      applyGate(vector, "ry", [Math.PI - 1e-14], [round % 2]);
      applyGate(vector, "swap", [], [0, 1], 4);
    }
    return vector;
  };
  expectSameAsScalar(build, { queueQubits: 1 });
});

test("phases between all pairs, which outgrow one table and one routine, are all applied", () => {
  const build = (qubits, rounds) => (limits) => {
    const vector = zeroState(qubits, limits);
    for (let round = 0; round < rounds; round++) {
      for (let high = 0; high < qubits; high++) {
        applyGate(vector, "rx", [1 + round + high], [high]);
        for (let low = 0; low < high; low++) applyGate(vector, "rzz", [high / (1 + low)], [low, high]);
      }
    }
    return vector;
  };
  expectSameAsScalar(build(13, 3));
  expectSameAsScalar(build(13, 3), { shardQubits: 9, blockQubits: 8, runQubits: 3 });
});

test("permutations move amplitudes with no rounding, and leave zeros zero", () => {
  const limits = limitsWith({ shardQubits: 3, blockQubits: 3 });
  const vector = zeroState(6, limits);
  applyGate(vector, "x", [], [0]);
  applyGate(vector, "x", [], [5], 0b1);
  applyGate(vector, "x", [], [3], 0b100011, 0b100001);
  applyGate(vector, "swap", [], [0, 4], 0b1000);
  expect([...amplitudesOf(vector)].flatMap((part, at) => (part === 0 ? [] : [[at / 2, part]]))).toEqual([
    [0b111000, 1],
  ]);
  expect(vector.classicalQubits()).toEqual({ mask: 0b111111, values: 0b111000 });
});

test("qubits that have just joined are surveyed, and sit out the gates that do not concern them", () => {
  const limits = limitsWith({ shardQubits: 3, blockQubits: 3, queueQubits: 3 });
  const workOf = (lowest: number) => {
    let work = 0;
    const vector = scramble(zeroState(6, limits), 2);
    vector.segments();
    vector.limits = { ...limits, countWork: (amount) => (work += amount) };
    for (const bit of [1, 0, 1, 1]) vector.appendBit(bit);
    expect(vector.classicalQubits()).toMatchObject({ mask: 0b1111 << 6 });
    expect(vector.classicalQubits()!.values >> 6).toBe(0b1101);
    expect([vector.countEntries(63), work]).toEqual([64, 0]);
    for (let round = 0; round < 50; round++) {
      applyGate(vector, "rx", [1], [lowest]);
      applyGate(vector, "z", [], [lowest], 2 << lowest);
    }
    vector.segments();
    return work;
  };
  expect(workOf(4)).toBeLessThan(workOf(8) / 8);
});

test("more vectors than workspaces keep their states, to the last bit", () => {
  const expected = amplitudesOf(scramble(zeroState(12, ALONE), 3));
  const vectors = Array.from({ length: 40 }, () => scramble(zeroState(12, ALONE), 3));
  const views = vectors.map((vector) => vector.segments()[0]);
  for (const view of views) expect(view.every((part, at) => part === expected[at])).toBe(true);
});

test("states in shards match up to phase, and not when they differ by a small turn", () => {
  const limits = limitsWith({ shardQubits: 2, blockQubits: 3 });
  const [one, other] = [0, 1].map(() => scramble(zeroState(6, limits), 3));
  applyGate(other, "gphase", [0.7], []);
  expect(one.equalsUpToPhase(other)).toBe(true);
  applyGate(other, "p", [1e-9], [5]);
  expect(one.equalsUpToPhase(other)).toBe(false);
});

test("marginals and samples follow the amplitudes, however the state is cut", () => {
  const subsets = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7, 8], { minLength: 1 });
  fc.assert(
    fc.property(lowThresholds, subsets, (low, measured) => {
      const limits = limitsWith(low);
      const vector = scramble(zeroState(9, limits), 3);
      const mask = measured.reduce((sum, position) => sum | (1 << position), 0);
      const collect = (random, weight) => {
        const [weights, outcome] = [new Float64Array(512), new Int32Array(1)];
        const reading = new OutcomeWriter(outcome);
        for (const position of measured.toSorted()) reading.add(position, position);
        for (const share of outcomesOf(vector, reading, random).split(weight)) weights[outcome[0]] += share;
        return weights;
      };
      const exact = collect(undefined, 1);
      const counts = collect(createRandom(mask), 100_000);
      const expected = new Float64Array(512);
      Model.of(vector).state.forEach((amplitude, index) => (expected[index & mask] += normOf([amplitude])));
      expectEntries(exact, expected, PRECISION);
      expectCounts({ get: (index) => counts[index] }, 100_000, expected.entries());
      vector.release();
    }),
    { numRuns: 15 },
  );
});

test("outcomes are those of their own vector, though others take its workspace while they are read", () => {
  const vector = scramble(zeroState(8, ALONE), 2);
  const expected = Model.of(vector).state.map((amplitude) => normOf([amplitude]));
  const reading = new OutcomeWriter(new Int32Array(1));
  for (let position = 0; position < 8; position++) reading.add(position, position);
  const outcomes = outcomesOf(vector, reading, undefined);
  const others = Array.from({ length: 40 }, () => zeroState(8, ALONE));
  expectEntries(Float64Array.from(outcomes.split(1)), expected, PRECISION);
  for (const other of others) other.release();
});

test("a sweep that is stopped leaves a vector that refuses to be read", () => {
  const limits = limitsWith({ shardQubits: 3, blockQubits: 3 });
  const vector = scramble(zeroState(6, limits), 2);
  vector.limits = { ...limits, countWork: () => expect.unreachable("out of time") };
  expect(() => vector.segments()).toThrow("out of time");
  vector.limits = limits;
  expect(() => vector.segments()).toThrow("out of time");
  expect(() => vector.norms(0, new Float64Array(2))).toThrow("out of time");
});

test("a new state takes the shards that an old one gave back", () => {
  const limits = limitsWith({ shardQubits: 3 });
  const old = zeroState(6, limits);
  const shards = new Set(old.segments());
  old.release();
  expect(
    zeroState(6, limits)
      .segments()
      .filter((shard) => shards.has(shard)),
  ).toHaveLength(8);
});
