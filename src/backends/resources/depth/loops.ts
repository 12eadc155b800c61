import { HORIZON, MAX_ATTEMPTS, MAX_STRIDE } from "../count/loops.js";
import type { Block } from "../count/plan.js";
import { counterOf, plus, times } from "../symbolic/affine.js";
import { demand, isInteger, Loop, Retry, retryOf, sameForm, type Form, type Integer } from "../symbolic/forms.js";
import { operate } from "../symbolic/operators.js";
import { Walk, type Surroundings } from "./patterns.js";
import { repeat } from "./repetition.js";
import { applyPattern } from "./sliding.js";

// Cuts loops into stretches whose passes are alike but for their qubits, and applies each stretch as a whole.

/** Fewer passes are quicker run than studied. */
export const MIN_PASSES = 16;

/** The pass of some number, as it is walked with that number open, and as it is run. */
interface Passes {
  readonly walk: (walk: Walk, number: Integer) => void;
  readonly run: (number: number) => void;
}

/** Applies `count` times `stride` passes from the pass `from` on, or gives the reason why it has applied none. */
function applyStretch(
  passes: Passes,
  [from, count, stride]: readonly number[],
  surroundings: Surroundings,
): Retry | undefined {
  const { timeline, assumptions } = surroundings;
  const numbers = Array.from({ length: stride }, (_, offset) => from + offset);
  const walk = new Walk(new Loop(0, count), surroundings);
  assumptions.tick(MIN_PASSES);
  try {
    for (const number of numbers) passes.walk(walk, plus(times(counterOf(walk.loop), stride), number));
  } catch (thrown) {
    return retryOf(thrown, walk.loop);
  }
  if (walk.moves && walk.isPartial) return new Retry(walk.loop);
  if (walk.moves) applyPattern(timeline, walk.pattern, count);
  else repeat(timeline, count, () => numbers.forEach((number) => passes.run(number)));
  return undefined;
}

/** A `for` loop that changes none of the values that it carries. */
export interface PlainLoop {
  readonly body: Block;
  readonly start: number;
  readonly step: number;
  readonly passes: number;
  readonly carried: readonly unknown[];
  /** Runs the pass of this number. */
  readonly run: (number: number) => void;
}

export function applyFor({ body, start, step, passes, carried, run }: PlainLoop, surroundings: Surroundings): void {
  const walk: Passes["walk"] = (walker, number) => {
    walker.run(body, [operate("add", start, operate("mul", number, step)), ...carried]);
  };
  let [done, stride, end] = [0, 1, passes];
  for (let attempts = 0; attempts < MAX_ATTEMPTS && passes - done >= MIN_PASSES * stride; attempts++) {
    const count = Math.floor((end - done) / stride);
    if (count < MIN_PASSES) {
      while (done < end) run(done++);
      end = passes;
      continue;
    }
    const retry = applyStretch({ walk, run }, [done, count, stride], surroundings);
    if (retry === undefined) [done, end] = [done + count * stride, passes];
    else if (retry.at !== undefined) end = done + demand<number>(retry.at) * stride;
    else if ((stride *= retry.stride ?? Infinity) > MAX_STRIDE) break;
  }
  while (done < passes) run(done++);
}

/** A `while` loop whose test has just held. */
export interface RunningLoop {
  readonly test: Block;
  readonly body: Block;
  /** What the body is to take now, and what it took in the last pass. */
  readonly current: readonly unknown[];
  readonly previous: readonly unknown[];
  /** Runs the body on some values, and then the test. */
  readonly run: (values: readonly unknown[]) => void;
}

/** Applies the passes in which the values go on as they just have and the test holds. Gives the values after them. */
export function skipAhead({ test, body, current, previous, run }: RunningLoop, surroundings: Surroundings): unknown[] {
  const gains = current.map((value, at) => {
    if (Object.is(value, previous[at])) return 0;
    return Number.isSafeInteger(value) ? (value as number) - (previous[at] as number) : NaN;
  });
  if (!gains.every(isInteger)) return [...current];
  const valuesIn = (number: Integer): Form[] =>
    (current as Form[]).map((value, at) =>
      gains[at] === 0 ? value : operate("add", value, operate("mul", number, gains[at])),
    );
  const passes: Passes = {
    walk(walk, number) {
      const [proceed, ...next] = walk.run(test, walk.run(body, valuesIn(number))) as Form[];
      const isAsGuessed = valuesIn(plus(number, 1)).every((guess, at) => sameForm(guess, next[at]));
      if (proceed !== true || !isAsGuessed) walk.giveUp();
    },
    run: (number) => run(valuesIn(number)),
  };
  let [stride, end] = [1, HORIZON];
  for (let attempts = 0; attempts < MAX_ATTEMPTS && end >= MIN_PASSES * stride; attempts++) {
    const count = Math.floor(end / stride);
    const retry = applyStretch(passes, [0, count, stride], surroundings);
    if (retry === undefined) return valuesIn(count * stride);
    if (retry.at !== undefined) end = demand<number>(retry.at) * stride;
    else if ((stride *= retry.stride ?? Infinity) > MAX_STRIDE) break;
  }
  return [...current];
}
