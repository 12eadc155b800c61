import { getOrCreate } from "../../support/memoize.js";
import { sliceBound } from "../checks.js";
import type { Value } from "../values.js";

/**
 * A range of the qubits of a *root*: an allocation, a value from outside, or the result of an op that creates qubits in
 * a way that the analysis cannot follow.
 */
export interface Span {
  readonly root: Value;
  readonly start: number;
  /** Exclusive. It is infinite for the rest of a root whose size is known only at run time. */
  readonly end: number;
  /** Whether it is every qubit of the range, in order. Otherwise it is an unknown part of the range. */
  readonly exact: boolean;
  /** Whether the root may end before `end`, which makes the span shorter than its range. */
  readonly clamped: boolean;
  /** Set if a run-time value decides which root is meant, and not only which part of it. */
  readonly chosen?: true;
}

export function rootsOf(spans: readonly Span[]): Value[] {
  return [...new Set(spans.map(({ root }) => root))];
}

/** An unknown part of the spans. */
export const somePartOf = (spans: readonly Span[]): Span[] => spans.map((span) => ({ ...span, exact: false }));

/** An unknown part of the spans, whose root is also chosen at run time. */
export const someChoiceOf = (spans: readonly Span[]): Span[] =>
  joinSpans(spans.map((span) => ({ ...span, exact: false, chosen: true })));

const keyOf = ({ root, start, end, clamped, chosen }: Span): string =>
  `${root.id} ${start} ${end} ${clamped} ${chosen}`;

/** Whether two lists are certain to name the same qubits in the same order. */
export function sameSpans(left: readonly Span[], right: readonly Span[]): boolean {
  const same = (span: Span, other: Span): boolean => span.exact && other.exact && keyOf(span) === keyOf(other);
  return left.length === right.length && left.every((span, index) => same(span, right[index]));
}

/** Merges adjacent exact spans and drops repeated inexact ones, which would double the list at every reshaping. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  const inexact = new Set<string>();
  for (const span of spans) {
    const last = joined.at(-1);
    if (last?.root === span.root && last.exact && span.exact && last.end === span.start)
      joined[joined.length - 1] = { ...span, start: last.start };
    else if (span.exact || !inexact.has(keyOf(span))) joined.push(span);
    if (!span.exact) inexact.add(keyOf(span));
  }
  return joined;
}

/** The qubits that a `slice` selects. A bound that is known only at run time is NaN. */
export function sliceSpans(spans: readonly Span[], from: number, to: number): Span[] {
  // Counting from the start needs the length of every span but the last. Counting from the end needs that one too.
  const isCountable = spans.every(({ exact, clamped }, index) => exact && (!clamped || index === spans.length - 1));
  const isKnown = (bound: number): boolean => Math.floor(bound) === bound && (bound >= 0 || !spans.at(-1)?.clamped);
  if (!isCountable || !isKnown(from) || !isKnown(to)) return somePartOf(spans);
  const size = spans.reduce((sum, { start, end }) => sum + end - start, 0);
  let first = sliceBound(from, size);
  let last = sliceBound(to, size);
  const selected: Span[] = [];
  for (const span of spans) {
    const start = span.start + Math.max(first, 0);
    const end = Math.min(span.end, span.start + last);
    if (start < end) selected.push({ root: span.root, start, end, exact: true, clamped: span.clamped });
    first -= span.end - span.start;
    last -= span.end - span.start;
  }
  return selected;
}

export function overlap(left: Span, right: Span): boolean {
  return left.root === right.root && left.start < right.end && right.start < left.end;
}

const isNonEmpty = ({ start, end }: Span): boolean => start < end;

function subtract(span: Span, other: Span): Span[] {
  if (!overlap(span, other)) return [span];
  const before = { ...span, end: other.start };
  return [before, { ...span, start: other.end }].filter(isNonEmpty);
}

/** A set of qubits, indexed by root. */
export class SpanSet {
  private readonly byRoot = new Map<Value, Span[]>();

  constructor(spans: Iterable<Span> = []) {
    for (const span of spans) this.add(span);
  }

  /** Returns whether the set grew. */
  add(span: Span): boolean {
    if (this.covers(span)) return false;
    const spans = getOrCreate(this.byRoot, span.root, () => []);
    const last = spans.at(-1);
    // Adjacent qubits are merged into one span, or a long register would make every query slow.
    if (last !== undefined && last.start <= span.end && span.start <= last.end) {
      spans[spans.length - 1] = { ...last, start: Math.min(last.start, span.start), end: Math.max(last.end, span.end) };
    } else {
      spans.push(span);
    }
    return true;
  }

  readonly overlaps = (span: Span): boolean => this.byRoot.get(span.root)?.some((own) => overlap(own, span)) ?? false;

  readonly covers = (span: Span): boolean => this.without(span).length === 0;

  /** The parts of a span that are not in the set. */
  without(span: Span): Span[] {
    let parts = isNonEmpty(span) ? [span] : [];
    for (const own of this.byRoot.get(span.root) ?? []) parts = parts.flatMap((part) => subtract(part, own));
    return parts;
  }

  /** The parts of a span that are in the set. */
  within(span: Span): Span[] {
    const overlapping = this.byRoot.get(span.root)?.filter((own) => overlap(own, span)) ?? [];
    return overlapping.map(({ start, end }) => ({
      ...span,
      start: Math.max(start, span.start),
      end: Math.min(end, span.end),
    }));
  }

  get spans(): Span[] {
    return [...this.byRoot.values()].flat();
  }
}
