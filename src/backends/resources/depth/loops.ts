import { tripCount } from "../../../ir/checks.js";
import { endlessLoop } from "../count/assumptions.js";
import { HORIZON, MAX_ATTEMPTS, MAX_STRIDE } from "../count/loops.js";
import { UNUSED, type CountStep } from "../count/plan.js";
import { counterOf, plus, times } from "../symbolic/affine.js";
import { progression } from "../symbolic/operators.js";
import { concrete, Retry, retryOf } from "../symbolic/retry.js";
import { isInteger, sameForm, SummedLoop, type LoopInteger, type LoopValue } from "../symbolic/values.js";
import { PatternWalk, type DepthState } from "./patterns.js";
import { repeat } from "./repetition.js";
import { applyPattern } from "./sliding.js";

// Splits loops into ranges whose iterations differ only in their qubits, and applies each range as a whole.

/** Fewer iterations than this are quicker to run than to analyse. */
const MIN_ITERATIONS = 16;
/** With fewer iterations than this, looking for a steady state costs more than it saves. */
const MIN_WATCHED = 8;

/** A loop's body, which can be walked with a symbolic iteration number or run with a concrete one. */
interface DepthLoopBody {
  readonly walk: (walk: PatternWalk, number: LoopInteger) => void;
  readonly run: (number: number) => void;
}

/** Applies `count * stride` iterations, starting at `from`. If it cannot, it applies none and returns why. */
function applyRange(
  body: DepthLoopBody,
  [from, count, stride]: readonly number[],
  state: DepthState,
): Retry | undefined {
  const { timeline, assumptions } = state;
  const numbers = Array.from({ length: stride }, (_, offset) => from + offset);
  const walk = new PatternWalk(new SummedLoop(0, count), state);
  assumptions.tick(MIN_ITERATIONS);
  try {
    for (const number of numbers) body.walk(walk, plus(times(counterOf(walk.loop), stride), number));
  } catch (thrown) {
    return retryOf(thrown, walk.loop);
  }
  if (walk.moves && walk.isPartial) return new Retry(walk.loop);
  if (walk.moves) applyPattern(timeline, walk.pattern, count);
  else repeat(timeline, count, () => numbers.forEach((number) => body.run(number)));
  return undefined;
}

/** Applies a `for` loop that changes none of the values that it carries. */
function applyFor(body: DepthLoopBody, iterations: number, state: DepthState): void {
  let [done, stride, end] = [0, 1, iterations];
  for (let attempts = 0; attempts < MAX_ATTEMPTS && iterations - done >= MIN_ITERATIONS * stride; attempts++) {
    const count = Math.floor((end - done) / stride);
    if (count < MIN_ITERATIONS) {
      while (done < end) body.run(done++);
      end = iterations;
      continue;
    }
    const retry = applyRange(body, [done, count, stride], state);
    if (retry === undefined) [done, end] = [done + count * stride, iterations];
    else if (retry.at !== undefined) end = done + concrete<number>(retry.at) * stride;
    else if ((stride *= retry.stride ?? Infinity) > MAX_STRIDE) break;
  }
  while (done < iterations) body.run(done++);
}

export function compileFor(
  { op, blocks: [body], carries }: CountStep,
  state: DepthState,
): (inputs: never) => unknown[] {
  const { runnerOf, timeline, assumptions } = state;
  const runBody = runnerOf(body);
  const isPlain = !carries && !assumptions.isUnrepeatable(op);
  const isAlike = isPlain && body.parameters[0] === UNUSED;
  return ([start, stop, step, ...carried]: [number, number, number, ...unknown[]]) => {
    const iterations = tripCount(start, stop, step);
    if (iterations === Infinity) throw endlessLoop();
    const run = (number: number): void => {
      timeline.tick();
      const index = start + number * step;
      carried = runBody(carried.length === 0 ? [index] : [index, ...carried]);
    };
    const walk: DepthLoopBody["walk"] = (walker, number) =>
      walker.run(body, [progression(start, step, number), ...carried]);
    if (isAlike && iterations >= MIN_WATCHED) repeat(timeline, iterations, () => run(0));
    else if (isPlain) applyFor({ walk, run }, iterations, state);
    else for (let number = 0; number < iterations; number++) run(number);
    return carried;
  };
}

/** Applies as many iterations of a `while` loop as are alike, from the first on, and returns their number. */
function applyWhile(body: DepthLoopBody, state: DepthState): number {
  let [stride, end] = [1, HORIZON];
  for (let attempts = 0; attempts < MAX_ATTEMPTS && end >= MIN_ITERATIONS * stride; attempts++) {
    const count = Math.floor(end / stride);
    const retry = applyRange(body, [0, count, stride], state);
    if (retry === undefined) return count * stride;
    if (retry.at !== undefined) end = concrete<number>(retry.at) * stride;
    else if ((stride *= retry.stride ?? Infinity) > MAX_STRIDE) break;
  }
  return 0;
}

export function compileWhile({ op, blocks: [test, body] }: CountStep, state: DepthState): (inputs: never) => unknown[] {
  const { runnerOf, timeline, assumptions } = state;
  const [runTest, runBody] = [test, body].map(runnerOf);
  const run = (values: readonly unknown[]): unknown[] => {
    timeline.tick();
    return runTest(runBody(values));
  };

  /** Skips iterations while the test holds and each value changes as it just has. Returns the new values. */
  const skipAhead = (current: unknown[], previous: unknown[]): unknown[] => {
    const gains = current.map((value, at) => {
      if (Object.is(value, previous[at])) return 0;
      return Number.isSafeInteger(value) ? (value as number) - (previous[at] as number) : NaN;
    });
    if (!gains.every(isInteger)) return current;
    const valuesIn = (number: LoopInteger): LoopValue[] =>
      (current as LoopValue[]).map((value, at) => (gains[at] === 0 ? value : progression(value, gains[at], number)));
    const walk: DepthLoopBody["walk"] = (walker, number) => {
      const [proceed, ...next] = walker.run(test, walker.run(body, valuesIn(number))) as LoopValue[];
      const isAsGuessed = valuesIn(plus(number, 1)).every((guess, at) => sameForm(guess, next[at]));
      if (proceed !== true || !isAsGuessed) walker.giveUp();
    };
    return valuesIn(applyWhile({ walk, run: (number) => run(valuesIn(number)) }, state));
  };

  return (initial: unknown[]) => {
    let [proceed, ...current] = runTest(initial);
    let previous = current;
    let nextAnalysis = assumptions.isUnrepeatable(op) ? Infinity : MIN_ITERATIONS;
    for (let iterations = 0; proceed; iterations++) {
      assumptions.beforeIteration(iterations);
      if (iterations === nextAnalysis) {
        current = skipAhead(current, previous);
        nextAnalysis *= 2;
      }
      previous = current;
      [proceed, ...current] = run(current);
    }
    return current;
  };
}
