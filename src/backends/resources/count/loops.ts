import type { Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { counterOf, floorOver, inIteration, isLess, minus, plus, times } from "../symbolic/affine.js";
import { operate, progression } from "../symbolic/operators.js";
import { concrete, readerOf, retryOf } from "../symbolic/retry.js";
import { isInteger, sameForm, SummedLoop, Varying, type LoopInteger, type LoopValue } from "../symbolic/values.js";
import { endlessLoop } from "./assumptions.js";
import type { CostCounter, CostSummary } from "./counter.js";
import type { CountStep } from "./plan.js";

// To sum a loop, its body is evaluated once with the iteration number as a variable. If the iterations differ, the loop
// is split into ranges of similar iterations. If that does not help, it is run one iteration at a time.

type CarriedValues = readonly LoopValue[];

/** Runs the iteration with this number, and returns the values that it carries to the next. */
type LoopBody = (number: LoopInteger, carried: CarriedValues) => CarriedValues;

/** The most attempts to sum ranges of one loop, and the most iterations that are grouped into one. */
export const MAX_ATTEMPTS = 200;
export const MAX_STRIDE = 64;
/** Up to this many iterations are quicker to run than to sum. */
const FEW = 2;
/** A `while` loop whose test is shown to hold for this many iterations is assumed never to end. */
export const HORIZON = 2 ** 44;

/** Guesses each carried value in any iteration, assuming that it always changes as it does in the first. */
function extrapolate(loop: SummedLoop, first: CarriedValues, second: CarriedValues): (LoopValue | undefined)[] {
  return first.map((value, index) => {
    const next = second[index];
    if (sameForm(value, next)) return value;
    const step = isInteger(value) && isInteger(next) ? minus(next, value) : undefined;
    const guess = typeof step === "number" ? progression(value, step, counterOf(loop)) : undefined;
    return isInteger(guess) ? guess : undefined;
  });
}

/** The value of a guess in one iteration of its loop. */
function advanced(guess: LoopValue, loop: SummedLoop, iteration: LoopInteger): LoopValue {
  return isInteger(guess) ? inIteration(guess, loop, iteration) : guess;
}

/** Sums the iterations of `loop`, or throws. `proved` is called once the body is known to fit all of them. */
function sumRange(
  counter: CostCounter,
  step: CountStep,
  loop: SummedLoop,
  iteration: LoopBody,
  initial: CarriedValues,
  proved?: () => void,
): CarriedValues {
  let guesses: (LoopValue | undefined)[] = step.carries
    ? extrapolate(loop, initial, counter.capture(() => iteration(0, initial)).yields)
    : [...initial];
  // The carried values that have no closed form, in the current iteration of the sweep.
  const current = [...initial];
  const isLoose = (index: number): boolean => guesses[index] === undefined && initial[index] !== undefined;
  const walkBody = (): CostSummary => {
    const carried = guesses.map((guess, index) =>
      isLoose(index) ? new Varying(loop, loop, () => current[index] as Datum) : guess!,
    );
    initial.filter((_, index) => isLoose(index)).forEach(concrete);
    const summary = counter.capture(() => iteration(counterOf(loop), carried));
    const isWrong = (guess: LoopValue | undefined, index: number): boolean =>
      guess !== undefined && !sameForm(summary.yields[index], advanced(guess, loop, plus(counterOf(loop), 1)));
    if (!step.carries || !guesses.some(isWrong)) return summary;
    guesses = guesses.map((guess, index) => (isWrong(guess, index) ? undefined : guess));
    return walkBody();
  };
  const body = walkBody();
  proved?.();

  const loose = [...initial.keys()].filter(isLoose);
  const updates = loose.map((index) => readerOf(body.yields[index], loop));
  const cost = body.cost.summed(loop, (visitors) => {
    if (visitors.length + loose.length === 0) return;
    const iterations = concrete<number>(loop.iterations);
    for (loop.iteration = 0; loop.iteration < iterations; loop.iteration++) {
      counter.assumptions.tick();
      for (const visit of visitors) visit();
      updates.map((update) => update()).forEach((value, at) => (current[loose[at]] = value));
    }
  });
  const yields = guesses.map((guess, index) =>
    guess === undefined ? current[index] : advanced(guess, loop, loop.iterations),
  );
  return counter.append({ cost, yields });
}

/** Groups `stride` iterations into one, starting at iteration `from`. */
function strided(iteration: LoopBody, from: LoopInteger, stride: number): LoopBody {
  return (number, carried) => {
    for (let offset = 0; offset < stride; offset++)
      carried = iteration(plus(plus(from, offset), times(number, stride)), carried);
    return carried;
  };
}

export function countFor(
  [start, stop, by, ...initial]: CarriedValues,
  counter: CostCounter,
  step: CountStep,
): CarriedValues {
  const [body] = step.blocks;
  const iterations = operate("tripCount", start, stop, by);
  if (iterations === Infinity) throw endlessLoop();
  if (step.carries && typeof iterations === "number" && !Number.isSafeInteger(iterations)) {
    const summary = `a loop that carries values has ${iterations} iterations, too many to count exactly`;
    throw new KetraceError("invalid-range", summary, { help: "nest two loops of fewer than 2^53 iterations each" });
  }
  let attempts = counter.assumptions.isUnrepeatable(step.op) ? MAX_ATTEMPTS : 0;

  const oneByOne = (iteration: LoopBody, count: LoopValue, carried: CarriedValues): CarriedValues => {
    for (let number = 0, end = concrete<number>(count); number < end; number++) {
      counter.assumptions.tick();
      carried = iteration(number, carried);
    }
    return carried;
  };

  const run = (given: LoopBody, total: LoopInteger, carried: CarriedValues, stride: number): CarriedValues => {
    if ((typeof total === "number" && total <= FEW) || attempts++ >= MAX_ATTEMPTS)
      return oneByOne(given, total, carried);
    if (!isLess(0, total)) return carried;
    // The first iteration is peeled off, because its carried values often do not fit the pattern of the rest.
    const iteration = step.carries ? strided(given, 1, 1) : given;
    const count = step.carries ? plus(total, -1) : total;
    if (step.carries) carried = given(0, carried);
    if (!isLess(0, count)) return carried;

    const loop = new SummedLoop(counter.loops++, count);
    try {
      return sumRange(counter, step, loop, iteration, carried);
    } catch (thrown) {
      const { at, stride: period } = retryOf(thrown, loop);
      const rest = (from: LoopInteger, values: CarriedValues): CarriedValues =>
        run(strided(iteration, from, 1), minus(count, from), values, stride);
      if (at !== undefined) return rest(at, run(iteration, at, carried, stride));
      const groups = period !== undefined && stride * period <= MAX_STRIDE ? floorOver(count, period) : undefined;
      if (groups === undefined) return oneByOne(iteration, count, carried);
      return rest(times(groups, period!), run(strided(iteration, 0, period!), groups, carried, stride * period!));
    }
  };

  const iteration: LoopBody = (number, carried) => counter.run(body, [progression(start, by, number), ...carried]);
  const total = iterations instanceof Varying ? concrete<number>(iterations) : (iterations as LoopInteger);
  return run(iteration, total, initial, 1);
}

/** Thrown when a `while` loop ends within the range that is being summed. */
const ENDED = Symbol("ended");

export function countWhile(initial: LoopValue[], counter: CostCounter, step: CountStep): CarriedValues {
  const [test, body] = step.blocks;
  let attempts = counter.assumptions.isUnrepeatable(step.op) ? MAX_ATTEMPTS : 0;
  const oneIteration = (carried: CarriedValues): LoopValue[] => counter.run(test, counter.run(body, carried));
  const continuingIteration: LoopBody = (_, carried) => {
    const [proceed, ...next] = oneIteration(carried);
    if (!concrete(proceed)) throw ENDED;
    return next;
  };

  /** Sums as many iterations as behave alike and do not end the loop. */
  const skipAhead = (carried: CarriedValues): CarriedValues => {
    let [count, stride]: [LoopInteger, number] = [HORIZON, 1];
    while (attempts++ < MAX_ATTEMPTS && !(typeof count === "number" && count <= FEW)) {
      const loop: SummedLoop = new SummedLoop(counter.loops++, count);
      let endless = false;
      const proved = (): void => {
        if ((endless = loop.iterations === HORIZON)) throw ENDED;
      };
      try {
        return sumRange(counter, step, loop, strided(continuingIteration, 0, stride), carried, proved);
      } catch (thrown) {
        if (endless) throw endlessLoop();
        if (thrown === ENDED) break;
        const retry = retryOf(thrown, loop);
        if (retry.at !== undefined) count = retry.at;
        else if ((stride *= retry.stride ?? Infinity) > MAX_STRIDE) attempts = MAX_ATTEMPTS;
      }
    }
    return carried;
  };

  let [proceed, ...carried] = counter.run(test, initial);
  for (let iterations = 0; concrete(proceed); iterations++) {
    counter.assumptions.beforeIteration(iterations);
    [proceed, ...carried] = oneIteration(iterations < FEW ? carried : skipAhead(carried));
  }
  return carried;
}
