import { randomBinomial } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import { memoize } from "./memoize.js";

/** Returns uniform numbers in [0, 1). */
export type Random = () => number;

/** An avalanche hash. The generator is linear, so without it neighbouring seeds give related first draws. */
function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Returns a generator that is fixed by `seed`, which may be any safe integer. Without a seed it is `Math.random`. */
export function createRandom(seed?: number): Random {
  if (seed === undefined) return Math.random;
  const high = scramble(Math.floor(seed / 2 ** 32));
  const state = [1, 2, 3, 4].map((word) => scramble(scramble((seed | 0) + Math.imul(word, 0x9e3779b9)) + high));
  const generator = xoroshiro128plusFromState(state);
  return () => uniformFloat64(generator);
}

export function drawSeed(random: Random): number {
  return Math.floor(random() * Number.MAX_SAFE_INTEGER);
}

const binomialsOf = memoize((random: Random) => randomBinomial.source(random));

/** Up to this mean, adding up the terms is the quicker way. */
const FEW_EVENTS = 64;

/** How many of `trials` independent events happen, in time that does not grow with `trials`. */
export function drawBinomial(random: Random, trials: number, probability: number): number {
  if (trials === 1) return random() < probability ? 1 : 0;
  if (probability > 0.5) return trials - drawBinomial(random, trials, 1 - probability);
  if (trials * probability > FEW_EVENTS) return binomialsOf(random)(trials, probability)();
  // Inverts the distribution function, which takes one random number.
  const odds = probability / (1 - probability);
  let term = Math.exp(trials * Math.log1p(-probability));
  let count = 0;
  for (let rest = random() - term; rest >= 0 && term > 0 && count < trials; rest -= term) {
    term *= (odds * (trials - count)) / ++count;
  }
  return count;
}

/** Distributes `trials` at random among categories, in proportion to their weights. */
export function drawMultinomial(random: Random, trials: number, weights: readonly number[]): number[] {
  // Summed from the end, so that the last category with any weight takes exactly what is left.
  const tails = new Float64Array(weights.length + 1);
  for (let index = weights.length - 1; index >= 0; index--) tails[index] = tails[index + 1] + weights[index];
  let left = trials;
  return weights.map((weight, index) => {
    const count = left === 0 || weight === 0 ? 0 : drawBinomial(random, left, weight / tails[index]);
    left -= count;
    return count;
  });
}

export function shuffle<Item>(random: Random, items: Item[]): Item[] {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [items[last], items[other]] = [items[other], items[last]];
  }
  return items;
}
