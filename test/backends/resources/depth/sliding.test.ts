"use no ketrace";

import fc from "fast-check";
import { expect, test } from "vitest";
import { applyPattern } from "../../../../src/backends/resources/depth/sliding.js";
import { DepthTimeline } from "../../../../src/backends/resources/depth/timeline.js";

const SIZE = 300;
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const ramps = fc.array(fc.tuple(fc.integer({ min: 1, max: 150 }), fc.nat(400), fc.integer({ min: -4, max: 4 })), {
  maxLength: 3,
});
const tracks = fc.oneof(
  record({ register: fc.nat(2), step: fc.constant(0), start: fc.constantFrom(0, 1, 140, SIZE - 1) }),
  record({ register: fc.nat(1), step: fc.constant(1), start: fc.constantFrom(2, 3, 4, 9, 150) }),
  record({ register: fc.constant(2), step: fc.constantFrom(-1, -1, -1, -2), start: fc.constantFrom(298, 297, 295) }),
);
const loops = fc.array(
  fc.tuple(
    fc.array(fc.array(tracks, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 5 }),
    fc.integer({ min: 16, max: 140 }),
  ),
  { minLength: 1, maxLength: 4 },
);

test("a pattern leaves each qubit where its gates would, from any ramps, also past 2^53", () => {
  const law = (profiles, base, list) => {
    const timeline = new DepthTimeline(() => {});
    const stores = profiles.map(() => timeline.allocate(SIZE)[0].store);
    const expected = profiles.map((profile, register) => {
      const levels = profile.flatMap(([size, level, increment]) =>
        Array.from({ length: size }, (_, at) => base + BigInt(600 + level + increment * at)),
      );
      return Array.from({ length: SIZE }, (_, start) => {
        const level = levels[start] ?? base;
        timeline.set({ store: stores[register], start, size: 1 }, level < 2n ** 53n ? Number(level) : level);
        return level;
      });
    });
    for (const [gates, iterations] of list) {
      const pattern = gates.map((gate) => gate.map((track) => ({ ...track, store: stores[track.register] })));
      applyPattern(timeline, pattern, iterations);
      for (let iteration = 0; iteration < iterations; iteration++) {
        for (const gate of gates) {
          const levels = gate.map(({ register, start, step }) => expected[register][start + step * iteration]);
          const next = levels.reduce((left, right) => (left > right ? left : right)) + 1n;
          for (const { register, start, step } of gate) expected[register][start + step * iteration] = next;
        }
      }
    }
    const actual = stores.map((store) => Array.from({ length: SIZE }, (_, position) => store.get(position)));
    expect(actual.join()).toBe(expected.join());
    expect(BigInt(timeline.totals.depth)).toBe(expected.flat().reduce((left, right) => (left > right ? left : right)));
  };
  fc.assert(fc.property(fc.tuple(ramps, ramps, ramps), fc.constantFrom(0n, 0n, 2n ** 53n - 900n), loops, law));
});
