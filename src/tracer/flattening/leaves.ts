import type { Known } from "../../ir/analysis/known-values.js";
import { isArrayType, type Operand, type Scalar, type Type } from "../../ir/values.js";
import type { ValueReference } from "../core/scope.js";
import {
  arrayTypeOf,
  classicalOperand,
  holdsTracer,
  LazyValue,
  scalarTypeOf,
  traced,
  tracedArray,
} from "../core/traced.js";
import type { Traced } from "../core/traced.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { Register } from "../variables/register.js";

/** A part of a JavaScript value that crosses the boundary of a region as one IR value. */
export type Leaf = Scalar | Traced | readonly (Scalar | Traced)[] | Qubit | Qubits;

export function isQuantumLeaf(value: unknown): value is Qubit | Qubits {
  return value instanceof Qubit || value instanceof Qubits;
}

export function isQuantumValue(value: unknown): value is Qubit | Qubits | Register {
  return isQuantumLeaf(value) || value instanceof Register;
}

export function leafType(leaf: Leaf): Type {
  if (isQuantumLeaf(leaf)) return leaf instanceof Qubit ? "qubit" : "qubits";
  return scalarTypeOf(leaf) ?? arrayTypeOf(leaf)!;
}

export function leafOperand(leaf: Leaf): Operand {
  return isQuantumLeaf(leaf) ? leaf.read() : classicalOperand(leaf);
}

export function sameLeaf(left: Leaf, right: Leaf): boolean {
  if (!Array.isArray(left) || !Array.isArray(right)) return Object.is(left, right);
  return left.every((element, index) => Object.is(element, right[index]));
}

/** What the trace knows of a leaf: a classical one's value, and the size of qubits. */
export function knownOf(leaf: Leaf): Known {
  if (isQuantumLeaf(leaf)) return leaf instanceof Qubit ? 1 : knownOf(leaf.size);
  return holdsTracer(leaf) ? undefined : (leaf as Scalar | Scalar[]);
}

/** The size that two lists of qubits are both known to have. */
export function sharedSize(left: Leaf, right: Leaf): Known {
  return left instanceof Qubits && knownOf(left) === knownOf(right) ? knownOf(left) : undefined;
}

/** The leaf that stands for `reference`, shaped like `model`. */
export function wrapLeaf(reference: ValueReference, model: Leaf, known?: Known): Leaf {
  const { type } = reference.value;
  if (type === "qubit") return new Qubit(new LazyValue(reference));
  if (type === "qubits") {
    const owner = { name: (model as Qubits).owner?.name ?? "qubits", deleted: false };
    return new Qubits(reference, known as number | undefined, owner);
  }
  if (known !== undefined) return known as Leaf;
  return isArrayType(type)
    ? (tracedArray(reference, Array.isArray(model) ? model.length : undefined) as Leaf)
    : traced<Traced>(reference);
}
