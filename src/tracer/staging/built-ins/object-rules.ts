import { holdsTracer, isTraced } from "../../core/traced.js";
import { flatten } from "../../flattening/flatten.js";
import { refuseText, textOf } from "../../heap/compounds.js";
import { choiceOf, requireDecided, requireDecidedKey } from "../../heap/stand-ins.js";
import { touchContents } from "../expressions/mutation.js";
import { fresh, inspecting, moving, mutating, native, refusal, rules } from "./call-rule.js";
import type { Callee, CallRule } from "./call-rule.js";
import { getEntry, holdsKey, setChosenEntry, setEntry } from "./collections.js";

/** The rules for methods of collections whose first argument is a key. `onTraced` takes a traced key. */
function keyed(
  kinds: readonly { readonly prototype: { has: Callee } }[],
  names: string,
  rule: CallRule,
  onTraced?: (table: never, key: never, value: never) => unknown,
): [Callee, CallRule][] {
  return kinds.flatMap(({ prototype }) =>
    rules(prototype, names, (callee, self, args) => {
      if (textOf(args[0]) !== undefined) refuseText();
      if (onTraced !== undefined && isTraced(args[0])) return onTraced(self, args[0], args[1]);
      requireDecidedKey((rival) => Reflect.apply(prototype.has, self, [rival]) as boolean, args[0]);
      return moving(1, rule)(callee, self, args);
    }),
  );
}

const identical: CallRule = (callee, self, args) => {
  requireDecided(args[0], args[1]);
  return inspecting(callee, self, args);
};

/** A stand-in would be frozen in place of the object. */
const freezing: CallRule = (callee, self, args) => {
  if (choiceOf(args[0]) !== undefined) throw refusal(callee, "an object that a traced index chose");
  return native(callee, self, args);
};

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

const changingFirst: CallRule = (callee, self, args) => {
  touchContents(args[0], undefined);
  return native(callee, self, args);
};

/** The flags of a descriptor are tested for truth. */
const defining: CallRule = (callee, self, args) => {
  const descriptors: unknown[] = callee.name === "defineProperty" ? [args[2]] : Object.values(args[1] ?? {});
  const flags = descriptors
    .map(Object)
    .flatMap(({ enumerable, writable, configurable }) => [enumerable, writable, configurable]);
  if (holdsTracer(flags)) throw refusal(callee);
  return callee === Object.create ? fresh(moving(1))(callee, self, args) : changingFirst(callee, self, args);
};

/** The rules for collections, patterns, and the functions of `Object` and `Reflect`. */
export const OBJECT_RULES: [Callee, CallRule][] = [
  ...keyed([Map, Set], "has", native, holdsKey),
  ...keyed([Map], "get", native, getEntry),
  ...keyed([Map], "set", (_, map, [key, value]) => setEntry(map, key, value), setChosenEntry),
  ...keyed([Map, WeakMap, Set, WeakSet], "add delete", mutating(native)),
  ...keyed([WeakMap, WeakSet], "get has", native),
  ...keyed([WeakMap], "set", mutating(native)),
  ...[Map, Set].flatMap(({ prototype }) => rules(prototype, "clear", mutating(native))),
  ...rules(RegExp.prototype, "test exec", matching),
  ...rules(String.prototype, "split match", fresh(inspecting)),
  ...rules(Object, "keys values entries fromEntries", fresh(moving(1))),
  [Object.is, identical],
  [Object.freeze, freezing],
  ...rules(Object, "assign setPrototypeOf", changingFirst),
  ...rules(Object, "create defineProperty defineProperties", defining),
  ...rules(Reflect, "set deleteProperty", changingFirst),
  [Reflect.defineProperty, defining],
  [JSON.parse, fresh(inspecting)],
  [structuredClone, fresh(copying)],
];
