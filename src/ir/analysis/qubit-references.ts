import { getOrCreate, memoize } from "../../support/memoize.js";
import type { Op, OpOf, Region } from "../program.js";
import { isConstant, isQuantumType, literalNumber, quantumAmong, type Operand, type Value } from "../values.js";
import { forEachOp, valuesReadBy } from "../walk.js";
import { joinSpans, sameSpans, sliceSpans, someChoiceOf, somePartOf, type Span } from "./spans.js";
import { isLoop, sourcesOf } from "./value-flow.js";

/**
 * The compiler's one alias analysis: which qubits each reference in a routine may name, as spans of roots. Two
 * allocations never share a qubit. A value whose op has not been given to `define` is a root from outside, and such
 * roots may share qubits with each other or hold one twice.
 */
export class QubitReferences {
  private readonly definitions = new Map<Operand, Op>();
  /** For each parameter of a region, the op that has the region. */
  private readonly owners = new Map<Operand, Op>();
  private readonly known = new Map<Operand, readonly Span[]>();
  private readonly environments: Op[] = [];

  constructor(ops: readonly Op[] = []) {
    for (const op of ops) this.define(op);
  }

  /** Records the values of an op and of its regions. A later definition of a value replaces an earlier one. */
  define(op: Op): void {
    for (const { parameters, ops } of op.regions) {
      for (const parameter of parameters) this.owners.set(parameter, op);
      for (const inner of ops) this.define(inner);
    }
    if (op.regions.length > 0 && op.name !== "cond" && !isLoop(op)) this.environments.push(op);
    for (const result of op.results) {
      this.definitions.set(result, op);
      // Resolving references in order keeps a long chain of them from becoming a deep recursion.
      const isDerived = op.regions.length === 0 && op.name !== "allocate" && isQuantumType(result.type);
      if (isDerived) this.known.set(result, this.follow(result, op));
      else this.known.delete(result);
    }
  }

  definitionOf(operand: Operand): Op | undefined {
    return this.definitions.get(operand);
  }

  /** The qubits that a reference may name, in order. For a tape, those that may be on it. */
  readonly spansOf = (operand: Operand): readonly Span[] =>
    isConstant(operand) ? [] : getOrCreate(this.known, operand, () => this.follow(operand, this.originOf(operand)));

  /** The span of all the qubits of a root. */
  readonly whole = (root: Value): Span => {
    const op = this.definitions.get(root);
    const size = op?.name === "allocate" ? literalNumber(op.operands[0]) : root.type === "qubit" ? 1 : undefined;
    return { root, start: 0, end: size ?? Infinity, exact: true, clamped: size === undefined };
  };

  /** Whether the range of a span is that of its whole root. */
  isWhole({ root, start, end }: Span): boolean {
    return start === 0 && end === this.whole(root).end;
  }

  /** The root that an operand is an alias of, with all its qubits in order, if there is one. */
  wholeRoot(operand: Operand): Value | undefined {
    const spans = this.spansOf(operand);
    const isAlias = spans.length === 1 && spans[0].exact && this.isWhole(spans[0]);
    return isAlias && spans[0].root.type === operand.type ? spans[0].root : undefined;
  }

  /** The qubits that a `qubit` or `slice` op selects from its register. */
  selectedBy({ name, operands }: Op): readonly Span[] {
    const from = literalNumber(operands[1]) ?? NaN;
    const to = name === "slice" ? (literalNumber(operands[2]) ?? NaN) : from + 1 || Infinity;
    const spans = sliceSpans(this.spansOf(operands[0]), from, to);
    // A slice is clamped to its register, whereas a `qubit` op fails unless its qubit exists.
    return name === "qubit" && spans[0]?.clamped ? spans.map((span) => ({ ...span, clamped: false })) : spans;
  }

  private originOf(value: Value): Op | undefined {
    const op = this.owners.get(value) ?? this.definitions.get(value);
    // While a program is traced, an environment gains a result whenever one of its values is first used after it.
    return op ?? this.environments.findLast(({ results }) => results.includes(value));
  }

