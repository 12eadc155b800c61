import { withLocation, type Location } from "../../support/location.js";
import { choose, truth, when } from "../control/branch.js";
import { StagedRange } from "../core/jrange.js";
import { ensure, isInteger, math } from "../core/math.js";
import { isTraced, runTimeLength, scalarTypeOf } from "../core/traced.js";
import { notePush, readElements, writeElements } from "../heap/growing-arrays.js";
import { made } from "../heap/places.js";
import { StagedVariable } from "../heap/variables.js";
import { CallFrame } from "./frame.js";
import { append, item, itemAt, lengthOf } from "./indexing.js";
import { ForOfDriver } from "./loops.js";
import { touchContents } from "./mutation.js";
import { same } from "./operators.js";

type Callback = (...args: unknown[]) => unknown;

/** A loop in the IR over a range, with one carried value. */
function foldRange(range: StagedRange<unknown>, initial: unknown, step: Callback): unknown {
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

function indicesOf(array: unknown[], start = 0): StagedRange<number> {
  return new StagedRange(start, lengthOf(array) as number, 1, (index) => index);
}

function fold(array: unknown[], initial: unknown, step: Callback, start = 0): unknown {
  return foldRange(indicesOf(array, start), initial, (carried, index) =>
    step(carried, item(array as never, index as number), index, array),
  );
}

/** `Array.from(range, map)`, of run-time length. */
export function tabulate(range: StagedRange<unknown>, map: Callback): unknown[] {
  const into = made<unknown[]>([]);
  foldRange(range, undefined, (_, element) => append(into, map(element, lengthOf(into))));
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

/** One step of a search for the first index at which `matches` holds. It is not called once that is known. */
export function firstIndex(found: unknown, index: unknown, matches: () => unknown): unknown {
  const notFound = (): number => -1;
  const test = (): unknown => choose(matches(), () => index, notFound);
  return choose(same(found, -1), test, () => found);
}

/** `===`, but NaN is NaN, as for `includes` and for the keys of a `Map`. */
export function sameOrNaN(left: unknown, right: unknown): boolean {
  if (scalarTypeOf(left) !== "number" || scalarTypeOf(right) !== "number") return same(left, right);
  return math.or(same(left, right), math.and(math.not(same(left, left)), math.not(same(right, right))));
}

function findIndex(array: unknown[], callback: Callback): unknown {
  return fold(array, -1, (found, ...args) => firstIndex(found, args[1], () => callback(...args)));
}

/** An end of a slice, as JavaScript reads it. */
function clamp(bound: number, length: number): number {
  const whole = math.select(math.eq(bound, bound), math.trunc(bound), 0);
  return math.select(math.lt(whole, 0), math.max(math.add(whole, length), 0), math.min(whole, length));
}

function gather(array: unknown[], start: number, stop: number, step: number): unknown[] {
  return tabulate(new StagedRange(start, stop, step, (index) => item(array as never, index)), (element) => element);
}

function toReversed(array: unknown[]): unknown[] {
  return gather(array, math.sub(lengthOf(array) as number, 1), -1, -1);
}

/** The array that `visit` fills. */
function collect(array: unknown[], visit: (into: unknown[], ...args: unknown[]) => void): unknown[] {
  const into = made<unknown[]>([]);
  fold(array, undefined, (_, ...args) => void visit(into, ...args));
  return into;
}

/** Implements `some` and `every`. It stops calling back once the callback has returned `stop`. */
function search(array: unknown[], callback: Callback, stop: boolean): unknown {
  const answer = (args: unknown[]) => () => truth(callback(...args));
  return fold(array, !stop, (known, ...args) => choose(same(known, stop), () => stop, answer(args)));
}

const METHODS: Readonly<Record<string, (array: unknown[], ...args: never[]) => unknown>> = {
  at: itemAt,
  push(array, ...elements: unknown[]) {
    notePush(array);
    for (const element of elements) append(array, element);
    return lengthOf(array);
  },
  forEach: (array, callback: Callback) => fold(array, undefined, (_, ...args) => void callback(...args)),
  map: (array, callback: Callback) => collect(array, (into, ...args) => append(into, callback(...args))),
  filter: (array, callback: Callback) =>
    collect(array, (into, ...args) => when(callback(...args), () => append(into, args[0]))),
  reduce: (array, callback: Callback, ...initial: unknown[]) =>
    initial.length > 0 ? fold(array, initial[0], callback) : fold(array, item(array as never, 0), callback, 1),
  findIndex,
  indexOf: (array, sought: unknown, ...start: unknown[]) =>
    start.length > 0 ? runTimeLength() : findIndex(array, (element) => same(element, sought)),
  includes: (array, sought: unknown, ...start: unknown[]) =>
    start.length > 0 ? runTimeLength() : search(array, (element) => sameOrNaN(element, sought), true),
  keys: (array) => indicesOf(array),
  entries: (array) =>
    new StagedRange(0, lengthOf(array) as number, 1, (index) => made([index, item(array as never, index)])),
  slice(array, start: number = 0, stop: number = Infinity) {
    const length = lengthOf(array) as number;
    return gather(array, clamp(start, length), clamp(stop, length), 1);
  },
  toReversed,
  reverse(array) {
    const reversed = readElements(toReversed(array));
    touchContents(array, undefined);
    writeElements(array, reversed);
    return array;
  },
  some: (array, callback: Callback) => search(array, callback, true),
  every: (array, callback: Callback) => search(array, callback, false),
};

/** Calls a method of an array whose length is a run-time value. */
export function callOnGrowing(name: string, array: unknown[], args: unknown[]): unknown {
  return Object.hasOwn(METHODS, name) ? METHODS[name](array, ...(args as never[])) : runTimeLength();
}
