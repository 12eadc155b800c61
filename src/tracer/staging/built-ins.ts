import { BINARY_FUNCTIONS, UNARY_FUNCTIONS, VARIADIC_FUNCTIONS } from "../../ir/operators.js";
import { KetraceError } from "../../support/errors.js";
import { and, or, truth, when } from "../control/branch.js";
import { rangeOf, spread, StagedRange } from "../core/jrange.js";
import { isInteger, math } from "../core/math.js";
import { findScope, isTracing, warn } from "../core/scope.js";
import { arrayTypeOf, holdsTracer, isTraced, runTimeLength, scalarTypeOf } from "../core/traced.js";
import { flatten } from "../flattening/flatten.js";
import { wholeOf } from "../heap/growing-arrays.js";
import { made, outerWrite } from "../heap/places.js";
import { isStandIn, requireDecidedAmong } from "../heap/stand-ins.js";
import { Qubits } from "../variables/qubits.js";
import { Register } from "../variables/register.js";
import { firstIndex, sameOrNaN, tabulate, upTo } from "./array-methods.js";
import { append, itemAt, lookUp } from "./indexing.js";
import { consumed, touchContents } from "./mutation.js";
import { same } from "./operators.js";

export type Callee = (...args: never[]) => unknown;

/** How a built-in function is called from staged code. */
type CallRule = (callee: Callee, self: never, args: never[]) => unknown;

const array = Array.prototype;
const typedArray = Object.getPrototypeOf(Float64Array.prototype) as object;

function refusal({ name }: Callee, what = "a traced value"): KetraceError {
  return new KetraceError("traced-built-in", `the built-in ${name} cannot take ${what}`, {
    help: "write it as a loop with operators, or keep the value plain with staticArgs",
  });
}

/** Refuses traced values for a built-in that may inspect its receiver and its arguments. */
export function requirePlain(callee: Callee, self: unknown, args: readonly unknown[]): void {
  if (holdsTracer(self) || args.some(holdsTracer)) throw refusal(callee);
}

const native: CallRule = (callee, self, args) => Reflect.apply(callee, self, args);

/** The rule for a built-in that only moves values, and inspects just its first `count` arguments. */
const moving =
  (count: number, rule: CallRule = native): CallRule =>
  (callee, self, args) => {
    if (args.some((argument, index) => index < count && isTraced(argument))) throw refusal(callee);
    return rule(callee, self, args);
  };

const fresh =
  (rule: CallRule): CallRule =>
  (callee, self, args) =>
    made(rule(callee, self, args));

const RESIZES = /^(?:push|pop|shift|unshift|splice)$/;

const mutating =
  (rule: CallRule): CallRule =>
  (callee, self, args) => {
    touchContents(self, undefined, RESIZES.test(callee.name));
    return rule(callee, self, args);
  };

const inspecting: CallRule = (callee, self, args) => {
  requirePlain(callee, self, args);
  return native(callee, self, args);
};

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
  return (RULES.get(callback) ?? native)(callback, self as never, args as never[]);
}

/** Lets a callback be a built-in, as in `bits.map(Number)`. Any other value is returned as it is. */
export function stageCallback(callback: unknown): unknown {
  if (!RULES.has(callback as Callee)) return callback;
  return (...inputs: unknown[]) => applyCallback(callback as Callee, undefined, inputs);
}

const mapping: CallRule = (callee, self, [callback, ...rest]) =>
  native(callee, self, [stageCallback(callback), ...rest] as never[]);

/** Refuses an array of run-time length among those that `flat` would open. */
function requireFixedLengths(value: unknown, depth: number): void {
  if (wholeOf(value) !== undefined) runTimeLength();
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
  const isRange = source instanceof StagedRange || source instanceof Qubits || source instanceof Register;
  const range = isRange ? rangeOf(source[Symbol.iterator]!()) : undefined;
  return range && [range.start, range.stop, range.step].some(isTraced) ? range : undefined;
}

const listing: CallRule = (callee, self, [source, callback, receiver]) => {
  const range = typeof callback === "function" ? runTimeRange(source) : undefined;
  if (range !== undefined) return tabulate(range, (...inputs) => applyCallback(callback, receiver, inputs));
  return native(callee, self, [spread(consumed(source)), stageCallback(callback), receiver] as never[]);
};

/** Applies the callback of an array method to one element. */
type ElementTest = (element: unknown, index: number) => unknown;

