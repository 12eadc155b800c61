import type { OperatorName } from "../../../ir/operators.js";
import type { Op } from "../../../ir/program.js";
import type { Scalar, ScalarType } from "../../../ir/values.js";
import { rangeFor, spanning, type ValueRange } from "./ranges.js";

interface Typed {
  readonly type: ScalarType;
  readonly range: ValueRange;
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

/** The index of a loop that is kept, or a value that it carries. Unrolling `loop` eliminates it. */
export interface LoopVariable extends Typed {
  readonly kind: "variable";
  readonly loop: Op;
  /** Whether the arguments fix the loop's number of iterations. */
  readonly counted: boolean;
}

export interface OperationTerm extends Typed {
  readonly kind: "operation";
  readonly operator: OperatorName;
  readonly operands: readonly FlatTerm[];
}

/** What one call to an extern returned. */
export interface ExternResult extends Typed {
  readonly kind: "extern";
}

/** A classical value of the exported program. Terms are pure, so a writer computes each where it is first needed. */
export type FlatTerm = Literal | Bits | LoopVariable | OperationTerm | ExternResult;

export function literal(value: Scalar): Literal {
  const type = typeof value as ScalarType;
  return { kind: "literal", type, value, range: rangeFor(type, spanning(true, Number(value))) };
}

/** The literal of `type` that equals an integer. */
export function literalOf(type: ScalarType, integer: number): Literal {
  return literal(type === "boolean" ? integer !== 0 : type === "bigint" ? BigInt(integer) : integer);
}

/** A single bit always has type boolean, because every consumer can branch on that. */
export function createBits(type: ScalarType, width: number, serial: number = Infinity): Bits {
  const range = rangeFor(type, spanning(true, 0, 2 ** width - 1));
  return { kind: "bits", type: width === 1 ? "boolean" : type, width, range, serial };
}

export function isLiteral(term: FlatTerm): term is Literal {
  return term.kind === "literal";
}

export function isOperation<Name extends OperatorName>(
  term: FlatTerm,
  operator: Name,
): term is OperationTerm & { readonly operator: Name } {
  return term.kind === "operation" && term.operator === operator;
}

export function sameTerm(left: FlatTerm, right: FlatTerm): boolean {
  return left === right || (isLiteral(left) && isLiteral(right) && Object.is(left.value, right.value));
}

/** The term with any conversions removed that preserve its integer value. */
export function unconverted(term: FlatTerm): FlatTerm {
  if (term.kind !== "operation" || (term.operator !== "toNumber" && term.operator !== "toBigInt")) return term;
  return term.operands[0].range.integer || term.operands[0].kind === "bits" ? unconverted(term.operands[0]) : term;
}

/** Lists each subterm that is not `done`, operands first. Unrolling makes chains too deep for recursion. */
export function subterms(root: FlatTerm, done: (term: FlatTerm) => boolean = () => false): FlatTerm[] {
  const order: FlatTerm[] = [];
  const seen = new Set<FlatTerm>();
  const stack: [FlatTerm, boolean][] = [[root, false]];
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
export function plainTest(test: FlatTerm): { readonly bits: Bits; readonly value: bigint } | undefined {
  if (test.kind === "bits") return { bits: test, value: 1n };
  if (test.kind !== "operation") return undefined;
  const [bits, value] = test.operands.map(unconverted);
  if (bits.kind !== "bits") return undefined;
  if (test.operator === "not") return { bits, value: 0n };
  const isWhole = test.operator === "eq" && isLiteral(value) && Number.isInteger(Number(value.value));
  return isWhole ? { bits, value: BigInt(value.value) } : undefined;
}
