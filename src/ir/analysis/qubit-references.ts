import { getOrCreate, memoize } from "../../support/memoize.js";
import { sliceBound } from "../checks.js";
import type { Op, Region } from "../program.js";
import { isConstant, isQuantumType, literalNumber, type Operand, type Value } from "../values.js";
import { valuesReadBy } from "../walk.js";
import { isInvariant } from "./known-values.js";

/**
 * Some qubits of a *root*: an allocation, a value from outside, or the result of an op that makes qubits in a way
 * that cannot be followed. An exact span is all of `start` up to `end`; any other is an unknown part of that range.
 */
export interface Span {
  readonly root: Value;
  readonly start: number;
  /** Infinite if the root's size is known only at run time. */
  readonly end: number;
  readonly exact: boolean;
  /** Set where a run decides which root is meant, and not only which part of one. */
  readonly chosen?: true;
}

export function overlap(left: Span, right: Span): boolean {
  return left.root === right.root && left.start < right.end && right.start < left.end;
}

/** A set of qubits, indexed by root. */
export class SpanSet {
  private readonly byRoot = new Map<Value, Span[]>();

  constructor(spans: Iterable<Span> = []) {
    for (const span of spans) this.add(span);
  }

  /** Gives whether the set grew. */
  add(span: Span): boolean {
    if (this.covers(span)) return false;
    const spans = getOrCreate(this.byRoot, span.root, () => []);
    const last = spans.at(-1);
    // A run of neighbouring qubits is kept as one span, or a long register would make every question slow.
    if (last !== undefined && last.start <= span.end && span.start <= last.end) {
      spans[spans.length - 1] = { ...last, start: Math.min(last.start, span.start), end: Math.max(last.end, span.end) };
    } else {
      spans.push(span);
    }
    return true;
  }

  readonly meets = (span: Span): boolean => this.byRoot.get(span.root)?.some((own) => overlap(own, span)) ?? false;

  readonly covers = (span: Span): boolean => this.without(span).length === 0;

  /** The parts of a span that are not in the set. */
  without(span: Span): Span[] {
    return (this.byRoot.get(span.root) ?? []).reduce(
      (parts, own) =>
        parts.flatMap((part) =>
          overlap(own, part)
            ? [
                { ...part, end: own.start },
                { ...part, start: own.end },
              ].filter(({ start, end }) => start < end)
            : [part],
        ),
      span.start < span.end ? [span] : [],
    );
  }

  /** The parts of a span that are in the set. */
  within(span: Span): Span[] {
    const met = this.byRoot.get(span.root)?.filter((own) => overlap(own, span)) ?? [];
    return met.map(({ start, end }) => ({ ...span, start: Math.max(start, span.start), end: Math.min(end, span.end) }));
  }

  get spans(): Span[] {
    return [...this.byRoot.values()].flat();
  }
}

const blurred = (spans: readonly Span[]): Span[] => spans.map((span) => ({ ...span, exact: false }));
const chosenFrom = (spans: readonly Span[]): Span[] => spans.map((span) => ({ ...span, exact: false, chosen: true }));

function sameSpans(left: readonly Span[], right: readonly Span[]): boolean {
  const same = (span: Span, other: Span): boolean =>
    span.exact && other.exact && span.root === other.root && span.start === other.start && span.end === other.end;
  return left.length === right.length && left.every((span, index) => same(span, right[index]));
}

/** Which qubits each reference in one routine may name. */
export class Footprints {
  private readonly definitions = new Map<Operand, Op>();
  /** For a region's parameter: the op that has the region, and the parameter's index from the end. */
  private readonly parameters = new Map<Operand, { op: Op; fromEnd: number }>();
  private readonly known = new Map<Operand, readonly Span[]>();
  private readonly environments: Op[] = [];

  /** Learns an op's values, and those of its regions. A later definition of a value replaces an earlier one. */
  define(op: Op): void {
    for (const { parameters, ops } of op.regions) {
      parameters.forEach((parameter, index) =>
        this.parameters.set(parameter, { op, fromEnd: index - parameters.length }),
      );
      for (const inner of ops) this.define(inner);
    }
    for (const result of op.results) {
      this.definitions.set(result, op);
      this.known.delete(result);
    }
    if (op.regions.length > 0 && op.name !== "cond" && op.name !== "for" && op.name !== "while")
      this.environments.push(op);
    // Resolving them in order keeps a long chain of references from becoming a deep recursion.
    if (op.regions.length === 0) for (const result of op.results) if (isQuantumType(result.type)) this.of(result);
  }

  definitionOf(operand: Operand): Op | undefined {
    return this.definitions.get(operand);
  }

  of(operand: Operand): readonly Span[] {
    return isConstant(operand) ? [] : getOrCreate(this.known, operand, () => this.follow(operand));
  }

