import type { Datum, Scalar } from "../../../ir/values.js";
import { isLiteral, literal, literalOf, type FlatTerm } from "../circuit/terms.js";

/**
 * What an IR value holds during an export. A scalar is a term, and a qubit is its wire. An array or a register is a
 * list of those, and a tape is empty or the pair of its top and its rest. So only terms, never shapes, vary at run
 * time.
 */
export type PartialValue = FlatTerm | readonly PartialValue[];

export type Values = readonly PartialValue[];

export function isTerm(value: PartialValue): value is FlatTerm {
  return !Array.isArray(value);
}

export function fromDatum(datum: Datum): PartialValue {
  return typeof datum === "object" ? ((datum ?? []) as Scalar[]).map(literal) : literal(datum);
}

export function isFixed(value: PartialValue): boolean {
  return isTerm(value) ? isLiteral(value) : value.every(isFixed);
}

/**
 * For a list that is empty on some paths, the condition on which it is not. An early `return` of a variable leaves
 * such a list, and a later branch makes it whole again.
 */
export const presenceOf = new WeakMap<PartialValue, FlatTerm>();

const tapes = new WeakSet<object>();

export function isTape(value: PartialValue): boolean {
  return tapes.has(value);
}

export function pushed(top: PartialValue, rest: PartialValue): PartialValue {
  const tape = [top, rest];
  tapes.add(tape);
  return tape;
}

/** A placeholder of the same shape that depends on nothing. */
function filler(value: PartialValue): PartialValue {
  if (!isTerm(value)) return value.map(filler);
  return isLiteral(value) ? value : literalOf(value.type, value.range.integer ? value.range.min : 0);
}

/**
 * Combines two values term by term, or returns undefined if their shapes differ. With `padsTapes`, the shorter of two
 * tapes is padded at its bottom, which its own path never pops.
 */
export function zip(
  left: PartialValue,
  right: PartialValue,
  combine: (left: FlatTerm, right: FlatTerm) => FlatTerm,
  padsTapes = false,
): PartialValue | undefined {
  if (left === right) return left;
  if (isTerm(left) || isTerm(right))
    return isTerm(left) && isTerm(right) && left.type === right.type ? combine(left, right) : undefined;
  const areTapes = isTape(left) || isTape(right);
  const [first, second] = [left, right].map((side, at) =>
    areTapes && padsTapes && side.length === 0 ? (filler(at === 0 ? right : left) as PartialValue[]) : side,
  );
  if (first.length !== second.length) return undefined;
  const parts = first.map((part, index) => zip(part, second[index], combine, padsTapes)!);
  if (parts.includes(undefined as never)) return undefined;
  return areTapes ? pushed(parts[0], parts[1]) : parts;
}
