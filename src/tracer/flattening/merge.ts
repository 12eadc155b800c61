import { constant, isArrayType, NO_QUBITS, type Operand } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import type { Scope } from "../core/scope.js";
import { allocatedIn, encloses, UNSET, type MutablePlace } from "../heap/places.js";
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

/** Whether a value is an array or object that is older than the regions. Changes to its contents merge separately. */
export function predates(value: unknown, regions: readonly Scope[]): boolean {
  const scope = typeof value === "object" && value !== null ? allocatedIn(value) : undefined;
  return scope !== undefined && !regions.some((region) => encloses(region, scope));
}
