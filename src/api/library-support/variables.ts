import { math } from "../../tracer/core/math.js";
import { isTraced } from "../../tracer/core/traced.js";
import { flatten } from "../../tracer/flattening/flatten.js";
import { isQuantumLeaf, type Leaf } from "../../tracer/flattening/leaves.js";
import { Qubit, Qubits } from "../../tracer/variables/qubits.js";
import { allocate, attach, blankLike, qubitsOf, STATE, type Register } from "../../tracer/variables/register.js";

/** Returns a new variable in |0⟩, with the class and the fields of `model`. */
export function allocateLike<Variable extends Register>(
  model: Variable,
  size: number,
  name: string | undefined,
  genericName: string,
): Variable {
  const variable = blankLike(model);
  allocate(variable, size, name, genericName);
  return variable;
}

/**
 * Turns `blank`, an object of a variable's class, into a variable on element `position` of `whole`, whose elements
 * have `size` qubits each. Without a `whole` it has no qubits, and serves only to encode and decode labels.
 */
export function viewOf(blank: Register, name: string, size: number, whole?: Register, position: number = 0): void {
  if (whole === undefined) return attach(blank, new Qubits(undefined, size), name);
  const slice = qubitsOf(whole).slice(math.mul(position, size), math.mul(math.add(position, 1), size));
  // The start may be a run-time value while the size is known.
  const qubits = isTraced(slice.size) ? new Qubits(slice.source!.fixed, size, undefined, slice.lineage) : slice;
  attach(blank, qubits, name, whole);
}

/** Two variables can share qubits only if they are the same, or if one is a view of some variable. */
export function mayOverlap(left: Register, right: Register): boolean {
  return left === right || left[STATE].whole !== undefined || right[STATE].whole !== undefined;
}

/** The types and sizes of the variables in a value. */
interface ValueShape {
  /** Equal for two values exactly when they differ at most in their dimensions and their qubits. */
  readonly key: string;
  /** The size of each list of qubits, and each field such as an exponent. Any of them may be traced. */
  readonly dimensions: readonly { readonly value: number; readonly isSize: boolean }[];
  /** Builds a value of the same types on new qubits, with these dimensions. */
  allocate(dimensions: readonly number[], name: string): unknown;
}

export function shapeOf(value: unknown): ValueShape {
  const { key, leaves, rebuild } = flatten(value, "static");
  const dimensionOf = (leaf: Leaf): number =>
    leaf instanceof Qubit ? 1 : leaf instanceof Qubits ? leaf.size : (leaf as number);
  const copyOf = (leaf: Leaf, dimension: number, name: string): Leaf => {
    if (!isQuantumLeaf(leaf)) return dimension;
    const qubits = Qubits.allocate(dimension, name);
    return leaf instanceof Qubit ? qubits.at(0) : qubits;
  };
  return {
    key,
    dimensions: leaves.map((leaf) => ({ value: dimensionOf(leaf), isSize: isQuantumLeaf(leaf) })),
    allocate: (dimensions, name) => rebuild(leaves.map((leaf, at) => copyOf(leaf, dimensions[at], name))),
  };
}
