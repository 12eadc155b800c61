import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { overlap, type Span } from "../../ir/analysis/spans.js";
import type { Op } from "../../ir/program.js";
import type { Operand, Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { getOrCreate } from "../../support/memoize.js";
import { usageOf, type QubitUsage } from "./usage.js";

/** An op at its position in a region: a *step*. To move one, it is marked as removed and added again at the end. */
export interface ScheduledOp {
  op: Op;
  /** A whole number, unless the step was inserted before another. */
  readonly position: number;
  readonly usage: QubitUsage;
  /** Whether uncomputation put it there. */
  readonly added: boolean;
  removed: boolean;
}

interface SpanAccess {
  readonly step: ScheduledOp;
  readonly span: Span;
}

/** The accesses of one kind to one root, in order. Those to a single qubit are also listed by its index. */
class AccessList {
  private readonly all: SpanAccess[] = [];
  private readonly wide: SpanAccess[] = [];
  private readonly single = new Map<number, SpanAccess[]>();

  add(access: SpanAccess): void {
    const { start, end } = access.span;
    for (const list of [this.all, end - start === 1 ? getOrCreate(this.single, start, () => []) : this.wide]) {
      const { position } = access.step;
      if (list.length === 0 || list.at(-1)!.step.position <= position) list.push(access);
      else list.splice(indexAfter(list, position), 0, access);
    }
  }

  /** Visits the steps that touch `span` at positions after `after`, up to `until`. */
  visit(span: Span, after: number, until: number, visitor: (step: ScheduledOp) => void): void {
    for (const list of this.listsFor(span)) {
      // Removed steps are dropped on the way, or each move of a step would slow every later visit.
      let kept = indexAfter(list, after);
      let next = kept;
      for (; next < list.length && list[next].step.position <= until; next++) {
        const access = list[next];
        if (access.step.removed) continue;
        list[kept++] = access;
        if (overlap(access.span, span)) visitor(access.step);
      }
      if (kept < next) list.splice(kept, next - kept);
    }
  }

  /** Returns candidates that include the first step to touch `span` after a position. */
  earliest(span: Span, after: number): ScheduledOp[] {
    return this.listsFor(span).flatMap((list) => {
      for (let index = indexAfter(list, after); index < list.length; index++)
        if (!list[index].step.removed && overlap(list[index].span, span)) return [list[index].step];
      return [];
    });
  }

  private listsFor({ start, end }: Span): SpanAccess[][] {
    return end - start === 1 ? [this.wide, this.single.get(start) ?? []] : [this.all];
  }
}

function indexAfter(list: readonly SpanAccess[], position: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].step.position > position) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The qubits that a step read, which must keep their values after its position until it is undone. */
export interface StepInputs {
  readonly inputs: readonly Span[];
  readonly after: number;
}

/** The distance between inserted steps. The minimum is well above the rounding error of a position. */
const SPACING = { usual: 2 ** -12, least: 2 ** -26 };

/** A region's ops in order, indexed by the qubits and values that they use, so that no query scans them all. */
export class StepList {
  /** For each whole position: the steps inserted before it, and then its own. */
  private readonly groups: ScheduledOp[][] = [];
  private readonly accesses = { reads: new Map<Value, AccessList>(), writes: new Map<Value, AccessList>() };
  private readonly readers = new Map<Operand, ScheduledOp[]>();

  constructor(private readonly references: QubitReferences) {}

  /** The position of the next step to be added. */
  get end(): number {
    return this.groups.length;
  }

  /** The steps from a position on, with those inserted before it. */
  from(position: number): ScheduledOp[] {
    return this.groups.slice(Math.ceil(position)).flatMap((group) => group.filter(({ removed }) => !removed));
  }

  add(op: Op, added: boolean): ScheduledOp {
    const step = this.index(op, this.end, added);
    this.groups.push([step]);
    return step;
  }

