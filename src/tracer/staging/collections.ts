import { when } from "../control/branch.js";
import { math } from "../core/math.js";
import { scalarTypeOf } from "../core/traced.js";
import { lookUp } from "./indexing.js";
import { touchEntry } from "./mutation.js";
import { same } from "./operators.js";

// A `Map` or a `Set` in a trace has keys that are fixed. The key that is sought, and a map's values, may be traced.

type AnyMap = Map<unknown, unknown>;

/** `===`, but NaN is NaN, as for `includes` and for the keys of a `Map`. */
export function sameOrNaN(left: unknown, right: unknown): boolean {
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
