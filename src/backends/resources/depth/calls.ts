import { isQuantumType } from "../../../ir/values.js";
import { UNUSED, type StepOf } from "../count/plan.js";
import { Memo } from "../symbolic/memo.js";
import { difference, later, raised, type Level } from "./levels.js";
import { sizeOfSpans, spansOf, type DepthQubits, type Spans, type StoreSpan } from "./spans.js";
import type { Store } from "./store.js";
import type { DepthTimeline } from "./timeline.js";

// A call is a max-plus map: each level after it is the maximum of a constant and of some earlier levels plus delays.
// The map is found by running the call once from level 0, and once for each qubit with that qubit far ahead.

/** A call that costs less than this many gates is always evaluated gate by gate. */
const MIN_WORK = 64;
/** The most qubits that a map is kept for, and how many of its delays are applied in the time of one gate. */
const MAX_QUBITS = 512;
const DELAYS_PER_GATE = 8;

/** The effect of a call on the levels. A row has an entry for each qubit, and a last entry for the depth. */
interface MaxPlusMap {
  readonly constants: readonly Level[];
  /** For each qubit, its delay to each entry that depends on it. */
  readonly delays: readonly (readonly (readonly [entry: number, delay: Level])[])[];
  readonly live: number;
  readonly peak: number;
}

/** What is known about a set of calls that differ only in which allocations their qubits belong to. */
interface CallRecord {
  calls: number;
  /** One call, with the stores of its arguments and the qubits that it acted on. */
  example?: { readonly stores: readonly Store[]; readonly spans: Spans; readonly results: readonly unknown[] };
  map?: MaxPlusMap;
}

function findMap(timeline: DepthTimeline, qubits: Spans, call: () => void): MaxPlusMap {
  const probe = (ahead: StoreSpan | undefined, lead: Level) =>
    timeline.speculate(qubits, () => {
      timeline.totals = { depth: 0, live: 0, peak: 0 };
      for (const qubit of qubits) timeline.set(qubit, qubit === ahead ? lead : 0);
      call();
      const { depth, live, peak } = timeline.totals;
      return { row: [...qubits.map(({ store, start }) => store.get(start)), depth], live, peak };
    });
  const { row: constants, live, peak } = probe(undefined, 0);
  // This exceeds every chain of gates in the call, so only levels that depend on the qubit can reach it.
  const lead = raised(constants.at(-1)!, 1);
  const delays = qubits.map((qubit) =>
    probe(qubit, lead).row.flatMap((level, entry) => (level < lead ? [] : [[entry, difference(level, lead)] as const])),
  );
  return { constants, delays, live, peak };
}

function applyMap(timeline: DepthTimeline, qubits: Spans, { constants, delays, live, peak }: MaxPlusMap): void {
  const row = [...constants];
  qubits.forEach(({ store, start }, index) => {
    const level = store.get(start);
    for (const [entry, delay] of delays[index]) row[entry] = later(row[entry], raised(level, delay));
    timeline.work += 1 + delays[index].length / DELAYS_PER_GATE;
  });
  qubits.forEach((qubit, index) => timeline.set(qubit, row[index]));
  const { totals } = timeline;
  totals.depth = later(totals.depth, row.at(-1)!);
  totals.peak = Math.max(totals.peak, totals.live + peak);
  totals.live += live;
}

const singly = (spans: Spans): Spans =>
  spans.flatMap(({ store, start, size }) =>
    Array.from({ length: size }, (_, offset) => ({ store, start: start + offset, size: 1 })),
  );

type CallRunner = (inputs: readonly unknown[]) => readonly unknown[];

/** Caches the max-plus maps of the calls that are made often enough to repay finding them. */
export class CallMaps {
  private readonly memo = new Memo<CallRecord>();

  constructor(private readonly timeline: DepthTimeline) {}

  /** Returns a caching version of `follow`, which must behave the same whenever its inputs are the same. */
  memoizing(step: StepOf<"call">, follow: CallRunner): CallRunner {
    // A tape may hide qubits.
    if ([...step.op.operands, ...step.op.results].some(({ type }) => type === "tape")) return follow;
    let isCostly = false;
    return (inputs) => {
      if (isCostly) return this.call(step, inputs, follow);
      const { work } = this.timeline;
      const results = follow(inputs);
      isCostly = this.timeline.work - work >= MIN_WORK;
      return results;
    };
  }

  private call(
    { op, blocks: [body] }: StepOf<"call">,
    inputs: readonly unknown[],
    follow: CallRunner,
  ): readonly unknown[] {
    const { timeline } = this;
    const stores: Store[] = [];
    const numberOf = (store: Store): number =>
      stores.includes(store) ? stores.indexOf(store) : stores.push(store) - 1;
    const key = inputs.map((input, at) => {
      if (body.parameters[at] === UNUSED) return undefined;
      if (!isQuantumType(op.operands[at].type)) return input;
      return spansOf(input as DepthQubits)
        .map(({ store, start, size }) => `${numberOf(store)}:${start}+${size}`)
        .join();
    });
    const known = this.memo.at([body, ...key], () => ({ calls: 0 }));
    const { example } = known;
    if (example === undefined) {
      let results: readonly unknown[] = [];
      const spans = timeline.watch(() => (results = follow(inputs)));
      known.example = { stores, spans, results };
      return results;
    }

    const moved = (span: StoreSpan): StoreSpan => ({ ...span, store: stores[example.stores.indexOf(span.store)] });
    const isReference = (at: number): boolean =>
      isQuantumType(op.results[at].type) && example.results[at] !== undefined;
    const width = sizeOfSpans(example.spans);
    if (known.map !== undefined) {
      applyMap(timeline, singly(example.spans.map(moved)), known.map);
      return example.results.map((result, at) => {
        if (!isReference(at)) return result;
        return op.results[at].type === "qubit" ? moved(result as StoreSpan) : (result as Spans).map(moved);
      });
    }

    const before = timeline.work;
    const results = follow(inputs);
    const isWorthIt = width <= MAX_QUBITS && (timeline.work - before) * DELAYS_PER_GATE >= width * width;
    const returnsNewQubits = results.some(
      (result, at) => isReference(at) && spansOf(result as DepthQubits).some(({ store }) => !stores.includes(store)),
    );
    // By now the calls have cost as much as finding the map will.
    if (++known.calls >= width && isWorthIt && !returnsNewQubits) {
      known.map = findMap(timeline, singly(example.spans.map(moved)), () => follow(inputs));
    }
    return results;
  }
}
