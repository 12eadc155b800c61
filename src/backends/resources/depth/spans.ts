import { isQuantumType, type Operand } from "../../../ir/values.js";
import { getOrCreate } from "../../../support/memoize.js";
import type { Store } from "./store.js";

/** Neighbouring qubits of one allocation. */
export interface StoreSpan<Start = number> {
  readonly store: Store;
  readonly start: Start;
  readonly size: number;
}

export type Spans<Start = number> = readonly StoreSpan<Start>[];

/** The value of a `qubit`, which is one span of size 1, or of `qubits`. */
export type DepthQubits<Start = number> = StoreSpan<Start> | Spans<Start>;

/** The items that stand for the quantum operands. */
export function quantumItems<Item>(items: readonly Item[], operands: readonly Operand[]): Item[] {
  return items.filter((_, at) => isQuantumType(operands[at].type));
}

export function spansOf<Start>(reference: DepthQubits<Start>): Spans<Start> {
  return "store" in reference ? [reference] : reference;
}

export function sizeOfSpans(spans: Spans<unknown>): number {
  let total = 0;
  for (const { size } of spans) total += size;
  return total;
}

export function qubitAt(spans: Spans, position: number): StoreSpan {
  let index = 0;
  while (position >= spans[index].size) position -= spans[index++].size;
  return { store: spans[index].store, start: spans[index].start + position, size: 1 };
}

export function cutSpans(spans: Spans, from: number, to: number): Spans {
  const parts: StoreSpan[] = [];
  for (const { store, start, size } of spans) {
    const [first, end] = [Math.max(0, from), Math.min(size, to)];
    if (first < end) parts.push({ store, start: start + first, size: end - first });
    from -= size;
    to -= size;
  }
  return parts;
}

/** The same qubits, each once, in the fewest spans. */
export function unionOf(spans: Spans): Spans {
  const byStore = new Map<Store, StoreSpan[]>();
  for (const { store, start, size } of spans.toSorted((left, right) => left.start - right.start)) {
    const parts = getOrCreate(byStore, store, () => []);
    const last = parts.at(-1);
    if (last === undefined || last.start + last.size < start) parts.push({ store, start, size });
    else parts[parts.length - 1] = { store, start: last.start, size: Math.max(last.size, start + size - last.start) };
  }
  return [...byStore.values()].flat();
}
