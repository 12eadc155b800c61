import { expect, test } from "vitest";
import { createRandom, drawBinomial, drawMultinomial } from "../../src/support/random.js";
import { expectCounts } from "../harness/expectations.js";

test("the first draws of neighbouring seeds are uniform", () => {
  const eighths = Array.from({ length: 4000 }, (_, seed) => Math.floor(8 * createRandom(seed)()));
  const uniform = Array.from({ length: 8 }, (_, eighth) => [eighth, 1 / 8]);
  expectCounts({ get: (eighth) => eighths.filter((drawn) => drawn === eighth).length }, 4000, uniform);
});

test.each([
  [6, 0.3],
  [6, 0.9],
  [200, 0.4],
  [5, 0],
  [5, 1],
])("%i trials at %d follow the binomial law", (trials, probability) => {
  const random = createRandom(1);
  const draws = Array.from({ length: 5000 }, () => drawBinomial(random, trials, probability));
  const choose = (count) => (count === 0 ? 1 : (choose(count - 1) * (trials - count + 1)) / count);
  const law = Array.from({ length: trials + 1 }, (_, count) => [
    count,
    choose(count) * probability ** count * (1 - probability) ** (trials - count),
  ]);
  expectCounts({ get: (count) => draws.filter((drawn) => drawn === count).length }, 5000, law);
});

test("seeds that differ only past 32 bits differ", () => {
  expect(createRandom(2 ** 40 + 1)()).not.toBe(createRandom(1)());
});

test("a multinomial draw deals out every trial, and none to a category of no weight", () => {
  const counts = drawMultinomial(createRandom(1), 1e12, [1, 0, 3, 0]);
  expectCounts({ get: (index) => counts[index] }, 1e12, [
    [0, 0.25],
    [2, 0.75],
  ]);
});