  private follow(value: Value, op: Op | undefined): readonly Span[] {
    if (op === undefined || op.name === "allocate") return [this.whole(value)];
    const { name, operands } = op;
    if (name === "join") return joinSpans(operands.flatMap(this.spansOf));
    if (name === "call") return this.followCall(op, value);
    if (name === "qubit" || name === "slice") return this.selectedBy(op);
    // The only operator on references is `select`. Each trial of a `rus` allocates its own qubits.
    const sources = name === "math" ? operands.slice(1) : name === "rus" ? [] : sourcesOf(op, value);
    if (sources.length === 0) return this.anyQubitOf(op, value);
    const [first, second] = sources.map(this.spansOf);
    const isCertain = sources.length === 1 || sources[0] === sources[1] || sameSpans(first, second);
    return isCertain ? first : someChoiceOf([...first, ...second]);
  }

  private followCall(op: OpOf<"call">, result: Value): readonly Span[] {
    const { body } = op.attributes.callee;
    const inner = qubitReferencesOf(body);
    const [yielded] = sourcesOf(op, result);
    const spans = inner.spansOf(yielded);
    const positions = spans.map(({ root }) => body.parameters.indexOf(root));
    if (positions.includes(-1)) return this.anyQubitOf(op, result);
    const passed = positions.flatMap((position) => this.spansOf(op.operands[position]));
    if (inner.wholeRoot(yielded)) return passed;
    return spans.some(({ chosen }) => chosen) ? someChoiceOf(passed) : somePartOf(passed);
  }

  /** Any qubit that the op reads or creates. Its first quantum result is the root of all those that it creates. */
  private anyQubitOf(op: Op, value: Value): Span[] {
    const read = valuesReadBy(op).filter(({ type }) => isQuantumType(type) || type === "tape");
    const [root = value] = quantumAmong(op.results);
    const created = { root, start: 0, end: Infinity, exact: false, clamped: true };
    return [created, ...someChoiceOf(read.flatMap(this.spansOf))];
  }
}

/** The references in a routine's body, whose parameters are roots. It is shared, so do not call `define` on it. */
export const qubitReferencesOf: (body: Region) => QubitReferences = memoize(
  ({ ops }: Region) => new QubitReferences(ops),
);

/** Whether an op builds a reference directly, without a region or a call. */
export function buildsReference({ name }: Op): boolean {
  return name === "allocate" || name === "qubit" || name === "slice" || name === "join";
}

/** One particular qubit of an allocation. Two values name the same one exactly when they map to the same object. */
export interface FixedQubit {
  /** The result of the `allocate` op. */
  readonly allocation: Value;
  readonly index: number;
  /** Whether the allocation is known to be large enough, so that the `qubit` op cannot fail. */
  readonly inRange: boolean;
}

/** A join of more spans than this is not followed, which keeps the cost linear on a chain of joins. */
const MAX_JOINED_SPANS = 32;

/**
 * The results of a region's `qubit` ops, at any depth, that are fixed qubits. Any other may alias any qubit at all.
 * The map is not cached, because it would be kept for every stage of a program that is still alive.
 */
export function fixedQubitsIn(body: Region): ReadonlyMap<Operand, FixedQubit> {
  const references = new QubitReferences();
  const fixed = new Map<Operand, FixedQubit>();
  const byAllocation = new Map<Value, FixedQubit[]>();
  const fix = (qubit: Value, { operands, results }: Op, index: number): void => {
    const [allocation] = results;
    const qubits = getOrCreate(byAllocation, allocation, () => []);
    fixed.set(qubit, (qubits[index] ??= { allocation, index, inRange: index < (literalNumber(operands[0]) ?? 0) }));
  };
  const isLong = ({ operands }: Op): boolean =>
    operands.length > MAX_JOINED_SPANS || operands.flatMap(references.spansOf).length > MAX_JOINED_SPANS;
  forEachOp(body, (op) => {
    if (!buildsReference(op) || (op.name === "join" && isLong(op))) return;
    // Most ops of a flat circuit select one qubit. Those are not recorded, so in a join each counts as a root.
    if (op.name !== "qubit") return references.define(op);
    const source = references.definitionOf(op.operands[0]);
    const index = literalNumber(op.operands[1]) ?? NaN;
    if (source === undefined || !Number.isSafeInteger(index)) return;
    // Nearly all of them index an allocation directly, which needs no spans.
    if (source.name === "allocate" && index >= 0) return fix(op.results[0], source, index);
    const [span] = references.selectedBy(op);
    const allocation = span?.exact ? references.definitionOf(span.root) : undefined;
    if (allocation !== undefined) fix(op.results[0], allocation, span.start);
  });
  return fixed;
}
