import type { Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { counterOf, floorOver, inPass, isLess, minus, plus, times } from "../symbolic/affine.js";
import {
  demand,
  isInteger,
  Loop,
  readerOf,
  retryOf,
  sameForm,
  Varying,
  type Form,
  type Integer,
} from "../symbolic/forms.js";
import { operate } from "../symbolic/operators.js";
import { endlessLoop } from "./assumptions.js";
import type { Counter, Summary } from "./counter.js";
import type { Step } from "./plan.js";

// Summing a loop: its body is walked once, with the number of the pass as a variable. Where the passes turn out to
// differ, the loop is cut into stretches of like passes, and where that does not help it is run pass by pass.

/** Runs the pass of this number, and gives the values that it hands on. */
type Pass = (number: Integer, carried: readonly Form[]) => readonly Form[];

/** The most attempts to sum stretches of one loop, and the most passes that are taken as one. */
export const MAX_ATTEMPTS = 200;
export const MAX_STRIDE = 64;
/** This many passes are quicker run than summed. */
const FEW = 2;
/** A `while` loop whose test is shown to hold for this many passes is taken never to end. */
export const HORIZON = 2 ** 44;

/** What each carried value is in any pass, if it goes on as it does in the first. */
function extrapolate(loop: Loop, first: readonly Form[], second: readonly Form[]): (Form | undefined)[] {
  return first.map((value, index) => {
    const next = second[index];
    if (sameForm(value, next)) return value;
    const step = isInteger(value) && isInteger(next) ? minus(next, value) : undefined;
    const guess = typeof step === "number" ? operate("add", value, operate("mul", counterOf(loop), step)) : undefined;
    return isInteger(guess) ? guess : undefined;
  });
}

/** A guess in another pass of its loop. */
function advanced(guess: Form, loop: Loop, pass: Integer): Form {
  return isInteger(guess) ? inPass(guess, loop, pass) : guess;
}

/** Sums the passes of `loop`, or throws. `proved` is called once the body has been walked for all of them. */
function sumStretch(
  counter: Counter,
  step: Step,
  loop: Loop,
  pass: Pass,
  initial: readonly Form[],
  proved?: () => void,
): readonly Form[] {
  let guesses: (Form | undefined)[] = step.carries
    ? extrapolate(loop, initial, counter.capture(() => pass(0, initial)).yields)
    : [...initial];
  // The values with no closed form, as they are in the current pass of the sweep.
  const current = [...initial];
  const isLoose = (index: number): boolean => guesses[index] === undefined && initial[index] !== undefined;
  const walkBody = (): Summary => {
    const carried = guesses.map((guess, index) =>
      isLoose(index) ? new Varying(loop, loop, () => current[index] as Datum) : guess!,
    );
    initial.filter((_, index) => isLoose(index)).forEach(demand);
    const summary = counter.capture(() => pass(counterOf(loop), carried));
    const isWrong = (guess: Form | undefined, index: number): boolean =>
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
    const passes = demand<number>(loop.passes);
    for (loop.pass = 0; loop.pass < passes; loop.pass++) {
      counter.assumptions.tick();
      for (const visit of visitors) visit();
      updates.map((update) => update()).forEach((value, at) => (current[loose[at]] = value));
    }
  });
  const yields = guesses.map((guess, index) =>
    guess === undefined ? current[index] : advanced(guess, loop, loop.passes),
  );
  return counter.append({ cost, yields });
}

/** `stride` passes as one, from the pass `from` on. */
function strided(pass: Pass, from: Integer, stride: number): Pass {
  return (number, carried) => {
    for (let offset = 0; offset < stride; offset++)
      carried = pass(plus(plus(from, offset), times(number, stride)), carried);
    return carried;
  };
}

function tooManyPasses(passes: number): KetraceError {
  return new KetraceError("invalid-range", `a number cannot follow what ${passes} passes carry`, {
    help: "nest two loops of fewer than 2^53 passes each",
  });
}

