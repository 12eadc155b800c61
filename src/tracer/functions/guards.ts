import type { Location } from "../../support/location.js";
import { warn, type Scope } from "../core/scope.js";
import { isTraced } from "../core/traced.js";
import { reachableFrom } from "../flattening/flatten.js";
import { outerStateOf, peek, type OuterPlace, type OuterState } from "../heap/outer-state.js";
import { ObjectSnapshot } from "../heap/snapshots.js";

/** A cached trace is valid while a place outside it has the value, or an older object the contents, that it relied on. */
export type TraceGuard = { readonly place: OuterPlace; readonly value: unknown } | ObjectSnapshot;

export function stillHolds(guard: TraceGuard): boolean {
  return guard instanceof ObjectSnapshot ? guard.isCurrent : Object.is(peek(guard.place.get), guard.value);
}

/** Returns the guards of a routine's scope that has just closed. The scope that is now current inherits them. */
export function guardsOf(scope: Scope): TraceGuard[] {
  const state = outerStateOf(scope)!;
  const places = [...state.variables.values(), ...state.fields.values()].flatMap((known) => [...known.values()]);
  // An object may have been taken for older before the tracer was told that it is new.
  const isOuter = ({ isField, owner }: OuterPlace): boolean => !isField || state.isOlder(owner);
  const snapshots = [...state.snapshots.values()].filter(({ subject }) => state.isOlder(subject));
  const settled = new Set<unknown>();
  const guards: TraceGuard[] = [
    ...places.filter(isOuter).map((place) => ({ place, value: guardedValue(place, state, settled) })),
    ...snapshots.map((snapshot) => guardedContents(snapshot, state, settled)),
  ];
  inherit(guards);
  return guards;
}

/**
 * A trace that changed what it had read is guarded on the old value, so the next call traces again, as filling a cache
 * needs. A counter would have every call traced again, so it gets a warning, and its owner is added to `settled`.
 */
function guardedValue(place: OuterPlace, state: OuterState, settled: Set<unknown>): unknown {
  const { key, owner, isField, initial, isInitialRead } = place;
  const value = peek(place.get);
  const location = state.writes.get(isField ? owner : key);
  if (location === undefined || Object.is(value, initial)) return value;
  const name = nameOf(place);
  if (holdsTracer([value])) warnOfLeak(name, location);
  else if (!isInitialRead) return value;
  else if (["number", "bigint", "string"].includes(typeof initial)) warnOfWrite(name, location);
  else return initial;
  settled.add(owner);
  return value;
}

function guardedContents(snapshot: ObjectSnapshot, state: OuterState, settled: ReadonlySet<unknown>): ObjectSnapshot {
  if (snapshot.isCurrent) return snapshot;
  const { subject } = snapshot;
  const now = new ObjectSnapshot(subject);
  if (settled.has(subject)) return now;
  const location = state.writes.get(subject);
  const name = nameOf(snapshot);
  const before = new Set(Array.isArray(snapshot.contents) ? snapshot.contents : []);
  if (Array.isArray(now.contents) && holdsTracer(now.contents.filter((part) => !before.has(part))))
    warnOfLeak(name, location);
  else if (state.resized.has(subject)) warnOfWrite(name, location);
  else return snapshot;
  return now;
}

function nameOf(state: OuterPlace | ObjectSnapshot): string {
  if (state instanceof ObjectSnapshot) return `${Array.isArray(state.subject) ? "an array" : "an object"} from outside`;
  return state.isField ? `the field ${String(state.key)}` : String(state.key);
}

export function warnOfRetracing(routine: string, failed: TraceGuard): void {
  const cause = nameOf(failed instanceof ObjectSnapshot ? failed : failed.place);
  warn("retraced", `${routine} is traced again and again, because ${cause} keeps changing`, {
    help: "pass what changes as an argument, so that one trace serves every call",
  });
}

function holdsTracer(values: readonly unknown[]): boolean {
  return reachableFrom(values).some(isTraced);
}

function warnOfLeak(name: string, location: Location | undefined): void {
  warn("leaked-tracer", `${name} is left holding a traced value, which has no value outside its trace`, {
    location,
    help: "return the value from the traced function; as it is, JavaScript takes it for true whatever was measured",
  });
}

function warnOfWrite(name: string, location: Location | undefined): void {
  warn("write-while-tracing", `${name} is changed once, while tracing, and not at each run`, {
    location,
    help: "change it outside the traced function, or pass it as an argument and return its new value",
  });
}

/** A trace that uses a cached trace depends on the same outer state, apart from what it has made itself. */
export function inherit(guards: readonly TraceGuard[]): void {
  const state = guards.length === 0 ? undefined : outerStateOf();
  if (state === undefined) return;
  for (const guard of guards) {
    const place = guard instanceof ObjectSnapshot ? undefined : guard.place;
    if (place?.isField === false) {
      state.watch(place.key as string, place.get, place.owner);
      continue;
    }
    const subject = place?.owner ?? (guard as ObjectSnapshot).subject;
    state.reach(subject);
    if (!state.isOlder(subject)) continue;
    if (place === undefined) state.snapshot(subject);
    else state.field(subject, place.key, place.get).isInitialRead ||= place.isInitialRead;
  }
}
