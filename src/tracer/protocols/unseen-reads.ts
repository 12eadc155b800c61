import { describe } from "../../support/arguments.js";
import { identityOf } from "../../support/identity.js";
import { kindOf, recordsReads, unseenReadsOf } from "../core/rewrite-check.js";
import { isTraced } from "../core/traced.js";
import type { AnyFunction } from "../functions/traced-function.js";
import { field, opened, outerStateOf } from "../heap/outer-state.js";
import { isStandIn } from "../heap/stand-ins.js";

// Built-ins, the library and code that was not rewritten announce no read, so a trace is guarded on what they are given.

/** The built-ins that keep or compare their arguments, and do not look into them. */
const STORES = /^(?:push|unshift|add|has|get|delete|fill|includes|indexOf)$/;
const APPENDS = new Set<unknown>([Array.prototype.push, Array.prototype.unshift]);
const LOOKUPS = new Set<unknown>([
  Map.prototype.get,
  WeakMap.prototype.get,
  ...[Map, WeakMap, Set, WeakSet].map(({ prototype }) => prototype.has),
]);

/** Records what a callee may read without telling the tracer. A new array is not searched at each of its methods. */
export function noteUnseenReads(callee: AnyFunction, self: unknown, args: readonly unknown[]): void {
  if (self === console || recordsReads(callee)) return;
  const state = outerStateOf();
  if (state === undefined) return;
  const [key] = args;
  // A weak collection has no size, and cannot be listed.
  if (
    LOOKUPS.has(callee) &&
    state.isOlder(self) &&
    !isStandIn(key) &&
    !isTraced(key) &&
    state.isReadSparsely(self, (self as Set<unknown>).size ?? Infinity)
  ) {
    const entry = `${callee.name}(${Object(key) === key || typeof key === "symbol" ? identityOf(key as object) : describe(key)})`;
    return void field(self, entry, () => Reflect.apply(callee, self, [key]));
  }
  const isBuiltIn = kindOf(callee) === "built-in";
  const hasUnseenCallback = typeof args[0] === "function" && !recordsReads(args[0]);
  const readsReceiver = isBuiltIn
    ? !APPENDS.has(callee) && (hasUnseenCallback || state.isOlder(self))
    : unseenReadsOf(callee) !== "arguments";
  if (readsReceiver) opened(self);
  if (!isBuiltIn || !STORES.test(callee.name)) args.forEach(opened);
}
