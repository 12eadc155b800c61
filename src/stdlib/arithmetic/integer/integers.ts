"use ketrace";

import { isTraced, Qubits, requireDistinct, scalarTypeOf } from "../../../api/define-types.js";
import { cx, gateWrap, jrange, x, type BasisMap, type BasisState } from "../../../api/index.js";

/** An operand of a circuit: some qubits, the least significant first, or a classical constant. */
export type IntLike = Qubits | bigint;

/** Whether the last qubit of an operand is a sign, in two's complement. A constant carries its own. */
export interface Sign {
  readonly signed: boolean;
}

/** Returns the value of an operand inside a block's declared meaning. */
export function integerOf(operand: BasisState | bigint, signed: boolean): bigint {
  if (scalarTypeOf(operand) !== undefined) return operand as bigint;
  const { value, size } = operand as BasisState;
  return signed ? value - ((value >> BigInt(size - 1)) << BigInt(size)) : value;
}

/** Returns the values of the registers that a block only reads, which start the result of its declared meaning. */
export function kept(...operands: (BasisState | bigint)[]): bigint[] {
  return operands.flatMap((operand) => (scalarTypeOf(operand) === undefined ? [(operand as BasisState).value] : []));
}

/** Wraps gates in a block that declares what it and its adjoint do to basis states. One map serves for both. */
export function basisBlock<Args extends unknown[]>(
  gates: (...args: Args) => void,
  forward: NoInfer<BasisMap<Args>>,
  backward: NoInfer<BasisMap<Args>> = forward,
): (...args: Args) => void {
  return gateWrap<Args, void>(gates, { meaning: { forward, backward } });
}

/** Fails if an operand that is read shares a qubit with the one that is written, or either with a control. */
export function requireDisjoint(source: IntLike, target: Qubits): void {
  if (source instanceof Qubits) requireDistinct(source, target);
  else requireDistinct(target);
}

/** Truncates or extends the source to a width. It allocates, so call it in the compute step of a conjugation. */
export function resized(source: Qubits, width: number, signed: boolean): Qubits {
  const padding = Qubits.allocate(Math.max(0, width - source.size), "padding");
  if (signed) for (const position of jrange(padding.size)) cx(source.at(-1), padding.at(position));
  return Qubits.join([source.slice(0, width), padding]);
}

/** target ^= floor(source · 2^shift). */
export const copyInto = basisBlock(
  function copy(source: IntLike, shift: number, target: Qubits, { signed }: Sign): void {
    if (!(source instanceof Qubits)) return flipBits(target, source << BigInt(shift));
    const stop = signed ? target.size : Math.min(target.size, source.size + shift);
    for (const position of jrange(Math.max(0, shift), stop)) {
      cx(source.at(Math.min(position - shift, source.size - 1)), target.at(position));
    }
  },
  (source, shift, target, { signed }) => [...kept(source), target.value ^ (integerOf(source, signed) << BigInt(shift))],
);

/** Returns new qubits that hold floor(source · 2^shift). Call it in the compute step of a conjugation. */
export function copyOf(source: IntLike, shift: number, width: number, signed: boolean): Qubits {
  const copy = Qubits.allocate(width, "operand");
  copyInto(source, shift, copy, { signed });
  return copy;
}

/** The low bits of an integer, in two's complement. */
export function lowBits(integer: bigint, width: number): bigint {
  return integer & ~(-1n << BigInt(width));
}

/** Applies X where the two's complement integer has a 1. A known integer is unrolled, so its zeros cost no ops. */
export function flipBits(qubits: Qubits, integer: bigint): void {
  const isFixed = !isTraced(integer) && !isTraced(qubits.size);
  for (const position of isFixed ? Array(qubits.size).keys() : jrange(qubits.size)) {
    if (((integer >> BigInt(position)) & 1n) === 1n) x(qubits.at(position));
  }
}
