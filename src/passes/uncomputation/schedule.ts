import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { SpanSet, type Span } from "../../ir/analysis/spans.js";
import { createOp } from "../../ir/builder.js";
import { hasEffect, prints } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op, OpOf } from "../../ir/program.js";
import type { Operand, Value } from "../../ir/values.js";
import { isInlinableCall, regionsRunBy } from "../../ir/walk.js";
import { Rewriter } from "../core/rewriter.js";
import { withoutPrints } from "../core/without-prints.js";
import { alias, hoistAllocations } from "./hoist-allocations.js";
import { StepList, type ScheduledOp } from "./step-list.js";

/** Hooks for a session, whose program runs while it is being recorded. */
export interface ScheduleObserver {
  /** An op that has already run is left unchanged where possible. */
  hasRun(op: Op): boolean;
  replace(op: Op, replacements: readonly Op[]): void;
}

/** A region's steps while uncomputation rearranges them, and which qubits have been allocated, measured and freed. */
export class Schedule {
  readonly steps: StepList;
  /** The allocations of this region. */
  readonly allocated = new Set<Value>();
  readonly freed = new SpanSet();
  private readonly measured = new SpanSet();
  private lastMeasurement = -1;

  constructor(
    readonly references: QubitReferences,
    readonly observer?: ScheduleObserver,
  ) {
    this.steps = new StepList(references);
  }

  /** `added` marks an op that the program did not have. */
  append(op: Op, added = false): readonly Value[] {
    for (const part of hoistAllocations(op, this.references)) this.place(part, added);
    return op.results;
  }

  /** Moves `later` to the end, after the ops that `insert` appends. */
  postpone(later: readonly ScheduledOp[], insert: () => void): void {
    for (const step of later) this.remove(step);
    insert();
    for (const { op, added } of later) for (const moved of this.unprinted(op, [op])) this.place({ ...moved }, added);
  }

  /**
   * Adds to some steps that will be postponed the later ones that print, so that the prints keep their order. A print
   * never stops an uncomputation, so none is added if that would move a random step, or one that `mustStay`.
   */
  withLaterPrints(moved: ScheduledOp[], mustStay?: (step: ScheduledOp) => boolean): ScheduledOp[] {
    const first = moved.find(({ op }) => prints(op));
    if (first === undefined) return moved;
    const later = this.steps.from(first.position).filter(({ op, position }) => position > first.position && prints(op));
    const all = [...this.steps.dependents([], [...moved, ...later]).keys()];
    const given = new Set(moved);
    const isFixed = (step: ScheduledOp): boolean => hasEffect(step.op, Effect.random) || (mustStay?.(step) ?? false);
    return all.some((step) => !given.has(step) && isFixed(step)) ? moved : all;
  }

  /**
   * Inserts ops that read `inputs` and free nothing just before a step. Returns false if a measurement follows, if they
   * might come between a measurement and the `free` that relies on it, or if no position is left.
   */
  insert(ops: readonly Op[], inputs: readonly Span[], next: ScheduledOp): boolean {
    if (this.lastMeasurement >= next.position) return false;
    if (inputs.some((span) => this.measured.overlaps(span) && this.freed.overlaps(span))) return false;
    for (const op of ops) this.references.define(op);
    if (!this.steps.insert(ops, next)) return false;
    const copy = { ...next.op };
    this.observer?.replace(next.op, [...ops, copy]);
    next.op = copy;
    return true;
  }

  remove(step: ScheduledOp): void {
    step.removed = true;
    this.observer?.replace(step.op, []);
  }

  /** Replaces a call or an environment by the steps of its body. Returns false if it cannot be inlined. */
  inline(block: ScheduledOp): boolean {
    const { op } = block;
    if (!canInline(op)) return false;
    const out = new Rewriter(op.location);
    const [body] = regionsRunBy(op);
    const inlined =
      op.name === "call" ? out.region([], () => out.insideCall(() => out.inline(body, op.operands))) : body;
    const later = this.withLaterPrints([...this.steps.dependents([], [block]).keys()]).filter((step) => step !== block);
    this.remove(block);
    this.postpone(later, () => {
      for (const inner of this.unprinted(op, inlined.ops)) this.append(inner, block.added);
      op.results.forEach((result, index) => this.append(alias(result, inlined.yields[index], op)));
    });
    return true;
  }

  /** Whether the last use of some qubits measured them all, ignoring added steps that only read them. */
  endsInMeasurement(spans: readonly Span[]): boolean {
    if (!spans.some(this.measured.overlaps)) return false;
    const own = new SpanSet(spans);
    const last = this.steps
      .usersOf(spans)
      .findLast(({ op, usage, added }) => op.name !== "free" && (!added || usage.writes.some(own.overlaps)));
    return last?.op.name === "measure" && spans.every(new SpanSet(last.usage.reads).covers);
  }

  /** A session runs the replacements of a step that has already run, and they must not print again. */
  private unprinted(op: Op, replacements: readonly Op[]): readonly Op[] {
    return this.observer?.hasRun(op) ? withoutPrints(replacements) : replacements;
  }

  private place(op: Op, added: boolean): void {
    if (op.name === "free") this.beforeFreeing(op.operands[0], op);
    const { usage, position } = this.steps.add(op, added);
    if (hasEffect(op, Effect.measures)) this.lastMeasurement = position;
    if (op.name === "allocate") this.allocated.add(op.results[0]);
    if (op.name === "measure") for (const span of usage.reads) this.measured.add(span);
  }

  /** Measured qubits may be freed. If an added step has read them since, they must be measured again first. */
  private beforeFreeing(qubits: Operand, { location }: Op): void {
    const spans = this.references.spansOf(qubits);
    for (const span of spans) if (span.exact) this.freed.add(span);
    if (this.endsInMeasurement(spans) && this.steps.usersOf(spans).at(-1)!.op.name !== "measure")
      this.append(createOp("measure", [qubits], { types: ["bigint"] }, [], location), true);
  }
}

export function canInline(op: Op): op is OpOf<"call"> | OpOf<"environment"> {
  return op.name === "environment" || isInlinableCall(op);
}
