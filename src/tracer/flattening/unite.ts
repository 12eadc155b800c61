// Where two paths leave values of different shapes in one place, both become a union of all those shapes.

import { constant, TRUE, type Scalar, type ScalarType } from "../../ir/values.js";
import { emit } from "../core/emit.js";
import { applyOperator } from "../core/math.js";
import { arrayTypeOf, isTraced, LazyValue, scalarTypeOf, Traced } from "../core/traced.js";
import { hasFieldOfTracer, unionOf } from "../heap/compounds.js";
import type { MutablePlace } from "../heap/places.js";
import { flatten, flattenUnion, type Flat } from "./flatten.js";
import { isQuantumLeaf, type Leaf } from "./leaves.js";

/** Enough for every string of eight bits. Each use of a union traces a path for each option. */
const MAX_OPTIONS = 256;
const MAX_LEAVES = 1024;

const ZEROS: Readonly<Record<ScalarType, Scalar>> = { number: 0, boolean: false, bigint: 0n };

/** A value as a union of more options than it has, and for each of its own options the position among those. */
export interface Widened {
  /** Its first leaf is the position that the value had before. */
  readonly flat: Flat;
  readonly positions: readonly number[];
}

function optionsOf(value: unknown): Map<string, unknown> {
  return new Map((unionOf(value)?.options ?? [value]).map((option) => [flatten(option, "values").key, option]));
}

/** A default value would replace `undefined` with no word to the tracer, and a qubit has no placeholder. */
function canBeOption(option: unknown): boolean {
  const hasPlaceholder = (leaf: Leaf): boolean => !isQuantumLeaf(leaf) && (Array.isArray(leaf) || !arrayTypeOf(leaf));
  return option !== undefined && !hasFieldOfTracer(option) && flatten(option, "values").leaves.every(hasPlaceholder);
}

/** A plain zero would not do, as a union or a text whose leaves are all plain is rebuilt as a plain value. */
function tracedZero(type: ScalarType): Traced {
  const zero = constant(ZEROS[type]);
  return new Traced(type, new LazyValue(() => emit("math", [TRUE, zero, zero], { operator: "select" })[0]));
}

/** A value of an option's shape, for a path on which nothing reads it. */
function placeholderOf(option: unknown): unknown {
  const { leaves, rebuild } = flatten(option, "values");
  const replace = <Part>(part: Part): Part | Traced => (isTraced(part) ? tracedZero(scalarTypeOf(part)!) : part);
  return rebuild(leaves.map((leaf) => (Array.isArray(leaf) ? leaf.map(replace) : replace(leaf))));
}

/** Widens each value to the options of all, which start with those of the first. Returns undefined if that cannot be. */
export function unite(place: MutablePlace, values: readonly unknown[]): Widened[] | undefined {
  const owned = values.map(optionsOf);
  const all = new Map(owned.flatMap((options) => [...options]));
  if (place.kind === "elements" || all.size > MAX_OPTIONS || ![...all.values()].every(canBeOption)) return undefined;
  const keys = [...all.keys()];
  const widened = values.map((value, side): Widened => {
    const own = owned[side];
    const options = Array.from(all, ([key, option]) => (own.has(key) ? own.get(key) : placeholderOf(option)));
    const flat = flattenUnion({ position: unionOf(value)?.position ?? 0, options });
    return { flat, positions: [...own.keys()].map((key) => keys.indexOf(key)) };
  });
  return widened[0].flat.leaves.length > MAX_LEAVES ? undefined : widened;
}

export function keepsPositions({ positions }: Widened): boolean {
  return positions.every((position, index) => position === index);
}

/** The widened value with its new position, which is computed in the current scope. */
export function repositioned(widened: Widened): Flat {
  const { flat, positions } = widened;
  if (keepsPositions(widened)) return flat;
  return { ...flat, leaves: flat.leaves.with(0, applyOperator<Leaf>("element", positions, flat.leaves[0])) };
}
