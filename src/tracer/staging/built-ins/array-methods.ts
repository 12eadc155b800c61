import { KetraceError } from "../../../support/errors.js";
import { choose, truth, when } from "../../control/branch.js";
import { ensure, math } from "../../core/math.js";
import { checkCallback } from "../../core/rewrite-check.js";
import { arrayTypeOf, runTimeLength } from "../../core/traced.js";
import { ElementIterator, noteResize, readElements, wholeOf, writeElements } from "../../heap/growing-arrays.js";
import { made } from "../../heap/places.js";
import { append, itemAt } from "../expressions/indexing.js";
import { touchContents } from "../expressions/mutation.js";
import { same } from "../expressions/operators.js";
import { join } from "../expressions/text.js";
import { concatenate, elementAt, fold, gather, indicesFromEnd, indicesOf, sizeOf, slice } from "./array-loops.js";
import type { ArrayCallback } from "./array-loops.js";
import { sameOrNaN } from "./collections.js";
import { sorted } from "./sorting.js";

// The methods of an array whose length is a run-time value.

type ArrayMethod = (array: unknown[], ...args: never[]) => unknown;
type Direction = typeof indicesFromEnd;

/** One step of a search for the first index at which `matches` holds. It is not called once that is known. */
export function firstIndex(found: unknown, index: unknown, matches: () => unknown): unknown {
  const notFound = (): number => -1;
  const test = (): unknown => choose(matches(), () => index, notFound);
  return choose(same(found, -1), test, () => found);
}

/** Fails the paths on which `find` would return `undefined`. */
export function ensureFound(index: unknown): void {
  const help = "use findIndex, and test its result for -1";
  ensure(math.ge(index as number, 0), { code: "index-out-of-range", message: "find has no match", help });
}

function findIndex(array: unknown[], callback: ArrayCallback, direction: Direction = indicesOf): unknown {
  return fold(array, -1, (found, ...args) => firstIndex(found, args[1], () => callback(...args)), direction(array));
}

const ZEROS = { "number[]": 0, "boolean[]": false, "bigint[]": 0n };

/** The element is carried beside its index, since the callback may overwrite it. */
function find(array: unknown[], callback: ArrayCallback, direction: Direction = indicesOf): unknown {
  const step: ArrayCallback = (carried, ...args) => {
    const [found, kept] = carried as [number, number];
    const element = math.select(same(found, -1), args[0] as number, kept);
    return made([firstIndex(found, args[1], () => callback(...args)), element]);
  };
  const start = made([-1, ZEROS[arrayTypeOf(wholeOf(array))!]]);
  const [index, element] = fold(array, start, step, direction(array)) as unknown[];
  ensureFound(index);
  return element;
}

/** The array that `visit` fills. */
function collect(array: unknown[], visit: (into: unknown[], ...args: unknown[]) => void): unknown[] {
  const into = made<unknown[]>([]);
  fold(array, undefined, (_, ...args) => void visit(into, ...args));
  return into;
}

/** Implements `some` and `every`. It stops calling back once the callback has returned `stop`. */
function search(array: unknown[], callback: ArrayCallback, stop: boolean): unknown {
  const answer = (args: unknown[]) => () => truth(callback(...args));
  return fold(array, !stop, (known, ...args) => choose(same(known, stop), () => stop, answer(args)));
}

function replaceElements(array: unknown[], source: unknown[]): unknown[] {
  touchContents(array, undefined);
  writeElements(array, readElements(source));
  return array;
}

/** Implements `pop` and `shift`. It fails the paths on which they would return `undefined`. */
function removeEnd(array: unknown[], end: 0 | -1): unknown {
  const message = `${end === 0 ? "shift" : "pop"} is called on an empty array`;
  ensure(math.gt(sizeOf(array), 0), { code: "index-out-of-range", message, help: "test its length first" });
  const removed = itemAt(array, end);
  noteResize(array);
  replaceElements(array, end === 0 ? slice(array, 1) : slice(array, 0, -1));
  return removed;
}

function toReversed(array: unknown[]): unknown[] {
  return gather(array, indicesFromEnd(array));
}

