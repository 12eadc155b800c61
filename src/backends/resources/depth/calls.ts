import { isQuantumType } from "../../../ir/values.js";
import { UNUSED, type StepOf } from "../count/plan.js";
import { Memo } from "../symbolic/memo.js";
import { difference, later, raised, type Level } from "./levels.js";
import { sizeOfSpans, spansOf, type Reference, type Span, type Spans } from "./spans.js";
import type { Store } from "./store.js";
import type { Timeline } from "./timeline.js";

// A call is a max-plus map: each level after it is the largest of a constant, and of some levels before it plus a
// delay. The map is found by running the call once from level 0, and once for each qubit with that qubit far ahead.

/** A call that costs less than this many gates is followed. */
const MIN_WORK = 64;
/** The most qubits that a map is kept for, and how many of its delays are applied in the time of one gate. */
const MAX_QUBITS = 512;
const DELAYS_PER_GATE = 8;

/** Rows have an entry for each qubit, and a last one for the depth. */
interface Effect {
  readonly constants: readonly Level[];
  /** For each qubit, its delay to each entry that depends on it. */
  readonly delays: readonly (readonly (readonly [entry: number, delay: Level])[])[];
  readonly live: number;
  readonly peak: number;
}

/** What is known of the calls that differ only in which allocations their qubits belong to. */
interface Knowledge {
  calls: number;
  /** One call, with the stores of its arguments and the qubits that it acted on. */
  example?: { readonly stores: readonly Store[]; readonly spans: Spans; readonly results: readonly unknown[] };
  effect?: Effect;
}

function effectOf(timeline: Timeline, qubits: Spans, call: () => void): Effect {
  const probe = (ahead: Span | undefined, lead: Level) =>
    timeline.tryOut(qubits, () => {
      timeline.totals = { depth: 0, live: 0, peak: 0 };
      for (const qubit of qubits) timeline.set(qubit, qubit === ahead ? lead : 0);
      call();
      const { depth, live, peak } = timeline.totals;
      return { row: [...qubits.map(({ store, start }) => store.get(start)), depth], live, peak };
    });
  const { row: constants, live, peak } = probe(undefined, 0);
  // Longer than any chain of gates in the call, so only what depends on the qubit comes as far.
  const lead = raised(constants.at(-1)!, 1);
  const delays = qubits.map((qubit) =>
    probe(qubit, lead).row.flatMap((level, entry) => (level < lead ? [] : [[entry, difference(level, lead)] as const])),
  );
  return { constants, delays, live, peak };
}

function applyEffect(timeline: Timeline, qubits: Spans, { constants, delays, live, peak }: Effect): void {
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

type Call = (inputs: readonly unknown[]) => readonly unknown[];

/** The maps of the calls that have been made often enough to be worth one. */
export class CallMaps {
  private readonly memo = new Memo<Knowledge>();

  constructor(private readonly timeline: Timeline) {}

  /** Stands in for `follow`, which must do the same whenever its inputs are the same. */
  remembering(step: StepOf<"call">, follow: Call): Call {
    // A tape may hide qubits.
    if ([...step.op.operands, ...step.op.results].some(({ type }) => type === "tape")) return follow;
    let isDear = false;
    return (inputs) => {
      if (isDear) return this.call(step, inputs, follow);
      const { work } = this.timeline;
      const results = follow(inputs);
      isDear = this.timeline.work - work >= MIN_WORK;
      return results;
    };
  }

  private call({ op, blocks: [body] }: StepOf<"call">, inputs: readonly unknown[], follow: Call): readonly unknown[] {
    const { timeline } = this;
    const stores: Store[] = [];
    const numberOf = (store: Store): number =>
      stores.includes(store) ? stores.indexOf(store) : stores.push(store) - 1;
    const key = inputs.map((input, at) => {
      if (body.parameters[at] === UNUSED) return undefined;
      if (!isQuantumType(op.operands[at].type)) return input;
      return spansOf(input as Reference)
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

    const moved = (span: Span): Span => ({ ...span, store: stores[example.stores.indexOf(span.store)] });
    const isReference = (at: number): boolean =>
      isQuantumType(op.results[at].type) && example.results[at] !== undefined;
    const width = sizeOfSpans(example.spans);
    if (known.effect !== undefined) {
      applyEffect(timeline, singly(example.spans.map(moved)), known.effect);
      return example.results.map((result, at) => {
        if (!isReference(at)) return result;
        return op.results[at].type === "qubit" ? moved(result as Span) : (result as Spans).map(moved);
      });
    }

    const before = timeline.work;
    const results = follow(inputs);
    const isWorthIt = width <= MAX_QUBITS && (timeline.work - before) * DELAYS_PER_GATE >= width * width;
    const givesNewQubits = results.some(
      (result, at) => isReference(at) && spansOf(result as Reference).some(({ store }) => !stores.includes(store)),
    );
    // By now the calls have cost as much as finding the map will.
    if (++known.calls >= width && isWorthIt && !givesNewQubits) {
      known.effect = effectOf(timeline, singly(example.spans.map(moved)), () => follow(inputs));
    }
    return results;
  }
}
