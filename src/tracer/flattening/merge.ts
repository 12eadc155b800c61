import { constant, isArrayType, NO_QUBITS, type Operand } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { warn, type Scope } from "../core/scope.js";
import { unionOf } from "../heap/compounds.js";
import { wholeOf } from "../heap/growing-arrays.js";
import { allocatedIn, encloses, made, UNSET, type MutablePlace } from "../heap/places.js";
import { contentsOf } from "../heap/snapshots.js";
import { choiceOf, markStandIn } from "../heap/stand-ins.js";
import { linkCopy, Register } from "../variables/register.js";
import { describeKey, describeMismatch, flatten, type Flat } from "./flatten.js";
import { leafType, sameLeaf, type Leaf } from "./leaves.js";

// How branches and loops merge the values that a place has on two paths.

export function sameValue(place: MutablePlace, left: unknown, right: unknown): boolean {
  if (place.kind !== "elements" || !Array.isArray(left) || !Array.isArray(right)) return Object.is(left, right);
  return left.length === right.length && sameLeaf(left, right);
}

export function flattenValue(value: unknown): Flat | undefined {
  return value === UNSET ? undefined : flatten(value, "values");
}

/** One of the two values that are merged, and the line that assigned it. */
export interface MergeInput {
  readonly value: unknown;
  readonly flat: Flat;
  readonly location: Location | undefined;
}

export function requireSameShape(place: MutablePlace, region: Scope, first: MergeInput, second: MergeInput): void {
  if (first.flat.key === second.flat.key) return;
  const location = second.location ?? first.location ?? region.location;
  const shapes = describeMismatch(first.flat, second.flat);
  const isLoop = region.kind === "loop";
  const summary = isLoop
    ? `a loop changes the type of ${place.name}`
    : `a branch assigns different types to ${place.name}`;
  const [earlier, shape] =
    second.location === undefined ? [place.origin, second.flat] : [first.location ?? place.origin, first.flat];
  const notes = [
    { text: `it is ${describeKey(shape)} from here`, location: earlier },
    { text: `in this traced ${region.kind}`, location: region.location },
  ];
  throw new KetraceError(isLoop ? "carry-mismatch" : "branch-mismatch", `${summary}: ${shapes}`, {
    location,
    notes: notes.filter((note) => note.location?.position !== undefined),
    help: "keep one type on every path; undefined, qubits and arrays of run-time length cannot stand beside another type, and a loop may leave only a few strings",
  });
}

/** An operand of a leaf's type, for a path on which nothing reads it. */
export function placeholder(leaf: Leaf, place: MutablePlace, region: Scope): Operand {
  const type = leafType(leaf);
  if (type === "qubits") return NO_QUBITS;
  if (isArrayType(type)) return { type, constant: [] };
  if (type !== "qubit") return constant(type === "number" ? 0 : type === "bigint" ? 0n : false);
  throw new KetraceError("branch-mismatch", `${place.name} is a single qubit on some paths, and nothing on others`, {
    location: region.location,
    help: "use the qubit's index, or a slice of one qubit",
  });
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

/** Whether a value is an array or object that is older than the regions. Changes to its contents merge separately. */
export function predates(value: unknown, regions: readonly Scope[]): boolean {
  const scope = typeof value === "object" && value !== null ? allocatedIn(value) : undefined;
  return scope !== undefined && !regions.some((region) => encloses(region, scope));
}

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

/** Registers a copy that replaces `sources`. If one of them is older than its region, none may be changed again. */
export function adopt(
  copy: unknown,
  place: MutablePlace,
  sources: readonly unknown[],
  regions: readonly Scope[],
): unknown {
  if (typeof copy !== "object" || place.kind === "elements") return copy;
  const [held, copies] = [sources.flatMap((source) => [...containersIn(source)]), [...containersIn(copy)]];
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
  if (copy instanceof Register) linkCopy(markStandIn(copy, sources), sources);
  for (const source of older) aliased.set(source, regions[0]);
  return copy;
}