function toSorted(array: unknown[], compare: unknown): unknown[] {
  if (typeof compare === "function") return sorted(array, compare as ArrayCallback);
  throw new KetraceError("traced-built-in", "without a comparator, sort compares traced values as strings", {
    help: "pass a comparator, such as (a, b) => a - b",
  });
}

function bound(callback: ArrayCallback, receiver?: unknown): ArrayCallback {
  if (typeof callback !== "function") throw new TypeError(`${typeof callback} is not a function`);
  return (...args) => {
    checkCallback(callback, args);
    return Reflect.apply(callback, receiver, args);
  };
}

/** A method that takes a callback, and the `this` of that callback. */
const visiting =
  (method: (array: unknown[], callback: ArrayCallback) => unknown): ArrayMethod =>
  (array, callback: ArrayCallback, receiver: unknown) =>
    method(array, bound(callback, receiver));

/** A search for a value. It cannot take an index to start from. */
const seeking =
  (method: (array: unknown[], sought: unknown) => unknown): ArrayMethod =>
  (array, sought: unknown, ...start: unknown[]) =>
    start.length > 0 ? runTimeLength() : method(array, sought);

const METHODS: Readonly<Record<string, ArrayMethod>> = {
  at: itemAt,
  join,
  push(array, ...elements: unknown[]) {
    noteResize(array);
    for (const element of elements) append(array, element);
    return sizeOf(array);
  },
  unshift(array, ...elements: unknown[]) {
    noteResize(array);
    return sizeOf(replaceElements(array, concatenate([elements, array])));
  },
  pop: (array) => removeEnd(array, -1),
  shift: (array) => removeEnd(array, 0),
  forEach: visiting((array, callback) => fold(array, undefined, (_, ...args) => void callback(...args))),
  map: visiting((array, callback) => collect(array, (into, ...args) => append(into, callback(...args)))),
  filter: visiting((array, callback) =>
    collect(array, (into, ...args) => when(callback(...args), () => append(into, args[0]))),
  ),
  reduce: (array, callback: ArrayCallback, ...initial: unknown[]) =>
    initial.length > 0
      ? fold(array, initial[0], bound(callback))
      : fold(array, elementAt(array, 0), bound(callback), indicesOf(array, 1)),
  some: visiting((array, callback) => search(array, callback, true)),
  every: visiting((array, callback) => search(array, callback, false)),
  find: visiting(find),
  findLast: visiting((array, callback) => find(array, callback, indicesFromEnd)),
  findIndex: visiting(findIndex),
  findLastIndex: visiting((array, callback) => findIndex(array, callback, indicesFromEnd)),
  indexOf: seeking((array, sought) => findIndex(array, (element) => same(element, sought))),
  lastIndexOf: seeking((array, sought) => findIndex(array, (element) => same(element, sought), indicesFromEnd)),
  includes: seeking((array, sought) => search(array, (element) => sameOrNaN(element, sought), true)),
  keys: (array) => new ElementIterator(array, (index) => index),
  values: (array) => new ElementIterator(array, (index) => elementAt(array, index)),
  entries: (array) => new ElementIterator(array, (index) => made([index, elementAt(array, index)])),
  slice,
  concat: (...parts: unknown[]) => concatenate(parts),
  toReversed,
  reverse: (array) => replaceElements(array, toReversed(array)),
  toSorted,
  sort: (array, compare: unknown) => replaceElements(array, toSorted(array, compare)),
};

/** Calls a method of an array whose length is a run-time value. */
export function callOnGrowing(name: string, array: unknown[], args: unknown[]): unknown {
  return Object.hasOwn(METHODS, name) ? METHODS[name](array, ...(args as never[])) : runTimeLength();
}

/** `self.callee(...args)`, where `args` has a run-time length. */
export function callWithGrowing(callee: unknown, self: unknown, args: unknown[]): unknown {
  if (callee === Math.max) return fold(args, -Infinity, (most, next) => math.max(most as number, next as number));
  if (callee === Math.min) return fold(args, Infinity, (least, next) => math.min(least as number, next as number));
  if (callee !== Array.prototype.push || !Array.isArray(self)) return runTimeLength();
  noteResize(self);
  return sizeOf(replaceElements(self, concatenate([self, args])));
}
