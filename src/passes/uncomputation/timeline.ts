import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { overlap, type Span } from "../../ir/analysis/spans.js";
import type { Op } from "../../ir/program.js";
import type { Operand, Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { getOrCreate } from "../../support/memoize.js";
import { usageOf, type Usage } from "./usage.js";

/** An op at its place in a region. One that is moved is removed, and added again at the end. */
export interface Step {
  op: Op;
  /** A whole number, unless the step was inserted before another. */
  readonly position: number;
  readonly usage: Usage;
  /** Whether uncomputation put it there. */
  readonly added: boolean;
  removed: boolean;
}

interface Access {
  readonly step: Step;
  readonly span: Span;
}

/** The accesses of one kind to one root, in order. Those to a single qubit are also listed by its index. */
class Accesses {
  private readonly all: Access[] = [];
  private readonly wide: Access[] = [];
  private readonly single = new Map<number, Access[]>();

  add(access: Access): void {
    const { start, end } = access.span;
    for (const list of [this.all, end - start === 1 ? getOrCreate(this.single, start, () => []) : this.wide]) {
      const { position } = access.step;
      if (list.length === 0 || list.at(-1)!.step.position <= position) list.push(access);
      else list.splice(indexAfter(list, position), 0, access);
    }
  }

  /** Visits the steps that touch `span` at positions after `after`, up to `until`. */
  visit(span: Span, after: number, until: number, visitor: (step: Step) => void): void {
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

  /** Some steps, among which is the first to touch `span` after a position. */
  earliest(span: Span, after: number): Step[] {
    return this.listsFor(span).flatMap((list) => {
      for (let index = indexAfter(list, after); index < list.length; index++)
        if (!list[index].step.removed && overlap(list[index].span, span)) return [list[index].step];
      return [];
    });
  }

  private listsFor({ start, end }: Span): Access[][] {
    return end - start === 1 ? [this.wide, this.single.get(start) ?? []] : [this.all];
  }
}

function indexAfter(list: readonly Access[], position: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].step.position > position) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The inputs of a step, which must stay as they were after its position. */
export interface Seed {
  readonly spans: readonly Span[];
  readonly after: number;
}

/** The distance between inserted steps. The least is well above the rounding of a position. */
const SPACING = { usual: 2 ** -12, least: 2 ** -26 };

/** A region's ops in order, indexed by the qubits and values that they use, so that no question scans them all. */
export class Timeline {
  /** For each whole position: the steps inserted before it, and then its own. */
  private readonly groups: Step[][] = [];
  private readonly accesses = { reads: new Map<Value, Accesses>(), writes: new Map<Value, Accesses>() };
  private readonly readers = new Map<Operand, Step[]>();

  constructor(private readonly references: QubitReferences) {}

  /** The position of the next step to be added. */
  get end(): number {
    return this.groups.length;
  }

  /** The steps from a position on, with those inserted before it. */
  from(position: number): Step[] {
    return this.groups.slice(Math.ceil(position)).flatMap((group) => group.filter(({ removed }) => !removed));
  }

  add(op: Op, added: boolean): Step {
    const step = this.index(op, this.end, added);
    this.groups.push([step]);
    return step;
  }

  /** Puts ops just before a step. Gives false if no positions are left there. */
  insert(ops: readonly Op[], next: Step): boolean {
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

  private index(op: Op, position: number, added: boolean): Step {
    const step = { op, position, usage: usageOf(op, this.references), added, removed: false };
    for (const kind of ["reads", "writes"] as const) {
      for (const span of step.usage[kind])
        getOrCreate(this.accesses[kind], span.root, () => new Accesses()).add({ step, span });
    }
    for (const value of valuesReadBy(op)) getOrCreate(this.readers, value, () => []).push(step);
    return step;
  }

  /** The first step that writes the qubits of any seed after its position. */
  firstWriteTo(seeds: readonly Seed[]): Step | undefined {
    const writes = seeds.flatMap(({ spans, after }) =>
      spans.flatMap((span) => this.accesses.writes.get(span.root)?.earliest(span, after) ?? []),
    );
    return inOrder(writes)[0];
  }

  writersOf(spans: readonly Span[]): Step[] {
    return this.stepsOn(spans, ["writes"]);
  }

  usersOf(spans: readonly Span[]): Step[] {
    return this.stepsOn(spans, ["reads", "writes"]);
  }

  private stepsOn(spans: readonly Span[], kinds: readonly ("reads" | "writes")[]): Step[] {
    const steps = new Set<Step>();
    for (const kind of kinds)
      for (const span of spans)
        this.accesses[kind].get(span.root)?.visit(span, -1, Infinity, (step) => steps.add(step));
    return inOrder(steps);
  }

  /**
   * The steps that write some qubits after a position, and all that must stay after those, in order.
   * Each is given with the write that it stems from. A write by a `harmless` step starts nothing.
   */
  dependents(seeds: readonly Seed[], first: readonly Step[] = [], harmless?: ReadonlySet<Step>): Map<Step, Step> {
    const causes = new Map(first.map((step) => [step, step]));
    const scannedFrom = new Map<string, number>();
    const scan = (kind: "reads" | "writes", span: Span, after: number, cause?: Step): void => {
      const skipped = cause === undefined ? harmless : undefined;
      const key = `${kind} ${span.root.id} ${span.start} ${span.end} ${skipped === undefined}`;
      const until = scannedFrom.get(key) ?? Infinity;
      if (after >= until) return;
      scannedFrom.set(key, after);
      this.accesses[kind]
        .get(span.root)
        ?.visit(span, after, until, (step) => skipped?.has(step) || getOrCreate(causes, step, () => cause ?? step));
    };
    for (const { spans, after } of seeds) for (const span of spans) scan("writes", span, after);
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

function inOrder(steps: Iterable<Step>): Step[] {
  return [...steps].sort((left, right) => left.position - right.position);
}