  /** The root of which an operand is the whole, in order, if there is one. */
  wholeRoot(operand: Operand): Value | undefined {
    const spans = this.of(operand);
    return spans.length === 1 && spans[0].root.type === operand.type && sameSpans(spans, [this.whole(spans[0].root)])
      ? spans[0].root
      : undefined;
  }

  whole(root: Value): Span {
    const op = this.definitions.get(root);
    const size = op?.name === "allocate" ? literalNumber(op.operands[0]) : root.type === "qubit" ? 1 : undefined;
    return { root, start: 0, end: size ?? Infinity, exact: true };
  }

  private follow(value: Value): readonly Span[] {
    const parameter = this.parameters.get(value);
    // While a program is traced, an environment gains a result whenever one of its values is first used after it.
    const op =
      parameter?.op ??
      this.definitions.get(value) ??
      this.environments.findLast(({ results }) => results.includes(value));
    if (op === undefined || op.name === "allocate") return [this.whole(value)];
    const index = parameter === undefined ? op.results.indexOf(value) : op.results.length + parameter.fromEnd;
    const { operands, regions } = op;
    switch (op.name) {
      case "qubit": {
        const position = literalNumber(operands[1]);
        return this.cut(operands[0], position, position === undefined ? undefined : position + 1 || Infinity);
      }
      case "slice":
        return this.cut(operands[0], literalNumber(operands[1]), literalNumber(operands[2]));
      case "join":
        return joinSpans(operands.flatMap((part) => this.of(part)));
      case "math":
        return this.either(operands[1], operands[2]);
      case "cond":
        return this.either(regions[0].yields[index], regions[1].yields[index]);
      case "conjugate":
        return this.of(parameter === undefined ? regions[1].yields[index] : regions[0].yields.at(parameter.fromEnd)!);
      case "control":
      case "invert":
      case "environment":
        return this.of(regions[0].yields[index]);
      case "for":
      case "while":
        return isInvariant(op, index)
          ? this.of(operands[operands.length - op.results.length + index])
          : this.anything(op);
      case "call": {
        const { body } = op.attributes.callee;
        const inner = footprintsOf(body);
        const spans = inner.of(body.yields[index]);
        const positions = spans.map(({ root }) => body.parameters.indexOf(root));
        if (positions.includes(-1)) return this.anything(op);
        const passed = positions.flatMap((position) => this.of(operands[position]));
        if (inner.wholeRoot(body.yields[index])) return passed;
        return spans.some(({ chosen }) => chosen) ? chosenFrom(passed) : blurred(passed);
      }
      default:
        return this.anything(op);
    }
  }

  /** Any qubit that the op is given, or one of those that it makes, for which its first quantum result stands. */
  private anything(op: Op): Span[] {
    const given = valuesReadBy(op).filter(({ type }) => isQuantumType(type));
    const made = { root: op.results.find(({ type }) => isQuantumType(type))!, start: 0, end: Infinity, exact: false };
    return [made, ...chosenFrom(given.flatMap((value) => this.of(value)))];
  }

  private either(first: Operand, second: Operand): readonly Span[] {
    const [left, right] = [this.of(first), this.of(second)];
    return first === second || sameSpans(left, right) ? left : chosenFrom([...left, ...right]);
  }

  private cut(register: Operand, from: number | undefined, to: number | undefined): readonly Span[] {
    const spans = this.of(register);
    const size = spans.reduce((sum, { start, end }) => sum + end - start, 0);
    const located = spans.every(({ exact, end }, index) => exact && (end < Infinity || index === spans.length - 1));
    const usable = (bound: number | undefined): bound is number =>
      bound !== undefined && Math.floor(bound) === bound && (bound >= 0 || size < Infinity);
    if (!located || !usable(from) || !usable(to)) return blurred(spans);
    let [first, last] = [sliceBound(from, size), sliceBound(to, size)];
    return spans.flatMap((span) => {
      const [start, end] = [span.start + Math.max(first, 0), Math.min(span.end, span.start + last)];
      first -= span.end - span.start;
      last -= span.end - span.start;
      return start < end ? [{ ...span, start, end }] : [];
    });
  }
}

function standsFor(known: Span, span: Span): boolean {
  const { root, start, end, exact, chosen } = known;
  return root === span.root && !exact && start === span.start && end === span.end && chosen === span.chosen;
}

function joinSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans) {
    const last = joined.at(-1);
    if (last?.root === span.root && last.exact && span.exact && last.end === span.start)
      joined[joined.length - 1] = { ...last, end: span.end };
    // Each reshaping at a run-time position joins two slices of the last shape, which would double the list.
    else if (span.exact || !joined.some((other) => standsFor(other, span))) joined.push(span);
  }
  return joined;
}

/** The footprints in a routine's body, whose parameters are roots. */
export const footprintsOf: (body: Region) => Footprints = memoize((body: Region) => {
  const footprints = new Footprints();
  for (const op of body.ops) footprints.define(op);
  return footprints;
});
