import { KetraceError } from "../../../support/errors.js";
import { StagedRange } from "../../core/jrange.js";
import { ensure, math } from "../../core/math.js";
import { checkCallback } from "../../core/rewrite-check.js";
import { arrayTypeOf, isTraced, requireScalar } from "../../core/traced.js";
import { wholeOf } from "../../heap/growing-arrays.js";
import { made } from "../../heap/places.js";
import { elementAt, fold, foldRange, indicesOf, sizeOf, tabulate, type ArrayCallback } from "./array-loops.js";

// A stable sort by traced comparisons. An element's rank is the number of elements that go before it. Counting ranks
// gives the comparator the elements themselves, so they may be objects or strings, where a sort by swaps could not.
// JavaScript leaves open how often, and in which order, a comparator is called.

/** Longer arrays of scalars are ranked by a loop in the IR, since the number of pairs grows with the square. */
const MAX_UNROLLED_LENGTH = 16;

/** Whether the later of two elements goes before the earlier one. */
type Overtakes = (later: unknown, earlier: unknown) => boolean;

function unrolledRanks(elements: readonly unknown[], overtakes: Overtakes): number[] {
  const ranks = [...elements.keys()];
  for (let later = 1; later < elements.length; later++) {
    for (let earlier = 0; earlier < later; earlier++) {
      const moves = math.toNumber(overtakes(elements[later], elements[earlier]));
      ranks[later] = math.sub(ranks[later], moves);
      ranks[earlier] = math.add(ranks[earlier], moves);
    }
  }
  return ranks;
}

function loopedRanks(elements: unknown[], overtakes: Overtakes): unknown[] {
  const count = (start: number, stop: number, test: (other: unknown) => boolean): number => {
    const others = new StagedRange(start, stop, 1, (index) => elementAt(elements, index));
    return foldRange(others, 0, (sum, other) => math.add(sum as number, test(other))) as number;
  };
  return tabulate(indicesOf(elements), (position) => {
    const index = position as number;
    const element = elementAt(elements, index);
    const passed = count(0, index, (earlier) => overtakes(element, earlier));
    const passing = count(math.add(index, 1), sizeOf(elements), (later) => overtakes(later, element));
    return math.add(math.sub(index, passed), passing);
  });
}

/** The ranks are a permutation exactly if the comparisons have no cycle. Otherwise engines differ in their result. */
function indexOfRank(ranks: unknown[], rank: number): number {
  const step = (found: unknown, other: unknown, index: unknown): number =>
    math.select(math.eq(other as number, rank), index as number, found as number);
  const index = (wholeOf(ranks) === undefined ? ranks.reduce(step, -1) : fold(ranks, -1, step)) as number;
  ensure(math.ge(index, 0), {
    code: "invalid-argument",
    message: "the comparator of sort contradicts itself",
    help: "compare by one order, and keep NaN out of the array",
  });
  return index;
}

/** `array.toSorted(compare)`, where the length or some answer of `compare` is traced. */
export function sorted(array: unknown[], compare: ArrayCallback): unknown[] {
  const overtakes: Overtakes = (later, earlier) => {
    checkCallback(compare, [later, earlier]);
    const order = compare(later, earlier);
    if (!isTraced(order)) return +(order as number) < 0;
    requireScalar("the result of a comparator", order, "number", "boolean");
    return math.lt(order as never, 0);
  };
  const whole = wholeOf(array);
  if (whole !== undefined) {
    const ranks = loopedRanks(whole, overtakes);
    return tabulate(indicesOf(whole), (rank) => elementAt(whole, indexOfRank(ranks, rank as number)));
  }
  const elements = made([...array]);
  if (elements.includes(undefined)) {
    throw new KetraceError("traced-built-in", "an array that holds undefined cannot be sorted by traced values", {
      help: "filter the array first",
    });
  }
  const isLong = elements.length > MAX_UNROLLED_LENGTH && arrayTypeOf(elements) !== undefined;
  const ranks = (isLong ? loopedRanks : unrolledRanks)(elements, overtakes);
  return made(elements.map((_, rank) => elementAt(elements, indexOfRank(ranks, rank))));
}
