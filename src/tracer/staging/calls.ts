import { withLocation, type Location } from "../../support/location.js";
import { distribute } from "../control/branch.js";
import { spread } from "../core/jrange.js";
import { checkCallback, checkUnmarked, kindOf, noteLibraryCall, recordsReads } from "../core/rewrite-check.js";
import { findScope, isTracing } from "../core/scope.js";
import { isTraced } from "../core/traced.js";
import { checkKeyOrder } from "../flattening/copies.js";
import { unionOf } from "../heap/compounds.js";
import { resizedWhileRead, wholeOf } from "../heap/growing-arrays.js";
import { made, outerWrite } from "../heap/places.js";
import { choiceOf, requireDistinct, type Choice } from "../heap/stand-ins.js";
import { ItemSources, noteMaker, requireKnownPosition } from "../protocols/iterators.js";
import { noteUnseenReads } from "../protocols/unseen-reads.js";
import { watchingWrites } from "../protocols/unseen-writes.js";
import { callOnGrowing, callWithGrowing } from "./built-ins/array-methods.js";
import type { Callee, CallRule } from "./built-ins/call-rule.js";
import { checkQubitKeys, checkQubitSearch } from "./built-ins/collections.js";
import { applyCallback, checkBuiltIn, RULES, stageCallback } from "./built-ins/rules.js";
import { consumed, isIterator, touchContents } from "./expressions/mutation.js";
import { toPrimitive } from "./expressions/text.js";
import { nonNull, withEachOption, withoutNull } from "./expressions/unions.js";

const CHANGES_ARRAY = /^(?:push|pop|shift|unshift|splice|reverse|sort|fill|copyWithin)$/;

function optionsOf(subject: unknown): Choice | undefined {
  return choiceOf(subject) ?? (unionOf(subject) && unionOf(nonNull(subject)));
}

/** `self.callee(...args)`. `text` is how the source spells the callee. */
export function call(
  location: Location | undefined,
  text: string,
  self: unknown,
  callee: unknown,
  args: unknown[],
): unknown {
  const receivers = optionsOf(self);
  const callees = optionsOf(callee);
  const goesToReceivers =
    receivers && (!Array.isArray(self) || CHANGES_ARRAY.test((callee as Callee | undefined)?.name ?? ""));
  const choice = goesToReceivers ? receivers : callees;
  if (choice !== undefined) {
    const methods = callees?.position === choice.position ? callees.options : undefined;
    return withLocation(location, () =>
      distribute(choice, (option, index) => {
        const result = call(location, text, goesToReceivers ? option : self, methods ? methods[index] : callee, args);
        return goesToReceivers && result === option ? self : result;
      }),
    );
  }
  if (wholeOf(args) !== undefined) return withLocation(location, () => callWithGrowing(callee, self, args));
  if (unionOf(self) ?? unionOf(callee)) return call(location, text, withoutNull(self), withoutNull(callee), args);
  if (args.some(unionOf) && typeof callee === "function" && !takesUnions(callee as Callee, self, args)) {
    return withLocation(location, () => withEachOption(args, (chosen) => call(location, text, self, callee, chosen)));
  }
  if (wholeOf(self) !== undefined) {
    const staged = args.map(stageCallback);
    return withLocation(location, () => callOnGrowing(/\w*$/.exec(text)![0], self as unknown[], staged));
  }
  if (typeof callee !== "function") throw new TypeError(`${text} is not a function`);
  if (location === undefined) return dispatch(callee as Callee, self, args, false);
  return withLocation(location, () => dispatch(callee as Callee, self, args, true));
}

/** Besides `Array.from`, the built-ins that take items from an iterable. */
const LISTS_ITEMS = new Set<unknown>([Object.fromEntries, Reflect.get(Float64Array, "from")]);
/** The built-ins that pass an argument on, or compare it as staged code does. */
const MOVES = /^(?:push|unshift|fill|of|concat|with|splice|reduce|reduceRight|includes|indexOf|call|apply|bind)$/;

/** Any other callee is called once for each option. */
function takesUnions(callee: Callee, self: unknown, [first]: readonly unknown[]): boolean {
  if ((kindOf(callee) === "rewritten" && recordsReads(callee)) || self === console) return true;
  const moves = callee === Map.prototype.set ? !unionOf(first) : MOVES.test(callee.name);
  return moves && kindOf(callee) === "built-in" && typeof self !== "string";
}

const LISTS_KEYS = new Set<unknown>([Object.keys, Object.values, Object.entries]);
const FORWARDS = new Set<unknown>([Function.prototype.call, Function.prototype.apply, Reflect.apply]);

function applyRule(rule: CallRule, callee: Callee, self: unknown, args: unknown[], fromUser: boolean): unknown {
  if (self === Math || callee === Number) {
    return rule(callee, self as never, args.map((input) => toPrimitive(input, "number")) as never[]);
  }
  if (fromUser) checkQubitSearch(callee, self, args);
  if (LISTS_KEYS.has(callee)) checkKeyOrder(args[0]);
  if (!Array.isArray(self) || typeof args[0] !== "function") return rule(callee, self as never, args as never[]);
  const inputs = callee.name.startsWith("reduce") ? [undefined, self.find(isTraced)] : [self.find(isTraced)];
  if (fromUser && !CHANGES_ARRAY.test(callee.name)) checkCallback(args[0] as Callee, inputs);
  const run = (): unknown => rule(callee, self as never, args as never[]);
  const isUnseen = fromUser && kindOf(args[0] as Callee) === "unmarked";
  const result = isUnseen ? watchingWrites(args[0] as Callee, undefined, [self], run) : run();
  if (wholeOf(self) !== undefined) throw resizedWhileRead();
  return result;
}

