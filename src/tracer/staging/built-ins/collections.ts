import { when } from "../../control/branch.js";
import { math } from "../../core/math.js";
import { isTracing, warn } from "../../core/scope.js";
import { scalarTypeOf } from "../../core/traced.js";
import { unionOf } from "../../heap/compounds.js";
import { choiceOf } from "../../heap/stand-ins.js";
import { Qubit } from "../../variables/qubits.js";
import { lookUp } from "../expressions/indexing.js";
import { touchEntry } from "../expressions/mutation.js";
import { same } from "../expressions/operators.js";
import { testOptions } from "../expressions/unions.js";

// A `Map` or a `Set` in a trace has keys that are fixed. The key that is sought, and a map's values, may be traced.

type AnyMap = Map<unknown, unknown>;

/** `===`, but NaN is NaN, as for `includes` and for the keys of a `Map`. */
export function sameOrNaN(left: unknown, right: unknown): boolean {
  const [first, second] = [unionOf(left), unionOf(right)];
  if (first !== undefined) return testOptions(first, (option) => sameOrNaN(option, right));
  if (second !== undefined) return testOptions(second, (option) => sameOrNaN(left, option));
  if (scalarTypeOf(left) !== "number" || scalarTypeOf(right) !== "number") return same(left, right);
  return math.or(same(left, right), math.and(math.not(same(left, left)), math.not(same(right, right))));
}

export function holdsKey(table: AnyMap, key: unknown): boolean {
  return [...table.keys()].reduce<boolean>((others, name) => math.or(sameOrNaN(name, key), others), false);
}

export function getEntry(map: AnyMap, key: unknown): unknown {
  return lookUp([...map], key);
}

export function setEntry(map: AnyMap, key: unknown, value: unknown): AnyMap {
  touchEntry(map, key);
  return Map.prototype.set.call(map, key, value);
}

/** `map.set(key, value)` at a traced key. A key that the map lacks fails when the program runs, as it does for `get`. */
export function setChosenEntry(map: AnyMap, key: unknown, value: unknown): AnyMap {
  const names: unknown[] = [...Map.prototype.keys.call(map)];
  // This lookup only checks that the key is there.
  lookUp(
    names.map((name) => [name, true]),
    key,
  );
  for (const name of names) when(same(name, key), () => setEntry(map, name, value));
  return map;
}

/** A view may refuse to tell its class. */
function isQubit(value: unknown): value is Qubit {
  return !choiceOf(value) && value instanceof Qubit;
}

/** Warns if `sought` is a qubit that may be one of `items` when the program runs, though it is another object now. */
function checkQubitAmong(items: Iterable<unknown>, sought: unknown): void {
  if (!isQubit(sought) || !isTracing()) return;
  const mayBeSought = (item: unknown): boolean =>
    isQubit(item) &&
    item !== sought &&
    item.owner === sought.owner &&
    (item.index === undefined || sought.index === undefined);
  if (![...items].some(mayBeSought)) return;
  warn("traced-identity", "a built-in takes a qubit at a traced position to differ from every other", {
    help: "search among the indices, and not among the qubits",
  });
}

/** Call it for a user's call of a built-in. Library code compares qubits as the trace knows them. */
export function checkQubitSearch(callee: { readonly name: string }, self: unknown, [sought, other]: unknown[]): void {
  if (callee === Object.is) checkQubitAmong([other], sought);
  if (!isQubit(sought) || !/^(?:includes|indexOf|lastIndexOf|has|get|set|add|delete)$/.test(callee.name)) return;
  if (Array.isArray(self)) checkQubitAmong(self, sought);
  else if (self instanceof Map || self instanceof Set) checkQubitAmong(self.keys(), sought);
}

/** The same, for the keys of a new collection. */
export function checkQubitKeys(keys: readonly unknown[]): void {
  for (const key of keys) if (isQubit(key) && key.index === undefined) checkQubitAmong(keys, key);
}