export function countFor([start, stop, by, ...initial]: Form[], counter: Counter, step: Step): readonly Form[] {
  const [body] = step.blocks;
  const passes = operate("tripCount", start, stop, by);
  if (passes === Infinity) throw endlessLoop();
  if (step.carries && typeof passes === "number" && !Number.isSafeInteger(passes)) throw tooManyPasses(passes);
  const indexOf = (number: Integer): Form => operate("add", start, operate("mul", number, by));
  let attempts = counter.assumptions.isUnrepeatable(step.op) ? MAX_ATTEMPTS : 0;

  const oneByOne = (pass: Pass, count: Form, carried: readonly Form[]): readonly Form[] => {
    for (let number = 0, end = demand<number>(count); number < end; number++) {
      counter.assumptions.tick();
      carried = pass(number, carried);
    }
    return carried;
  };

  const run = (given: Pass, total: Integer, carried: readonly Form[], stride: number): readonly Form[] => {
    if ((typeof total === "number" && total <= FEW) || attempts++ >= MAX_ATTEMPTS)
      return oneByOne(given, total, carried);
    if (!isLess(0, total)) return carried;
    // The first pass often takes its values from elsewhere than the others do.
    const pass = step.carries ? strided(given, 1, 1) : given;
    const count = step.carries ? plus(total, -1) : total;
    if (step.carries) carried = given(0, carried);
    if (!isLess(0, count)) return carried;

    const loop = new Loop(counter.loops++, count);
    try {
      return sumStretch(counter, step, loop, pass, carried);
    } catch (thrown) {
      const { at, stride: period } = retryOf(thrown, loop);
      const rest = (from: Integer, values: readonly Form[]): readonly Form[] =>
        run(strided(pass, from, 1), minus(count, from), values, stride);
      if (at !== undefined) return rest(at, run(pass, at, carried, stride));
      const groups = period !== undefined && stride * period <= MAX_STRIDE ? floorOver(count, period) : undefined;
      if (groups === undefined) return oneByOne(pass, count, carried);
      return rest(times(groups, period!), run(strided(pass, 0, period!), groups, carried, stride * period!));
    }
  };

  const pass: Pass = (number, carried) => counter.run(body, [indexOf(number), ...carried]);
  return run(pass, passes instanceof Varying ? demand<number>(passes) : (passes as Integer), initial, 1);
}

/** Thrown when a `while` loop ends within the stretch that is being tried. */
const ENDED = Symbol("ended");

export function countWhile(initial: Form[], counter: Counter, step: Step): readonly Form[] {
  const [test, body] = step.blocks;
  let attempts = counter.assumptions.isUnrepeatable(step.op) ? MAX_ATTEMPTS : 0;
  const onePass = (carried: readonly Form[]): Form[] => counter.run(test, counter.run(body, carried));
  const passThatGoesOn: Pass = (_, carried) => {
    const [proceed, ...next] = onePass(carried);
    if (!demand(proceed)) throw ENDED;
    return next;
  };

  /** Sums as many passes as are alike and do not end the loop. */
  const skipAhead = (carried: readonly Form[]): readonly Form[] => {
    let [count, stride]: [Integer, number] = [HORIZON, 1];
    while (attempts++ < MAX_ATTEMPTS && !(typeof count === "number" && count <= FEW)) {
      const loop: Loop = new Loop(counter.loops++, count);
      let endless = false;
      const proved = (): void => {
        if ((endless = loop.passes === HORIZON)) throw ENDED;
      };
      try {
        return sumStretch(counter, step, loop, strided(passThatGoesOn, 0, stride), carried, proved);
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
  for (let passes = 0; demand(proceed); passes++) {
    counter.assumptions.beforePass(passes);
    [proceed, ...carried] = onePass(passes < FEW ? carried : skipAhead(carried));
  }
  return carried;
}