function dispatch(callee: Callee, self: unknown, args: unknown[], fromUser: boolean): unknown {
  const kind = kindOf(callee);
  if (fromUser && !FORWARDS.has(callee)) noteUnseenReads(callee, self, args);
  if (fromUser && kind !== "rewritten") {
    requireKnownPosition(self);
    for (const input of args) requireKnownPosition(input);
  }
  if (LISTS_ITEMS.has(callee) && args.length > 0) args = args.with(0, itemsOf(args[0]));
  const rule = RULES.get(callee);
  if (rule !== undefined) return applyRule(rule, callee, self, args, fromUser);
  if (callee === Function.prototype.call) return dispatch(self as Callee, args[0], args.slice(1), fromUser);
  if (callee === Function.prototype.apply || callee === Reflect.apply) {
    const [inner, receiver, list] = callee === Reflect.apply ? args : [self, ...args];
    return dispatch(inner as Callee, receiver, Array.from((list ?? []) as unknown[]), fromUser);
  }
  if (callee === Function.prototype.bind) {
    if (kindOf(self as Callee) !== "built-in") return Reflect.apply(callee, self, args);
    const [receiver, ...leading] = args;
    return (...rest: unknown[]) => call(undefined, (self as Callee).name, receiver, self, [...leading, ...rest]);
  }
  if (self === console) requireUnconditional(`console.${callee.name}`);
  else if (kind === "built-in") {
    const isSetter = (self instanceof Date || self instanceof DataView) && callee.name.startsWith("set");
    if (/^(?:next|return|throw)$/.test(callee.name) || isSetter) touchContents(self, undefined);
    checkBuiltIn(callee, self, args);
  } else if (kind === "unmarked" && isTracing()) {
    if (fromUser) checkUnmarked(callee, args);
    else noteLibraryCall(callee);
  }
  const run = (): unknown => Reflect.apply(callee, self, args);
  let result: unknown;
  if (fromUser && kind !== "rewritten" && self !== console) result = watchingWrites(callee, self, args, run);
  else result = callee.name === "next" ? new ItemSources().recording(run) : run();
  if (!isIterator(result)) return result;
  noteMaker(result as object, callee);
  return made(result);
}

/** The items of an iterable as an array, in which the rules for built-ins can see traced values. */
function itemsOf(source: unknown): unknown {
  const isListed = typeof source !== "object" || Array.isArray(source) || ArrayBuffer.isView(source);
  return isListed || !(Symbol.iterator in Object(source)) ? source : [...spread(consumed(source as Iterable<unknown>))];
}

function requireUnconditional(name: string): void {
  const scope = findScope(({ kind }) => kind !== "environment");
  if (scope?.kind !== "branch" && scope?.kind !== "loop") return;
  const summary = `${name} would print once while tracing, whichever path the program takes`;
  throw outerWrite(summary, "use debugPrint, which prints when the program gets here", scope);
}

/** `new callee(...args)`. */
export function construct(location: Location | undefined, callee: Callee, args: unknown[]): unknown {
  return withLocation(location, () => {
    const classes = choiceOf(callee);
    if (classes !== undefined) return distribute(classes, (option) => construct(location, option, args));
    if (unionOf(callee) || (args.some(unionOf) && typeof callee === "function" && !recordsReads(callee))) {
      return withEachOption([callee, ...args], ([one, ...rest]) => construct(location, one as Callee, rest));
    }
    if (typeof callee === "function" && location !== undefined) noteUnseenReads(callee, undefined, args);
    if (typeof callee === "function" && kindOf(callee) === "built-in") {
      checkBuiltIn(callee, undefined, callee === (Array as unknown) && args.length > 1 ? [] : args);
    }
    if (Object.getPrototypeOf(callee ?? 0) === Object.getPrototypeOf(Float64Array)) args = args.map(itemsOf);
    const isMap = callee === (Map as unknown) || callee === (WeakMap as unknown);
    if (
      (isMap || callee === (Set as unknown) || callee === (WeakSet as unknown)) &&
      Symbol.iterator in Object(args[0])
    ) {
      const items = [...spread(consumed(args[0] as Iterable<unknown>))];
      const keys = isMap ? items.map((entry) => (entry as unknown[] | undefined)?.[0]) : items;
      checkBuiltIn(callee, keys, []);
      requireDistinct(keys);
      if (location !== undefined) checkQubitKeys(keys);
      return made(Reflect.construct(callee, [items]));
    }
    const run = (): unknown => Reflect.construct(callee, args);
    const isUnseen = typeof callee === "function" && location !== undefined && kindOf(callee) === "unmarked";
    return made(isUnseen ? watchingWrites(callee, undefined, args, run) : run());
  });
}

/** `Math.name(...args)` outside any trace, where an argument may be a symbol. */
export function mathCall(callee: Callee, ...args: never[]): unknown {
  return applyCallback(callee, undefined, args);
}