/** The rule for an array method whose callback may return a traced value. `otherwise` takes any other call of it. */
const testing =
  (stage: (elements: unknown[], test: ElementTest) => unknown, otherwise: CallRule = native): CallRule =>
  (callee, self, args) => {
    const [callback, receiver] = args;
    if (!Array.isArray(self) || typeof callback !== "function") return otherwise(callee, self, args);
    return stage(self, (element, index) => applyCallback(callback, receiver, [element, index, self]));
  };

/** From the first traced answer on, the result has a run-time length. */
function filter(elements: unknown[], test: ElementTest): unknown[] {
  const kept = made<unknown[]>([]);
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

function findIndex(elements: unknown[], test: ElementTest): unknown {
  let found: unknown = -1;
  for (let index = 0, { length } = elements; index < length && (isTraced(found) || found === -1); index++) {
    found = firstIndex(found, index, () => test(elements[index], index));
  }
  return found;
}

/** A method of a `Map` or a `Set` whose first argument is a key. */
const keyed =
  (rule: CallRule, onTraced?: (table: Map<unknown, unknown>, key: unknown) => unknown): CallRule =>
  (callee, self, args) => {
    const [table, key] = [self as Map<unknown, unknown>, args[0]];
    if (onTraced !== undefined && isTraced(key)) return onTraced(table, key);
    if (isStandIn(key) && Symbol.iterator in table) requireDecidedAmong(table.keys(), key);
    return moving(1, rule)(callee, self, args);
  };

const holdsKey = (table: Map<unknown, unknown>, key: unknown): boolean =>
  [...table.keys()].reduce<boolean>((others, name) => math.or(sameOrNaN(name, key), others), false);

/** The rule for a built-in that inspects its argument to any depth. */
const copying: CallRule = (callee, self, args) => {
  if (flatten(args[0], "static").leaves.length > 0) throw refusal(callee);
  return native(callee, self, args);
};

/** A global or sticky pattern changes its `lastIndex`. */
const matching: CallRule = (callee, self, args) => {
  if ((self as RegExp).global || (self as RegExp).sticky) touchContents(self, undefined);
  return inspecting(callee, self, args);
};

/** Calls the built-in natively on plain arguments, and calls `stage` on traced ones. */
const onScalars =
  (stage: (...inputs: never[]) => unknown, count = 1): CallRule =>
  (callee, self, args) =>
    args.some((argument, index) => index < count && isTraced(argument))
      ? stage(...args.slice(0, count))
      : native(callee, self, args);

const numberTest = (test: (value: number) => boolean): CallRule =>
  onScalars((value) => scalarTypeOf(value) === "number" && test(value));
const finite = (value: number): boolean => math.lt(math.abs(value), Infinity);
const notANumber = (value: number): boolean => math.ne(value, value);

/** `some` and `every`, which stop calling back on the paths where the answer is known. */
const quantifier = (combine: typeof and, unit: boolean): CallRule =>
  testing((elements, test) =>
    elements.reduce((answer, element, index) => combine(answer, () => truth(test(element, index))), unit),
  );

/** Folds over the elements from the last, if a search involves a tracer. */
const searching =
  (absent: unknown, step: (later: never, element: unknown, sought: unknown, index: number) => unknown): CallRule =>
  (callee, self, args) => {
    if (!Array.isArray(self)) return inspecting(callee, self, args);
    requireDecidedAmong(self, args[0]);
    return args.length === 1 && (holdsTracer(self) || isTraced(args[0]))
      ? (self as unknown[]).reduceRight((later, element, at) => step(later as never, element, args[0], at), absent)
      : inspecting(callee, self, args);
  };

const at: CallRule = (callee, self, args) => (isTraced(args[0]) ? itemAt(self, args[0]) : native(callee, self, args));

const onceOnly: CallRule = (callee, self, args) => {
  const loop = findScope(({ kind }) => kind === "loop");
  if (loop === undefined) {
    if (isTracing()) {
      const help = "draw it outside and pass it as an argument, or measure a qubit, or use hostCall";
      warn("frozen-random", "Math.random is called once, while tracing, and gives every run the same number", { help });
    }
    return native(callee, self, args);
  }
  const help = "draw the numbers into an array before the loop, and index it";
  throw outerWrite("Math.random would be called once for all the iterations of a traced loop", help, loop);
};

const changingFirst: CallRule = (callee, self, args) => {
  touchContents(args[0], undefined);
  return native(callee, self, args);
};

function rules(owner: object, names: string, rule: CallRule): [Callee, CallRule][] {
  return names.split(" ").map((name) => [Reflect.get(owner, name) as Callee, rule]);
}

function mathRules(names: readonly (keyof typeof math & keyof Math)[], count: number): [Callee, CallRule][] {
  return names.map((name) => [Math[name], onScalars(math[name], count)]);
}

/** The built-ins that can be staged, that change their receiver, or that make an object. Any other takes no tracer. */
export const RULES: ReadonlyMap<Callee, CallRule> = new Map<Callee, CallRule>([
  ...mathRules(UNARY_FUNCTIONS, 1),
  ...mathRules([...BINARY_FUNCTIONS, "pow"], 2),
  ...mathRules(VARIADIC_FUNCTIONS, Infinity),
  [Math.random, onceOnly],
  [Number, onScalars(math.toNumber)],
  [BigInt, onScalars(math.toBigInt)],
  [Boolean, onScalars(truth)],
  [Number.isInteger, numberTest(isInteger)],
  [Number.isSafeInteger, numberTest((value) => math.and(isInteger(value), math.lt(math.abs(value), 2 ** 53)))],
  [Number.isFinite, numberTest(finite)],
  [Number.isNaN, numberTest(notANumber)],
  [isFinite, onScalars(finite)],
  [isNaN, onScalars(notANumber)],
  [BigInt.asUintN, onScalars((bits: number, value: bigint) => math.and(value, mask(bits)), 2)],
  [Array.isArray, onScalars((value) => arrayTypeOf(value) !== undefined)],

  [array.at, at],
  [array.some, quantifier(or, false)],
  [array.every, quantifier(and, true)],
  [array.includes, searching(false, (later: boolean, element, sought) => math.or(sameOrNaN(element, sought), later))],
  [array.indexOf, searching(-1, (later, element, sought, index) => math.select(same(element, sought), index, later))],
  ...rules(array, "forEach reduce reduceRight", mapping),
  [array.map, fresh(mapping)],
  [array.flatMap, fresh(flatMapping)],
  [array.flat, fresh(moving(1, flattening))],
  ...rules(array, "concat toReversed keys values entries", fresh(native)),
  ...rules(array, "slice toSpliced", fresh(moving(2))),
  ...rules(array, "with", fresh(moving(1))),
  ...rules(array, "toSorted", fresh(deciding)),
  [array.filter, testing(filter)],
  [array.findIndex, testing(findIndex, deciding)],
  ...rules(array, "find findLast findLastIndex", deciding),
  ...rules(array, "push pop shift unshift reverse fill", mutating(native)),
  ...rules(array, "copyWithin", mutating(moving(3))),
  ...rules(array, "splice", fresh(mutating(moving(2)))),
  ...rules(array, "sort", mutating(deciding)),
  [Array, fresh(moving(1))],
  [Array.of, fresh(native)],
  [Array.from, fresh(moving(1, listing))],

  [Reflect.get(typedArray, "at") as Callee, at],
  ...rules(typedArray, "set fill copyWithin reverse sort", mutating(inspecting)),
  ...rules(typedArray, "slice map toReversed toSorted with", fresh(inspecting)),
  ...rules(typedArray, "some every find findIndex findLast findLastIndex", deciding),
  ...rules(typedArray, "filter", fresh(deciding)),
  ...rules(Object.getPrototypeOf(Float64Array) as object, "from of", fresh(inspecting)),
  ...[Map, WeakMap].flatMap(({ prototype }) => rules(prototype, "set delete", keyed(mutating(native)))),
  ...[Set, WeakSet].flatMap(({ prototype }) => rules(prototype, "add delete", keyed(mutating(native)))),
  ...[Map, Set].flatMap(({ prototype }) => rules(prototype, "clear", mutating(native))),
  ...[Map, Set].flatMap(({ prototype }) => rules(prototype, "has", keyed(native, holdsKey))),
  [Map.prototype.get, keyed(native, (table, key) => lookUp([...table], key))],
  ...rules(RegExp.prototype, "test exec", matching),
  ...rules(String.prototype, "split match", fresh(inspecting)),
  ...rules(Object, "keys values entries fromEntries create", fresh(moving(1))),
  ...rules(Object, "freeze", native),
  ...rules(Object, "assign defineProperty defineProperties setPrototypeOf", changingFirst),
  ...rules(Reflect, "set deleteProperty defineProperty", changingFirst),
  [JSON.parse, fresh(inspecting)],
  [structuredClone, fresh(copying)],
]);

function mask(bits: number): bigint {
  return math.sub(math.shl(1n, math.toBigInt(bits)), 1n);
}