  /** Inserts ops just before a step. Returns false if no positions are left there. */
  insert(ops: readonly Op[], next: ScheduledOp): boolean {
    const whole = Math.ceil(next.position);
    const group = this.groups[whole];
    const index = group.lastIndexOf(next);
    const previous = group[index - 1]?.position ?? whole - 1;
    const spacing = Math.min((next.position - previous) / (ops.length + 1), SPACING.usual);
    if (spacing < SPACING.least) return false;
    const steps = ops.map((op, count) => this.index(op, previous + (count + 1) * spacing, true));
    this.groups[whole] = group.slice(0, index).concat(steps, group.slice(index));
    return true;
  }

  private index(op: Op, position: number, added: boolean): ScheduledOp {
    const step = { op, position, usage: usageOf(op, this.references), added, removed: false };
    for (const kind of ["reads", "writes"] as const) {
      for (const span of step.usage[kind])
        getOrCreate(this.accesses[kind], span.root, () => new AccessList()).add({ step, span });
    }
    for (const value of valuesReadBy(op)) getOrCreate(this.readers, value, () => []).push(step);
    return step;
  }

  /** The first step that overwrites any of the inputs. */
  firstWriteTo(reads: readonly StepInputs[]): ScheduledOp | undefined {
    const writes = reads.flatMap(({ inputs, after }) =>
      inputs.flatMap((span) => this.accesses.writes.get(span.root)?.earliest(span, after) ?? []),
    );
    return inOrder(writes)[0];
  }

  writersOf(spans: readonly Span[]): ScheduledOp[] {
    return this.stepsOn(spans, ["writes"]);
  }

  usersOf(spans: readonly Span[]): ScheduledOp[] {
    return this.stepsOn(spans, ["reads", "writes"]);
  }

  private stepsOn(spans: readonly Span[], kinds: readonly ("reads" | "writes")[]): ScheduledOp[] {
    const steps = new Set<ScheduledOp>();
    for (const kind of kinds)
      for (const span of spans)
        this.accesses[kind].get(span.root)?.visit(span, -1, Infinity, (step) => steps.add(step));
    return inOrder(steps);
  }

  /**
   * The steps that overwrite any of the inputs, and all the steps that must stay after those, in order. Each maps to
   * the write that caused it to be listed. Writes by the `disjoint` steps are ignored.
   */
  dependents(
    reads: readonly StepInputs[],
    first: readonly ScheduledOp[] = [],
    disjoint?: ReadonlySet<ScheduledOp>,
  ): Map<ScheduledOp, ScheduledOp> {
    const causes = new Map(first.map((step) => [step, step]));
    const scannedFrom = new Map<string, number>();
    const scan = (kind: "reads" | "writes", span: Span, after: number, cause?: ScheduledOp): void => {
      const skipped = cause === undefined ? disjoint : undefined;
      const key = `${kind} ${span.root.id} ${span.start} ${span.end} ${skipped === undefined}`;
      const until = scannedFrom.get(key) ?? Infinity;
      if (after >= until) return;
      scannedFrom.set(key, after);
      this.accesses[kind]
        .get(span.root)
        ?.visit(span, after, until, (step) => skipped?.has(step) || getOrCreate(causes, step, () => cause ?? step));
    };
    for (const { inputs, after } of reads) for (const span of inputs) scan("writes", span, after);
    for (const [{ op, usage, position }, cause] of causes) {
      for (const span of usage.writes) scan("reads", span, position, cause);
      for (const span of [...usage.reads, ...usage.writes]) scan("writes", span, position, cause);
      for (const result of op.results) {
        for (const reader of this.readers.get(result) ?? [])
          if (!reader.removed) getOrCreate(causes, reader, () => cause);
      }
    }
    return new Map(inOrder(causes.keys()).map((step) => [step, causes.get(step)!]));
  }
}

function inOrder(steps: Iterable<ScheduledOp>): ScheduledOp[] {
  return [...steps].sort((left, right) => left.position - right.position);
}
