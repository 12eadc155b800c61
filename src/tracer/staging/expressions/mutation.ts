import { describe } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { currentLocation, withLocation, type Location } from "../../../support/location.js";
import { getOrCreate } from "../../../support/memoize.js";
import { currentScope, isTracing, type Scope } from "../../core/scope.js";
import { arrayTypeOf, runTimeLength } from "../../core/traced.js";
import { aliasingRegion } from "../../flattening/copies.js";
import { isEmpty, readElements, wholeOf, writeElements } from "../../heap/growing-arrays.js";
import { noteChange } from "../../heap/outer-state.js";
import { allocatedIn, moveToCurrentScope, outerWrite, regionCrossed, touch } from "../../heap/places.js";
import type { MutablePlace } from "../../heap/places.js";
import { descriptorOf } from "../../heap/snapshots.js";
import { choiceOf } from "../../heap/stand-ins.js";
import { checkedIterable } from "../../protocols/iterators.js";
import { checkSetter } from "../../protocols/unseen-writes.js";

// What staged code calls before it changes an object, so that a traced branch or loop can journal the change.

export type Members = Record<PropertyKey, unknown>;

const places = new WeakMap<object, Map<PropertyKey, MutablePlace>>();
const entryPlaces = new WeakMap<object, Map<unknown, MutablePlace>>();
const ELEMENTS = Symbol("elements");

function placeOf(subject: object, key: PropertyKey, create: () => Omit<MutablePlace, "declaredIn">): MutablePlace {
  const known = getOrCreate(places, subject, () => new Map<PropertyKey, MutablePlace>());
  return getOrCreate(known, key, () => ({ ...create(), declaredIn: allocatedIn(subject) }));
}

/** Moves an object to the current scope. Call it only if the paths that have exited cannot reach the object. */
export function renew(subject: object): void {
  places.delete(subject);
  entryPlaces.delete(subject);
  moveToCurrentScope(subject);
}

function nameOf(subject: unknown): string {
  return Array.isArray(subject) ? "an array" : isIterator(subject) ? "an iterator" : describe(subject);
}

export function holdsScalars(subject: unknown): subject is unknown[] {
  return Array.isArray(subject) && (isEmpty(subject) || arrayTypeOf(wholeOf(subject) ?? subject) !== undefined);
}

/** The traced branch or loop that a change to an object crosses, if there is one. */
function regionOfChange(subject: unknown, location: Location | undefined): Scope | undefined {
  if (!isTracing() || Object(subject) !== subject) return undefined;
  const merged = aliasingRegion(subject as object, location);
  if (merged?.root === currentScope()!.root) {
    const summary = "an array or object is changed after a traced test chose between it and another";
    throw outerWrite(summary, "change a copy of it, such as [...array]", merged, location);
  }
  const scope = allocatedIn(subject as object);
  if (scope === currentScope()) return undefined;
  return regionCrossed(scope, nameOf(subject), location);
}

/** Call it before any change to an object other than an assignment to a field that it has. */
export function touchContents(subject: unknown, location: Location | undefined, isResize: boolean = false): void {
  noteChange(subject, location, { isResize });
  journalContents(subject, location);
}

function journalContents(subject: unknown, location: Location | undefined): void {
  const choice = choiceOf(subject);
  if (choice !== undefined) {
    throw new KetraceError("traced-index", "an object that a traced index chose cannot be changed in this way", {
      location,
      help: "assign its elements or its fields one by one",
    });
  }
  const region = regionOfChange(subject, location);
  if (region === undefined || (Array.isArray(subject) && isReadOnly(subject, "length"))) return;
  if (!holdsScalars(subject)) {
    throw outerWrite(
      `${nameOf(subject)} from outside a traced ${region.kind} is changed inside it`,
      "use variables, existing fields or keys, or an array of numbers or booleans with no holes",
      region,
      location,
    );
  }
  const set = (elements: unknown): void => writeElements(subject, elements as unknown[]);
  touch(
    placeOf(subject, ELEMENTS, () => ({ name: "an array", kind: "elements", get: () => readElements(subject), set })),
    location,
  );
}

/** Call it before `map.set(key, …)`. An entry that the map already has is a place, as a field is. */
export function touchEntry(map: Map<unknown, unknown>, key: unknown): void {
  // A subclass may override these, and its methods must not run when a branch is undone.
  const { has, get, set } = Map.prototype;
  if (!has.call(map, key)) return touchContents(map, undefined);
  noteChange(map, undefined);
  if (regionOfChange(map, undefined) === undefined) return;
  const known = getOrCreate(entryPlaces, map, () => new Map<unknown, MutablePlace>());
  const create = (): MutablePlace => ({
    name: `the entry for ${describe(key)}`,
    kind: "field",
    declaredIn: allocatedIn(map),
    get: (): unknown => get.call(map, key),
    set: (value) => set.call(map, key, value),
  });
  touch(getOrCreate(known, key, create), currentLocation());
}

/** A write to a read-only member fails by itself, and so would the attempt to undo it. */
function isReadOnly(subject: object, key: PropertyKey): boolean {
  const own = Object.getOwnPropertyDescriptor(subject, key);
  return own !== undefined && !own.writable;
}

/** Call it before `subject[key] = …`. A private field comes with its accessors. */
export function target(
  subject: Members,
  key: PropertyKey,
  location?: Location,
  get?: (subject: Members) => unknown,
  set?: (subject: Members, value: unknown) => void,
): Members {
  if (choiceOf(subject) !== undefined) return subject;
  if (wholeOf(subject) !== undefined) withLocation(location, runTimeLength);
  if (!isTracing() || Object(subject) !== subject) return subject;
  const isNew = allocatedIn(subject) === currentScope();
  const setter = isNew || get !== undefined ? undefined : descriptorOf(subject, key)?.set;
  if (setter !== undefined) checkSetter(subject, setter, location);
  if (!isNew && get === undefined && (setter || isReadOnly(subject, key))) return subject;
  noteChange(subject, location, { key, get: get && (() => get(subject)) });
  if (isNew) {
    regionOfChange(subject, location);
    return subject;
  }
  if (Array.isArray(subject) || ArrayBuffer.isView(subject) || (get === undefined && !Object.hasOwn(subject, key))) {
    journalContents(subject, location);
  } else if (regionOfChange(subject, location) !== undefined) {
    const field = placeOf(subject, typeof key === "number" ? String(key) : key, () => ({
      name: `the field ${String(key)}`,
      kind: "field",
      get: () => (get ? get(subject) : subject[key]),
      set: (value) => (set ? set(subject, value) : (subject[key] = value)),
    }));
    touch(field, location);
  }
  return subject;
}

export function isIterator(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return /Generator|Iterator/.test((value as Record<symbol, string>)[Symbol.toStringTag] ?? "");
}

/** Call it before items are taken from an iterable. That changes it, if it is an iterator itself. */
export function consumed<Subject>(iterable: Subject, location?: Location): Subject {
  return checkedIterable(iterable, location, (iterator) => touchIterator(iterator, iterable, location));
}

/** An iterator of unknown age is taken to be new, unless it is the iterable itself. */
export function touchIterator(iterator: object, iterable: unknown, location: Location | undefined): void {
  const mayBeHeld = iterator === iterable || allocatedIn(iterator) !== undefined;
  if (mayBeHeld && isIterator(iterator)) touchContents(iterator, location);
}

/** The subject of `delete`. */
export function shrinking<Subject>(subject: Subject, location?: Location): Subject {
  if (wholeOf(subject) !== undefined) withLocation(location, runTimeLength);
  touchContents(subject, location);
  return subject;
}
