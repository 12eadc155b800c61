import type { OperatorName } from "../../../ir/operators.js";
import type { Op } from "../../../ir/program.js";
import type { Scalar, ScalarType } from "../../../ir/values.js";

/** What is proved of a value. Its bounds are both finite, or both infinite, and only then may it be NaN. */
export interface Range {
  /** Whether it is a safe integer, on which 64-bit arithmetic agrees with JavaScript's. */
  readonly integer: boolean;
  readonly min: number;
  readonly max: number;
}

export const ANY: Range = { integer: false, min: -Infinity, max: Infinity };
export const BIT: Range = { integer: true, min: 0, max: 1 };

/** The least range that holds these bounds. */
export function spanning(integer: boolean, ...bounds: number[]): Range {
  if (!bounds.every(Number.isFinite)) return ANY;
  return { integer: integer && bounds.every(Number.isSafeInteger), min: Math.min(...bounds), max: Math.max(...bounds) };
}

export function hull(left: Range, right: Range): Range {
  return spanning(left.integer && right.integer, left.min, left.max, right.min, right.max);
}

export function contains(outer: Range, inner: Range): boolean {
  return outer.min <= inner.min && inner.max <= outer.max && (inner.integer || !outer.integer);
}

/** The bounds of a wide bigint are rounded, so they prove nothing. */
export function rangeFor(type: ScalarType, range: Range): Range {
  return type === "bigint" && !range.integer ? ANY : range;
}

interface Typed {
  readonly type: ScalarType;
  readonly range: Range;
}

export interface Literal extends Typed {
  readonly kind: "literal";
  readonly value: Scalar;
}

/** The outcome of one measurement. */
export interface Bits extends Typed {
  readonly kind: "bits";
  readonly width: number;
  /** The order of the program's measurements. It is infinite for bits that a format adds. */
  readonly serial: number;
}

/** The index of a loop that is kept, or a value that it carries. Unrolling `loop` gets rid of it. */
export interface Variable extends Typed {
  readonly kind: "variable";
  readonly loop: Op;
  /** Whether the arguments fix the loop's number of passes. */
  readonly counted: boolean;
}

export interface Operation extends Typed {
  readonly kind: "operation";
  readonly operator: OperatorName;
  readonly operands: readonly Term[];
}

/** A classical value of the exported program. Terms are pure, so a writer computes each where it is first needed. */
export type Term = Literal | Bits | Variable | Operation;

export function literal(value: Scalar): Literal {
  const type = typeof value as ScalarType;
  return { kind: "literal", type, value, range: rangeFor(type, spanning(true, Number(value))) };
}

/** The literal of `type` that equals an integer. */
export function literalOf(type: ScalarType, integer: number): Literal {
  return literal(type === "boolean" ? integer !== 0 : type === "bigint" ? BigInt(integer) : integer);
}

/** One bit is always a boolean, which every consumer can branch on. */
export function createBits(type: ScalarType, width: number, serial: number = Infinity): Bits {
  const range = rangeFor(type, spanning(true, 0, 2 ** width - 1));
  return { kind: "bits", type: width === 1 ? "boolean" : type, width, range, serial };
}

export function isLiteral(term: Term): term is Literal {
  return term.kind === "literal";
}

export function isOperation<Name extends OperatorName>(
  term: Term,
  operator: Name,
): term is Operation & { readonly operator: Name } {
  return term.kind === "operation" && term.operator === operator;
}

export function sameTerm(left: Term, right: Term): boolean {
  return left === right || (isLiteral(left) && isLiteral(right) && Object.is(left.value, right.value));
}

/** The term under any conversions that keep its integer. */
export function unconverted(term: Term): Term {
  if (term.kind !== "operation" || (term.operator !== "toNumber" && term.operator !== "toBigInt")) return term;
  return term.operands[0].range.integer || term.operands[0].kind === "bits" ? unconverted(term.operands[0]) : term;
}

/** How a format holds a term. A bigint that is not proved small has no form. */
export type Form = "bool" | "int" | "float";

export function formOf({ type, range }: Term): Form {
  return type === "boolean" ? "bool" : range.integer ? "int" : "float";
}

/** Each subterm once, operands first, leaving out what is `done`. An unrolled loop gives chains too deep to recurse on. */
export function subterms(root: Term, done: (term: Term) => boolean = () => false): Term[] {
  const order: Term[] = [];
  const seen = new Set<Term>();
  const stack: [Term, boolean][] = [[root, false]];
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    const [term, expanded] = top;
    if (expanded) order.push(term);
    else if (!seen.has(term) && !done(term)) {
      seen.add(term);
      stack.push([term, true]);
      if (term.kind === "operation") for (const operand of term.operands.toReversed()) stack.push([operand, false]);
    }
  }
  return order;
}

/** The register and the value of a test that is a bit, its negation, or a register's equality to a literal. */
export function plainTest(test: Term): { readonly bits: Bits; readonly value: bigint } | undefined {
  if (test.kind === "bits") return { bits: test, value: 1n };
  if (test.kind !== "operation") return undefined;
  const [bits, value] = test.operands.map(unconverted);
  if (bits.kind !== "bits") return undefined;
  if (test.operator === "not") return { bits, value: 0n };
  const isWhole = test.operator === "eq" && isLiteral(value) && Number.isInteger(Number(value.value));
  return isWhole ? { bits, value: BigInt(value.value) } : undefined;
}

/** Whether a division is safe from a negative zero, which an integer cannot hold. */
export function hasPlainDivisor({ operands: [, { range }] }: Operation): boolean {
  return !range.integer || range.min >= 0 || range.max < 0;
}

/** The form in which two terms are compared. */
export function commonForm([left, right]: readonly Term[]): Form {
  return formOf(left) === formOf(right) ? formOf(left) : "float";
}

export function isExact({ range }: Term): boolean {
  return range.integer;
}
