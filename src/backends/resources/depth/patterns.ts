import { sliceBound } from "../../../ir/checks.js";
import type { Scalar } from "../../../ir/values.js";
import type { Assumptions } from "../count/assumptions.js";
import { PlanWalker, type PlanRules } from "../count/plan-walker.js";
import { UNUSED, type CountBlock, type CountStep } from "../count/plan.js";
import { isLess, plus } from "../symbolic/affine.js";
import { hostResults, operate } from "../symbolic/operators.js";
import { concrete, Retry } from "../symbolic/retry.js";
import { isInteger, isSymbolic, type LoopInteger, type LoopValue, type SummedLoop } from "../symbolic/values.js";
import type { Track } from "./sliding.js";
import { cutSpans, quantumItems, sizeOfSpans, spansOf, type DepthQubits, type Spans, type StoreSpan } from "./spans.js";
import { Store } from "./store.js";
import type { DepthTimeline } from "./timeline.js";

// Finds the gates of all iterations of a loop at once, by walking its body with the iteration number as a variable.

/** The most qubit operands in one pattern. */
const MAX_TRACKS = 1024;

export type BlockRunner = (inputs?: readonly unknown[]) => unknown[];

export interface DepthState {
  readonly slots: unknown[];
  readonly timeline: DepthTimeline;
  readonly assumptions: Assumptions;
  readonly runnerOf: (block: CountBlock) => BlockRunner;
}

/** One walk over a loop's body. It throws a `Retry` if the iterations differ in more than their qubits. */
export class PatternWalk extends PlanWalker<unknown> {
  readonly pattern: Track[][] = [];
  /** Whether the body has effects that the pattern omits, and whether its qubits change between iterations. */
  isPartial = false;
  moves = false;
  private room = MAX_TRACKS;

  constructor(
    readonly loop: SummedLoop,
    readonly state: DepthState,
  ) {
    super(state.slots, RULES);
  }

  override run(block: CountBlock, inputs?: readonly unknown[]): unknown[] {
    this.reserve(1);
    return super.run(block, inputs);
  }

  tracksOf(references: readonly DepthQubits<LoopInteger>[]): Track[] {
    return references.flatMap(spansOf).flatMap(({ store, start, size }) => {
      this.reserve(size);
      const [first, step] = typeof start === "number" ? [start, 0] : [concrete<number>(start.rest), start.coefficient];
      this.moves ||= step !== 0;
      return Array.from({ length: size }, (_, offset) => ({ store, start: first + offset, step }));
    });
  }

  giveUp(): never {
    throw new Retry(this.loop);
  }

  private reserve(size: number): void {
    if ((this.room -= size) < 0) this.giveUp();
  }
}

/** The assumed outcomes of a `measure` step. */
export function outcomesOf(
  parts: readonly DepthQubits<unknown>[],
  { op, outputs }: CountStep,
  assumptions: Assumptions,
): Scalar[] {
  return parts.map((part, at) =>
    assumptions.measure(op.results[at].type, sizeOfSpans(spansOf(part)), outputs[at] !== UNUSED),
  );
}

function eachAlone(parts: readonly DepthQubits<LoopInteger>[], walk: PatternWalk): void {
  for (const track of walk.tracksOf(parts)) walk.pattern.push([track]);
}

function isFixed(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isFixed);
  const form =
    typeof value === "object" && value !== null && "store" in value ? (value as StoreSpan<LoopValue>).start : value;
  return !isSymbolic(form as LoopValue);
}

/** For an op that a pattern cannot hold. It does the same in each iteration if nothing that it reads changes. */
function skip(inputs: unknown[], walk: PatternWalk, { reads, outputs }: CountStep): void {
  const isAlike = isFixed(inputs) && isFixed(reads.map(walk.read));
  if (!isAlike || outputs.some((slot) => slot !== UNUSED)) walk.giveUp();
  walk.isPartial = true;
}

// Where an op would fail, the walk gives up, and running the iterations reports the error.
const RULES: PlanRules<PatternWalk, unknown> = {
  math: (inputs: LoopValue[], _, { op }) => [operate(op.attributes.operator, ...inputs)],
  assert([holds]: LoopValue[], walk) {
    if (holds !== true) walk.giveUp();
  },
  host: (inputs: LoopValue[], _, { op }) => hostResults(op.attributes, inputs),
  size: ([spans]: [Spans<LoopInteger>]) => [sizeOfSpans(spans)],
  qubit([spans, index]: [Spans<LoopInteger>, LoopValue], walk): [StoreSpan<LoopInteger>] {
    if (!isInteger(index)) return walk.giveUp();
    let position = isLess(index, 0) ? plus(index, sizeOfSpans(spans)) : index;
    if (isLess(position, 0)) return walk.giveUp();
    for (const { store, start, size } of spans) {
      if (isLess(position, size)) return [{ store, start: plus(start, position), size: 1 }];
      position = plus(position, -size);
    }
    return walk.giveUp();
  },
  slice([spans, start, stop]: [Spans<LoopInteger>, LoopValue, LoopValue]) {
    const fixed = spans.map((span) => ({ ...span, start: concrete<number>(span.start) }));
    const size = sizeOfSpans(spans);
    return [cutSpans(fixed, sliceBound(concrete(start), size), sliceBound(concrete(stop), size))];
  },
  join: (parts: DepthQubits<LoopInteger>[]) => [parts.flatMap(spansOf)],
  gate(inputs: DepthQubits<LoopInteger>[], walk, { op }) {
    walk.pattern.push(walk.tracksOf(quantumItems(inputs, op.operands)));
  },
  measure(parts: DepthQubits<LoopInteger>[], walk, step) {
    eachAlone(parts, walk);
    return outcomesOf(parts, step, walk.state.assumptions);
  },
  reset: eachAlone,
  cond: ([test]: [LoopValue], walk, { blocks }) => walk.run(blocks[concrete(test) ? 0 : 1]),
  call: (inputs: unknown[], walk, { blocks: [body] }) => walk.run(body, inputs),

  allocate([given]: [LoopValue], walk): [Spans] {
    const size = concrete<number>(given);
    walk.isPartial = true;
    return [[{ store: new Store(size, Infinity), start: 0, size }]];
  },
  free: skip,
  barrier: skip,
  check: skip,
  lock: skip,
  unlock: skip,
  print: skip,
  push: skip,
  pop: skip,
  for: skip,
  while: skip,
  rus: skip,
  sample: skip,
};
