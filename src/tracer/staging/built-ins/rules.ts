import { and, or, truth, when } from "../../control/branch.js";
import { rangeOf, spread, StagedRange } from "../../core/jrange.js";
import { math } from "../../core/math.js";
import { checkCallback } from "../../core/rewrite-check.js";
import { warn } from "../../core/scope.js";
import { arrayTypeOf, holdsTracer, isTraced, runTimeLength, scalarTypeOf } from "../../core/traced.js";
import { refuseUnion, unionOf } from "../../heap/compounds.js";
import {
  ElementIterator,
  ElementRange,
  isEmpty,
  whileFixed,
  wholeOf,
  writeElements,
} from "../../heap/growing-arrays.js";
import { made } from "../../heap/places.js";
import { isStandIn, requireDecidedAmong } from "../../heap/stand-ins.js";
import { Qubits } from "../../variables/qubits.js";
import { Register } from "../../variables/register.js";
import { append, itemAt, lookUp } from "../expressions/indexing.js";
import { consumed } from "../expressions/mutation.js";
import { same } from "../expressions/operators.js";
import { join } from "../expressions/text.js";
import { withEachOption } from "../expressions/unions.js";
import { concatenate, elementAt, slice, tabulate, upTo } from "./array-loops.js";
import { ensureFound, firstIndex } from "./array-methods.js";
import { fresh, inspecting, members, moving, mutating, native, refusal, requirePlain, rules } from "./call-rule.js";
import type { Callee, CallRule } from "./call-rule.js";
import { sameOrNaN } from "./collections.js";
import { OBJECT_RULES } from "./object-rules.js";
import { SCALAR_RULES } from "./scalar-rules.js";
import { sorted } from "./sorting.js";

// The rules for arrays and their callbacks, and the table of all rules, in which a callback may itself be looked up.

const array = Array.prototype;
const typedArray = Object.getPrototypeOf(Float64Array.prototype) as object;
const iterator = Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object;

/** The rule for a built-in that branches on what its callback returns. */
const deciding: CallRule = (callee, self, args) => {
  const [callback, ...rest] = args as unknown[];
  if (typeof callback !== "function") return inspecting(callee, self, args);
  function checked(this: unknown, ...inputs: never[]): unknown {
    const answer = applyCallback(callback as Callee, this, inputs);
    if (isTraced(answer)) throw refusal(callee, "a callback that returns a traced value");
    return answer;
  }
  return native(callee, self, [checked, ...rest] as never[]);
};

export function applyCallback(callback: Callee, self: unknown, args: unknown[]): unknown {
  const rule = RULES.get(callback);
  if (rule && args.some(unionOf)) return withEachOption(args, (chosen) => applyCallback(callback, self, chosen));
  return (rule ?? native)(callback, self as never, args as never[]);
}

/** Lets a callback be a built-in, as in `bits.map(Number)`. Any other value is returned as it is. */
export function stageCallback(callback: unknown): unknown {
  if (!RULES.has(callback as Callee)) return callback;
  return function (this: unknown, ...inputs: unknown[]): unknown {
    return applyCallback(callback as Callee, this, inputs);
  };
}

const mapping: CallRule = (callee, self, [callback, ...rest]) =>
  native(callee, self, [stageCallback(callback), ...rest] as never[]);

/** Whether `concat` and `flat` would open a value on some paths only. */
function mayBeArray(value: unknown): boolean {
  return unionOf(value)?.options.some((option) => Array.isArray(option) || wholeOf(option)) ?? false;
}

/** Refuses an array of run-time length among those that `flat` would open. */
function requireFixedLengths(value: unknown, depth: number): void {
  if (wholeOf(value) !== undefined) runTimeLength();
  if (mayBeArray(value)) refuseUnion();
  if (depth >= 1 && Array.isArray(value)) for (const element of value) requireFixedLengths(element, depth - 1);
}

const flattening: CallRule = (callee, self, args) => {
  requireFixedLengths(self, args[0] ?? 1);
  return native(callee, self, args);
};

const flatMapping: CallRule = (_, self, args) => flattening(array.flat, mapping(array.map, self, args) as never, []);

/** The range that `Array.from` would go over, if its length is a run-time value. */
function runTimeRange(source: Partial<ArrayLike<unknown> & Iterable<unknown>>): StagedRange<unknown> | undefined {
  if (Object(source) !== source || Array.isArray(source)) return undefined;
  if (source[Symbol.iterator] === undefined) {
    return isTraced(source.length) && Object.keys(source).length === 1 ? upTo(source.length) : undefined;
  }
  const isRange = [StagedRange, ElementIterator, Qubits, Register].some((kind) => source instanceof kind);
  const range = isRange ? rangeOf(source[Symbol.iterator]!()) : undefined;
  return range && [range.start, range.stop, range.step].some(isTraced) ? range : undefined;
}

