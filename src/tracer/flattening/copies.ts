import type { Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { warn, type Scope } from "../core/scope.js";
import { unionOf } from "../heap/compounds.js";
import { wholeOf } from "../heap/growing-arrays.js";
import { allocatedIn, encloses, made, type MutablePlace } from "../heap/places.js";
import { contentsOf } from "../heap/snapshots.js";
import { choiceOf, markStandIn } from "../heap/stand-ins.js";
import { linkCopy, Register } from "../variables/register.js";

// A branch or a loop leaves copies of the objects that it merges. This notes where a copy differs from the original.

/** The arrays, collections and plain objects in a value, including all that a traced index may have chosen. */
export function containersIn(value: unknown, found = new Set<object>()): Set<object> {
  if (typeof value !== "object" || value === null || found.has(value)) return found;
  let parts: Iterable<unknown> | undefined = (choiceOf(value) ?? unionOf(value))?.options;
  if (parts === undefined) {
    const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
    if (!isCollection && Object.getPrototypeOf(value) !== Object.prototype) return found;
    found.add(value);
    if (wholeOf(value) !== undefined) return found;
    parts = isCollection ? value.values() : Object.values(value);
  }
  for (const part of parts) containersIn(part, found);
  return found;
}

function holdsOneTwice(value: unknown): boolean {
  const containers = containersIn(value);
  const parts = [...containers].flatMap((container) => Array.from(contentsOf(container)));
  const held = parts.filter((part) => containers.has(part as object));
  return new Set(held).size < held.length;
}

/** The merged objects whose keys were in different orders on different paths. Each has the order of one path. */
const unordered = new WeakSet<object>();

function noteKeyOrders(sources: readonly object[], copies: readonly object[]): void {
  const isRecord = (container: object): boolean => Object.getPrototypeOf(container) === Object.prototype;
  const orders = new Map<string, Set<string>>();
  const ordersOf = (record: object): Set<string> =>
    getOrCreate(orders, JSON.stringify(Object.keys(record).toSorted()), () => new Set());
  for (const source of sources.filter(isRecord)) ordersOf(source).add(JSON.stringify(Object.keys(source)));
  for (const copy of copies.filter(isRecord)) if (ordersOf(copy).size > 1) unordered.add(copy);
}

/** Call it before the keys of an object are listed. */
export function checkKeyOrder(subject: unknown, location?: Location): void {
  if (!unordered.has(subject as object)) return;
  warn("key-order", "the order of this object's keys differs between traced paths, and that of one path is used", {
    location,
    help: "write its fields in one order on every path",
  });
}

/** Registers a copy that replaces `sources`. If one of them is older than its region, none may be changed again. */
export function adopt(
  copy: unknown,
  place: MutablePlace,
  sources: readonly unknown[],
  regions: readonly Scope[],
): unknown {
  if (typeof copy !== "object" || place.kind === "elements") return copy;
  const [held, copies] = [sources.flatMap((source) => [...containersIn(source)]), [...containersIn(copy)]];
  noteKeyOrders(held, copies);
  if (sources.some(holdsOneTwice)) for (const container of copies) shared.add(container);
  for (const source of held) {
    const earlier = adoptions.get(source);
    const isShared = earlier?.region === regions[0] && earlier.place !== place;
    if (isShared) for (const container of [...earlier.copies, ...copies]) shared.add(container);
    adoptions.set(source, { region: regions[0], place, copies });
  }
  const older = held.filter(
    (source) => aliased.has(source) || !regions.some((region) => encloses(region, allocatedIn(source))),
  );
  for (const container of copies) {
    made(container);
    if (older.length > 0) aliased.set(markStandIn(container, older), regions[0]);
  }
  if (wholeOf(copy) === copy) markStandIn(copy, older);
  if (copy instanceof Register) linkCopy(markStandIn(copy, sources), sources);
  for (const source of older) aliased.set(source, regions[0]);
  return copy;
}

/** Arrays and objects that may be one and the same at run time, although the trace holds copies. */
const aliased = new WeakMap<object, Scope>();

/** The copies of one array or object that a region made, and that two places, or two parts of one, held at its end. */
const shared = new WeakSet<object>();
const adoptions = new WeakMap<object, { region: Scope; place: MutablePlace; copies: readonly object[] }>();

/** Call it before an object is changed. Returns the region after which it may be another object too, if there is one. */
export function aliasingRegion(subject: object, location?: Location): Scope | undefined {
  if (shared.has(subject)) {
    warn("split-identity", "this object has another name, which does not see a change after a traced branch or loop", {
      location,
      help: "make the object before the branch or loop, or give it its other name afterwards",
    });
  }
  return aliased.get(subject);
}
