import { sliceBound } from "../../../ir/checks.js";
import type { Scalar } from "../../../ir/values.js";
import type { Assumptions } from "../count/assumptions.js";
import { PlanWalker, type PlanRules } from "../count/plan-walker.js";
import { UNUSED, type Block, type Step } from "../count/plan.js";
import { isLess, plus } from "../symbolic/affine.js";
import { demand, isInteger, isOpen, Retry, type Form, type Integer, type Loop } from "../symbolic/forms.js";
import { operate } from "../symbolic/operators.js";
import type { Track } from "./sliding.js";
import { cutSpans, quantumAmong, sizeOfSpans, spansOf, type Reference, type Span, type Spans } from "./spans.js";
import { Store } from "./store.js";
import type { Timeline } from "./timeline.js";

// Finds the gates of all passes of a loop at once, by walking its body with the number of the pass as a variable.

/** The most qubits that the gates of one pattern name. */
const MAX_TRACKS = 1024;

export interface Surroundings {
  readonly slots: unknown[];
  readonly timeline: Timeline;
  readonly assumptions: Assumptions;
}

/** One walk over a loop's body. It throws a `Retry` wherever the passes differ in more than their qubits. */
export class Walk extends PlanWalker<unknown> {
  readonly pattern: Track[][] = [];
  /** Whether the body does more than the pattern holds, and whether it names other qubits in each pass. */
  isPartial = false;
  moves = false;
  private room = MAX_TRACKS;

  constructor(
    readonly loop: Loop,
    readonly surroundings: Surroundings,
  ) {
    super(surroundings.slots, RULES);
  }

  override run(block: Block, inputs?: readonly unknown[]): unknown[] {
    this.spend(1);
    return super.run(block, inputs);
  }

  tracksOf(references: readonly Reference<Integer>[]): Track[] {
    return references.flatMap(spansOf).flatMap(({ store, start, size }) => {
      this.spend(size);
      const [first, step] = typeof start === "number" ? [start, 0] : [demand<number>(start.rest), start.slope];
      this.moves ||= step !== 0;
      return Array.from({ length: size }, (_, offset) => ({ store, start: first + offset, step }));
    });
  }

  giveUp(): never {
    throw new Retry(this.loop);
  }

  private spend(size: number): void {
    if ((this.room -= size) < 0) this.giveUp();
  }
}

/** The assumed outcomes of a `measure` step. */
export function outcomesOf(
  parts: readonly Reference<unknown>[],
  { op, outputs }: Step,
  assumptions: Assumptions,
): Scalar[] {
  return parts.map((part, at) =>
    assumptions.measure(op.results[at].type, sizeOfSpans(spansOf(part)), outputs[at] !== UNUSED),
  );
}

function eachAlone(parts: readonly Reference<Integer>[], walk: Walk): void {
  for (const track of walk.tracksOf(parts)) walk.pattern.push([track]);
}

function isFixed(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isFixed);
  const form = typeof value === "object" && value !== null && "store" in value ? (value as Span<Form>).start : value;
  return !isOpen(form as Form);
}

/** For an op that no pattern holds. It does the same in each pass if it reads nothing that changes. */
function skip(inputs: unknown[], walk: Walk, { reads, outputs }: Step): void {
  const isAlike = isFixed(inputs) && isFixed(reads.map(walk.read));
  if (!isAlike || outputs.some((slot) => slot !== UNUSED)) walk.giveUp();
  walk.isPartial = true;
}

// What would fail is left to the passes themselves.
const RULES: PlanRules<Walk, unknown> = {
  math: (inputs: Form[], _, { op }) => [operate(op.attributes.operator, ...inputs)],
  assert([holds]: Form[], walk) {
    if (holds !== true) walk.giveUp();
  },
  size: ([spans]: [Spans<Integer>]) => [sizeOfSpans(spans)],
  qubit([spans, index]: [Spans<Integer>, Form], walk): [Span<Integer>] {
    if (!isInteger(index)) return walk.giveUp();
    let position = isLess(index, 0) ? plus(index, sizeOfSpans(spans)) : index;
    if (isLess(position, 0)) return walk.giveUp();
    for (const { store, start, size } of spans) {
      if (isLess(position, size)) return [{ store, start: plus(start, position), size: 1 }];
      position = plus(position, -size);
    }
    return walk.giveUp();
  },
  slice([spans, start, stop]: [Spans<Integer>, Form, Form]) {
    const fixed = spans.map((span) => ({ ...span, start: demand<number>(span.start) }));
    const size = sizeOfSpans(spans);
    return [cutSpans(fixed, sliceBound(demand(start), size), sliceBound(demand(stop), size))];
  },
  join: (parts: Reference<Integer>[]) => [parts.flatMap(spansOf)],
  gate(inputs: Reference<Integer>[], walk, { op }) {
    walk.pattern.push(walk.tracksOf(quantumAmong(inputs, op.operands)));
  },
  measure(parts: Reference<Integer>[], walk, step) {
    eachAlone(parts, walk);
    return outcomesOf(parts, step, walk.surroundings.assumptions);
  },
  reset: eachAlone,
  cond: ([test]: [Form], walk, { blocks }) => walk.run(blocks[demand(test) ? 0 : 1]),
  call: (inputs: unknown[], walk, { blocks: [body] }) => walk.run(body, inputs),

  allocate([given]: [Form], walk): [Spans] {
    const size = demand<number>(given);
    walk.isPartial = true;
    return [[{ store: new Store(size, Infinity), start: 0, size }]];
  },
  free: skip,
  barrier: skip,
  check: skip,
  lock: skip,
  unlock: skip,
  push: skip,
  pop: skip,
  for: skip,
  while: skip,
  rus: skip,
  sample: skip,
};