const listing: CallRule = (callee, self, [source, callback, receiver]) => {
  const mapped = (...inputs: unknown[]): unknown => {
    checkCallback(callback, inputs);
    return applyCallback(callback, receiver, inputs);
  };
  if (wholeOf(source) !== undefined) {
    if (callback === undefined) return concatenate([source]);
    return tabulate(new ElementRange(source, (index) => elementAt(source, index)), mapped);
  }
  if (isTraced(source)) throw refusal(callee);
  const range = typeof callback === "function" ? runTimeRange(source) : undefined;
  if (range !== undefined) return tabulate(range, mapped);
  const items = Array.isArray(source) && callback !== undefined ? whileFixed(source) : spread(consumed(source));
  return native(callee, self, [items, stageCallback(callback), receiver] as never[]);
};

const iterating: CallRule = (callee, self, args) => native(callee, Array.isArray(self) ? whileFixed(self) : self, args);

const concatenating: CallRule = (callee, self, args) => {
  if (args.some(mayBeArray))
    return withEachOption(args, (chosen) => made(concatenating(callee, self, chosen as never[])));
  return args.some(wholeOf) ? concatenate([self, ...args]) : native(callee, self, args);
};

const slicing: CallRule = (callee, self, args) => {
  if (!isTraced(args[0]) && !isTraced(args[1])) return native(callee, self, args);
  if (isEmpty(self)) return [];
  if (arrayTypeOf(self) === undefined) throw refusal(callee, "a traced bound on anything but numbers and booleans");
  return slice(self, args[0], args[1]);
};

/** The engine sorts, unless the comparator turns out to return a traced value. */
const sorting: CallRule = (callee, self, args) => {
  const [compare] = args as Callee[];
  if (!Array.isArray(self) || typeof compare !== "function") return deciding(callee, self, args);
  const elements = [...(self as unknown[])];
  let isStaged = false;
  const probe = (...pair: unknown[]): unknown => {
    if (isStaged) return 0;
    checkCallback(compare, pair);
    const order = applyCallback(compare, undefined, pair);
    isStaged = isTraced(order);
    return isStaged ? 0 : order;
  };
  const result = native(callee, self, [probe as never]) as unknown[];
  if (isStaged) writeElements(result, sorted(elements, stageCallback(compare) as never));
  return result;
};

/** Applies the callback of an array method to one element. */
type ElementTest = (element: unknown, index: number) => unknown;

/** The rule for an array method whose callback may return a traced value. */
const testing =
  (stage: (elements: unknown[], test: ElementTest) => unknown): CallRule =>
  (callee, self, args) => {
    const [callback, receiver] = args;
    if (!Array.isArray(self) || typeof callback !== "function") return deciding(callee, self, args);
    return stage(self, (element, index) => applyCallback(callback, receiver, [element, index, self]));
  };

/** From the first traced answer on, the result has a run-time length. */
function filter(elements: unknown[], test: ElementTest): unknown[] {
  // The array of a subclass is filtered into one of that class.
  const kept: unknown[] = made(array.filter.call(elements, () => false));
  let isGrowing = false;
  elements.forEach((element, index) => {
    const answer = test(element, index);
    isGrowing ||= isTraced(answer);
    if (isGrowing && scalarTypeOf(element) === undefined)
      throw refusal(array.filter, "a traced test of anything but numbers and booleans");
    when(answer, () => (isGrowing ? append(kept, element) : kept.push(element)));
  });
  return kept;
}

/** The index of the first match from one end, and the elements that may be that match, by their indices. */
function firstMatch(elements: unknown[], test: ElementTest, fromEnd: boolean): [unknown, [number, unknown][]] {
  const candidates: [number, unknown][] = [];
  let found: unknown = -1;
  for (let step = 0, { length } = elements; step < length && (isTraced(found) || found === -1); step++) {
    const index = fromEnd ? length - 1 - step : step;
    const element = elements[index];
    found = firstIndex(found, index, () => {
      const matches = truth(test(element, index));
      if (matches !== false) candidates.push([index, element]);
      return matches;
    });
  }
  return [found, candidates];
}

const findingIndex = (fromEnd: boolean): CallRule =>
  testing((elements, test) => firstMatch(elements, test, fromEnd)[0]);

const finding = (fromEnd: boolean): CallRule =>
  testing((elements, test) => {
    const [index, candidates] = firstMatch(elements, test, fromEnd);
    if (!isTraced(index)) return candidates[0]?.[1];
    ensureFound(index);
    return lookUp(candidates, index);
  });

/** `some` and `every`, which stop calling back on the paths where the answer is known. */
const quantifier = (combine: typeof and, unit: boolean): CallRule =>
  testing((elements, test) =>
    elements.reduce((answer, element, index) => combine(answer, () => truth(test(element, index))), unit),
  );

/** A search for a value. If it involves a tracer, it folds over the elements so that the first match has the last word. */
const searching =
  (absent: unknown, step: (rest: never, element: unknown, sought: unknown, index: number) => unknown): CallRule =>
  (callee, self, args) => {
    const elements: unknown[] = Array.isArray(self) ? self : array.slice.call(self);
    requireDecidedAmong(elements, args[0]);
    if (args.length !== 1 || !(holdsTracer(elements) || isTraced(args[0]))) {
      requirePlain(callee, elements, args);
      return native(callee, self, args);
    }
    // Only `includes` takes a hole for `undefined`.
    const items = callee === array.includes ? [...elements] : elements;
    const next = (rest: unknown, element: unknown, at: number): unknown => step(rest as never, element, args[0], at);
    return callee === array.lastIndexOf ? items.reduce(next, absent) : items.reduceRight(next, absent);
  };

