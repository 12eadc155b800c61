import { withLocation, type Location } from "../../../support/location.js";
import { spread, StagedRange } from "../../core/jrange.js";
import { ensure, isInteger, math } from "../../core/math.js";
import { arrayTypeOf, isTraced, runTimeLength, scalarTypeOf } from "../../core/traced.js";
import { isEmpty, wholeOf, writeElements } from "../../heap/growing-arrays.js";
import { made } from "../../heap/places.js";
import { choiceOf } from "../../heap/stand-ins.js";
import { StagedVariable } from "../../heap/variables.js";
import { append, item, lengthOf } from "../expressions/indexing.js";
import { CallFrame } from "../statements/frame.js";
import { ForOfDriver } from "../statements/loops.js";

// The loops in the IR that go over arrays of run-time length, and that make them.

export type ArrayCallback = (...args: unknown[]) => unknown;

/** A loop in the IR over a range, with one carried value. */
export function foldRange(range: StagedRange<unknown>, initial: unknown, step: ArrayCallback): unknown {
  let carried = initial;
  const set = (value: unknown): unknown => (carried = value);
  const variable = new StagedVariable("the accumulator", () => carried, set, false);
  for (const loop = new ForOfDriver(new CallFrame(), [variable], undefined).over(range); loop.next();) {
    try {
      const value = step(carried, loop.take());
      variable.touch();
      carried = value;
    } catch (error) {
      loop.fail(error);
    }
  }
  return carried;
}

export function sizeOf(array: readonly unknown[]): number {
  return lengthOf(array) as number;
}

export function elementAt(array: readonly unknown[], index: number): unknown {
  return item(array as never, index);
}

export function indicesOf(array: readonly unknown[], start = 0): StagedRange<number> {
  return new StagedRange(start, sizeOf(array), 1, (index) => index);
}

export function indicesFromEnd(array: readonly unknown[]): StagedRange<number> {
  return new StagedRange(math.sub(sizeOf(array), 1), -1, -1, (index) => index);
}

/** `step` takes what the callback of `reduce` takes. */
export function fold(array: unknown[], initial: unknown, step: ArrayCallback, indices = indicesOf(array)): unknown {
  return foldRange(indices, initial, (carried, index) =>
    step(carried, elementAt(array, index as number), index, array),
  );
}

/** `Array.from(range, map)`, of run-time length. */
export function tabulate(range: StagedRange<unknown>, map: ArrayCallback): unknown[] {
  const into = made<unknown[]>([]);
  foldRange(range, undefined, (_, element) => append(into, map(element, sizeOf(into))));
  return into;
}

export function upTo(length: number): StagedRange<undefined> {
  return new StagedRange(0, math.floor(length), 1, () => undefined);
}

/** `new Array(length).fill(value)`. */
export function filled(length: number, value: unknown, location?: Location): unknown[] {
  if (!isTraced(length) || scalarTypeOf(length) !== "number") return made(Array<unknown>(length).fill(value));
  return withLocation(location, () => {
    const failure = { code: "invalid-argument", message: "{0} is not an array's length", help: "pass a whole number" };
    ensure(math.and(isInteger(length), math.ge(length, 0)), failure, length);
    return tabulate(upTo(length), () => value);
  });
}

export function gather(array: readonly unknown[], indices: StagedRange<number>): unknown[] {
  return tabulate(indices, (index) => elementAt(array, index as number));
}

/** An end of a slice, as JavaScript reads it. */
function clamp(bound: unknown, length: number): number {
  const truncated = math.trunc(isTraced(bound) ? (bound as never) : +(bound as number));
  const whole = math.select(math.eq(truncated, truncated), truncated, 0);
  return math.select(math.lt(whole, 0), math.max(math.add(whole, length), 0), math.min(whole, length));
}

/** `array.slice(start, stop)`, for an array of scalars of one type. */
export function slice(array: readonly unknown[], start: unknown = 0, stop: unknown = Infinity): unknown[] {
  const length = sizeOf(array);
  return gather(array, new StagedRange(clamp(start, length), clamp(stop, length), 1, (index) => index));
}

/** `[].concat(...parts)`, where some part has a run-time length. */
export function concatenate(parts: readonly unknown[]): unknown[] {
  const lists = parts.map((part) => wholeOf(part) ?? (Array.isArray(part) ? part : [part]));
  const [first, ...others] = lists.filter((list) => !isEmpty(list));
  const type = arrayTypeOf(first);
  if (type === undefined || others.some((list) => arrayTypeOf(list) !== type)) runTimeLength();
  const into = made<unknown[]>([]);
  writeElements(into, first);
  for (const list of others) {
    if (isTraced(list)) fold(list, undefined, (_, element) => append(into, element));
    else for (const element of list) append(into, element);
  }
  return into;
}

/** Holds the place, in a list, of the elements that an array of run-time length had when it was spread. */
class SpreadElements {
  constructor(readonly whole: unknown[]) {}
}

/** `...iterable` in an array literal or in the arguments of a call. The whole list must then go through `listed`. */
export function spreadInList(iterable: Iterable<unknown>, location?: Location): Iterable<unknown> {
  const whole = wholeOf(iterable);
  return whole === undefined ? spread(iterable, location) : [new SpreadElements(whole)];
}

/** A list with a spread in it. It has a run-time length if what was spread has. */
export function listed(list: unknown[], location?: Location): unknown[] {
  // A view may refuse to tell its class.
  const isSpread = (entry: unknown): entry is SpreadElements => !choiceOf(entry) && entry instanceof SpreadElements;
  if (!list.some(isSpread)) return made(list);
  const parts = Array.from(list, (entry) => (isSpread(entry) ? entry.whole : [entry]));
  return withLocation(location, () => concatenate(parts));
}
