import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";

// Which object a traced test or index has chosen is known only at run time. The trace holds a stand-in for it.

/** The option at a traced position. */
export interface Choice {
  readonly position: number;
  readonly options: readonly unknown[];
}

const choices = new WeakMap<object, Choice>();
const candidates = new WeakMap<object, ReadonlySet<unknown>>();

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
    candidates.set(standIn, new Set([standIn, ...sources].filter(isObject).flatMap(candidatesOf)));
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

export function isStandIn(value: unknown): boolean {
  return candidates.has(value as object);
}