const at: CallRule = (callee, self, args) => (isTraced(args[0]) ? itemAt(self, args[0]) : native(callee, self, args));

/** The built-ins that take an array of run-time length as an argument, or that only store it. */
const TAKE_ANY_LENGTH = new Set<unknown>([Array.isArray, Array.from, array.concat, array.push, array.unshift]);

/** Refuses such an array for a declared parameter. `list.map(Number)` passes the list too, which `Number` ignores. */
function onFixedLengths([callee, rule]: [Callee, CallRule]): [Callee, CallRule] {
  const count = TAKE_ANY_LENGTH.has(callee) ? 0 : callee.length;
  const isRefused = (argument: unknown, index: number): boolean => index < count && wholeOf(argument) !== undefined;
  return [
    callee,
    (_, self, args) => (wholeOf(self) || args.some(isRefused) ? runTimeLength() : rule(callee, self, args)),
  ];
}

const ARRAY_RULES: [Callee, CallRule][] = [
  [array.at, at],
  [array.join, (callee, self, args) => (holdsTracer(self) ? join(self, args[0]) : inspecting(callee, self, args))],
  [array.some, quantifier(or, false)],
  [array.every, quantifier(and, true)],
  [array.includes, searching(false, (later: boolean, element, sought) => math.or(sameOrNaN(element, sought), later))],
  ...rules(
    array,
    "indexOf lastIndexOf",
    searching(-1, (rest, element, sought, index) => math.select(same(element, sought), index, rest)),
  ),
  ...rules(array, "forEach reduce reduceRight", mapping),
  [array.map, fresh(mapping)],
  [array.flatMap, fresh(flatMapping)],
  [array.flat, fresh(moving(1, flattening))],
  [array.concat, fresh(concatenating)],
  [array.toReversed, fresh(native)],
  ...rules(array, "keys values entries", fresh(iterating)),
  [array.slice, fresh(slicing)],
  [array.toSpliced, fresh(moving(2))],
  ...rules(array, "with", fresh(moving(1))),
  ...rules(array, "toSorted", fresh(sorting)),
  [array.filter, testing(filter)],
  [array.find, finding(false)],
  [array.findLast, finding(true)],
  [array.findIndex, findingIndex(false)],
  [array.findLastIndex, findingIndex(true)],
  ...rules(array, "push pop shift unshift reverse fill", mutating(native)),
  ...rules(array, "copyWithin", mutating(moving(3))),
  ...rules(array, "splice", fresh(mutating(moving(2)))),
  ...rules(array, "sort", mutating(sorting)),
  [Array, fresh(moving(1))],
  [Array.of, fresh(native)],
  [Array.from, fresh(listing)],

  [Reflect.get(typedArray, "at") as Callee, at],
  ...rules(typedArray, "set fill copyWithin reverse sort", mutating(inspecting)),
  ...rules(typedArray, "slice map toReversed toSorted with", fresh(inspecting)),
  ...rules(typedArray, "some every find findIndex findLast findLastIndex", deciding),
  ...rules(typedArray, "filter", fresh(deciding)),
  ...rules(Object.getPrototypeOf(Float64Array) as object, "from of", fresh(inspecting)),
  ...rules(iterator, "some every find filter", fresh(mutating(deciding))),
];

/** The built-ins that can be staged, that change their receiver, or that make an object. Any other takes no tracer. */
export const RULES: ReadonlyMap<Callee, CallRule> = new Map(
  [...SCALAR_RULES, ...ARRAY_RULES, ...OBJECT_RULES].map(onFixedLengths),
);

/** The built-ins with no rule that see of an object only what a stand-in for it imitates: its class and its members. */
const SEE_MEMBERS = new Set<unknown>([
  ...members(Object, "hasOwn getOwnPropertyNames getOwnPropertySymbols getPrototypeOf"),
  ...members(Reflect, "get has ownKeys getPrototypeOf"),
  ...members(globalThis, "String Array Map Set WeakMap WeakSet"),
  JSON.stringify,
]);

/** Refuses traced values for a built-in that has no rule, and warns of a stand-in that it may tell from the real object. */
export function checkBuiltIn(callee: Callee, self: unknown, args: readonly unknown[]): void {
  requirePlain(callee, self, args);
  const isKnown =
    RULES.has(callee) || SEE_MEMBERS.has(callee) || Object.prototype.isPrototypeOf.call(typedArray, callee.prototype);
  if (isKnown || !args.some(isStandIn)) return;
  const summary = `the built-in ${callee.name} gets a stand-in for the object that a traced test or index chose`;
  warn("traced-identity", summary, { help: "call it on each object, and choose among the results" });
}
