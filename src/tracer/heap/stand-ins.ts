import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { currentScope, type Scope } from "../core/scope.js";

// Which object a traced test or index has chosen is known only at run time. The trace holds a stand-in for it.

/** The option at a traced position. */
export interface Choice {
  readonly position: number;
  readonly options: readonly unknown[];
}

const choices = new WeakMap<object, Choice>();
const candidates = new WeakMap<object, ReadonlySet<unknown>>();
/** The reverse of `candidates`. It is kept for each trace, so that an older object does not keep its stand-ins alive. */
const standInsIn = memoize<Scope, Map<unknown, unknown[]>>(() => new Map());

/** Returns the choice to which a view forwards its reads, writes and calls. */
export function choiceOf(view: unknown): Choice | undefined {
  return choices.get(view as object);
}

export function markView<View extends object>(view: View, choice: Choice): View {
  choices.set(view, choice);
  return markStandIn(view, choice.options);
}

function isObject(value: unknown): value is object {
  return Object(value) === value;
}

function candidatesOf(value: unknown): unknown[] {
  return [value, ...(candidates.get(value as object) ?? [])];
}

/** Notes that `standIn` may be any of `sources` when the program runs. */
export function markStandIn<StandIn>(standIn: StandIn, sources: readonly unknown[]): StandIn {
  if (isObject(standIn) && !sources.includes(standIn)) {
    const all = new Set([standIn, ...sources].filter(isObject).flatMap(candidatesOf));
    candidates.set(standIn, all);
    const scope = currentScope();
    if (scope !== undefined)
      for (const one of all) getOrCreate(standInsIn(scope.outermost), one, () => []).push(standIn);
  }
  return standIn;
}

export function undecidedIdentity(location?: Location): KetraceError {
  return new KetraceError("traced-identity", "whether these are the same object depends on a traced value", {
    location,
    help: "compare the indices or the tests that chose them",
  });
}

/** Refuses a comparison of two objects that differ in the trace, and that may be one when the program runs. */
export function requireDecided(left: unknown, right: unknown, location?: Location): void {
  if (left === right || !(candidates.has(left as object) || candidates.has(right as object))) return;
  const others = new Set(candidatesOf(right));
  if (candidatesOf(left).some((candidate) => others.has(candidate))) throw undecidedIdentity(location);
}

/** The same, for a search among `items`. */
export function requireDecidedAmong(items: Iterable<unknown>, sought: unknown): void {
  if (isObject(sought)) for (const item of items) requireDecided(item, sought);
}

/** The same, for a search among the keys of a collection. A weak one can only be asked for a key at a time. */
export function requireDecidedKey(holds: (key: unknown) => boolean, sought: unknown): void {
  const scope = currentScope();
  if (scope === undefined || !isObject(sought)) return;
  const standIns = standInsIn(scope.outermost);
  const rivals = candidatesOf(sought).flatMap((candidate) => [candidate, ...(standIns.get(candidate) ?? [])]);
  if (rivals.some((rival) => rival !== sought && holds(rival))) throw undecidedIdentity();
}

/** The same, for the keys of a new collection. */
export function requireDistinct(keys: readonly unknown[]): void {
  const all = new Set(keys);
  for (const key of keys.filter(isStandIn)) requireDecidedKey((rival) => all.has(rival), key);
}

export function isStandIn(value: unknown): boolean {
  return candidates.has(value as object);
}
