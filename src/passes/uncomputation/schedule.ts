import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { SpanSet, type Span } from "../../ir/analysis/spans.js";
import { createOp } from "../../ir/builder.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op, OpOf } from "../../ir/program.js";
import type { Operand, Value } from "../../ir/values.js";
import { declaresAnything, regionsRunBy } from "../../ir/walk.js";
import { Rewriter } from "../core/rewriter.js";
import { alias, hoistAllocations } from "./hoist-allocations.js";
import { Timeline, type Step } from "./timeline.js";

/** For a program that runs while it is being recorded. */
export interface Observer {
  /** An op that has run is left as it is where that can be. */
  hasRun(op: Op): boolean;
  replace(op: Op, replacements: readonly Op[]): void;
}

/** A region's steps as uncomputation rearranges them, with the lives of its qubits. */
export class Schedule {
  readonly timeline: Timeline;
  /** The allocations of this region. */
  readonly allocated = new Set<Value>();
  readonly freed = new SpanSet();
  private readonly measured = new SpanSet();
  private lastMeasurement = -1;

  constructor(
    readonly references: QubitReferences,
    readonly observer?: Observer,
  ) {
    this.timeline = new Timeline(references);
  }

  /** `added` marks an op that the program did not have. */
  append(op: Op, added = false): readonly Value[] {
    for (const part of hoistAllocations(op, this.references)) this.place(part, added);
    return op.results;
  }

  /** Moves `later` to the end, behind what `insert` appends. */
  postpone(later: readonly Step[], insert: () => void): void {
    for (const step of later) this.remove(step);
    insert();
    for (const { op, added } of later) this.place({ ...op }, added);
  }

  /**
   * Puts ops that read `inputs` and free nothing just before a step. Gives false if a measurement follows, if they might
   * come between a measurement and the `free` that relies on it, or if there is no room.
   */
  insert(ops: readonly Op[], inputs: readonly Span[], next: Step): boolean {
    if (this.lastMeasurement >= next.position) return false;
    if (inputs.some((span) => this.measured.meets(span) && this.freed.meets(span))) return false;
    for (const op of ops) this.references.define(op);
    if (!this.timeline.insert(ops, next)) return false;
    const copy = { ...next.op };
    this.observer?.replace(next.op, [...ops, copy]);
    next.op = copy;
    return true;
  }

  remove(step: Step): void {
    step.removed = true;
    this.observer?.replace(step.op, []);
  }

  /** Puts a block's steps in its place. Gives false if it is no such block. */
  open(block: Step): boolean {
    const { op } = block;
    if (!canOpen(op)) return false;
    const out = new Rewriter(op.location);
    const [body] = regionsRunBy(op);
    const opened =
      op.name === "call" ? out.region([], () => out.insideCall(() => out.inline(body, op.operands))) : body;
    const later = [...this.timeline.dependents([], [block]).keys()].filter((step) => step !== block);
    this.remove(block);
    this.postpone(later, () => {
      for (const inner of opened.ops) this.append(inner, block.added);
      op.results.forEach((result, index) => this.append(alias(result, opened.yields[index], op)));
    });
    return true;
  }

  /** Whether the last use of some qubits, apart from undoings that only read them, measured them all. */
  endsInMeasurement(spans: readonly Span[]): boolean {
    if (!spans.some(this.measured.meets)) return false;
    const own = new SpanSet(spans);
    const last = this.timeline
      .usersOf(spans)
      .findLast(({ op, usage, added }) => op.name !== "free" && (!added || usage.writes.some(own.meets)));
    return last?.op.name === "measure" && spans.every(new SpanSet(last.usage.reads).covers);
  }

  private place(op: Op, added: boolean): void {
    if (op.name === "free") this.beforeFreeing(op.operands[0], op);
    const { usage, position } = this.timeline.add(op, added);
    if (hasEffect(op, Effect.measures)) this.lastMeasurement = position;
    if (op.name === "allocate") this.allocated.add(op.results[0]);
    if (op.name === "measure") for (const span of usage.reads) this.measured.add(span);
  }

  /** Qubits may be freed straight after a measurement. If an undoing has read them since, that is made again. */
  private beforeFreeing(qubits: Operand, { location }: Op): void {
    const spans = this.references.spansOf(qubits);
    for (const span of spans) if (span.exact) this.freed.add(span);
    if (this.endsInMeasurement(spans) && this.timeline.usersOf(spans).at(-1)!.op.name !== "measure")
      this.append(createOp("measure", [qubits], { types: ["bigint"] }, [], location), true);
  }
}

export function canOpen(op: Op): op is OpOf<"call"> | OpOf<"environment"> {
  if (op.name !== "call") return op.name === "environment";
  const { callee, inverse } = op.attributes;
  return !declaresAnything(callee) && !inverse && op.operands.length === callee.body.parameters.length;
}
