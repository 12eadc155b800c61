import { getOrCreate } from "../../../support/memoize.js";
import { flat, highestOf, later, raised, raisedProfile, RampReader } from "./levels.js";
import type { Level, Profile, Ramp } from "./levels.js";
import { unionOf, type Spans, type StoreSpan } from "./spans.js";
import { Store } from "./store.js";

export interface Totals {
  depth: Level;
  /** The qubits that are alive now, and the most that have been at once. */
  live: number;
  peak: number;
}

interface Watch {
  /** Stores from this serial number on were allocated after the watch began, and are ignored. */
  readonly serial: number;
  /** The size of the longest span that was written, by its store and its start. */
  readonly written: Map<Store, Map<number, number>>;
}

/** The layer of the last gate on each qubit. */
export class DepthTimeline {
  totals: Totals = { depth: 0, live: 0, peak: 0 };
  /** An estimate of the time taken so far, in units of one gate. */
  work = 0;
  private serial = 0;
  private watching: Watch | undefined;

  constructor(private readonly checkClock: () => void) {}

  /** Called for each iteration and each call. */
  tick(): void {
    this.work++;
    this.checkClock();
  }

  allocate(size: number): Spans {
    const { totals } = this;
    totals.peak = Math.max(totals.peak, (totals.live += size));
    return size === 0 ? [] : [{ store: new Store(size, this.serial++), start: 0, size }];
  }

  /** Sets the qubits to the highest of their levels, plus `length`. */
  join(spans: Spans, length: 0 | 1): void {
    this.work++;
    let level: Level = 0;
    for (const span of spans) {
      level = later(level, span.size === 1 ? span.store.get(span.start) : highestOf(this.read([span])));
    }
    level = raised(level, length);
    for (const span of spans) {
      if (span.size === 1) this.set(span, level);
      else this.write([span], [flat(span.size, level)]);
    }
  }

  /** Adds one layer to each qubit independently. */
  advance(spans: Spans): void {
    for (const span of spans) {
      if (span.size === 1) this.join([span], 1);
      else this.write([span], raisedProfile(this.read([span]), [flat(span.size, 1)], 1));
    }
  }

  set(qubit: StoreSpan, level: Level): void {
    qubit.store.set(qubit.start, level);
    this.totals.depth = later(this.totals.depth, level);
    this.noteWritten(qubit);
  }

  read(spans: Spans): Profile {
    const profile: Ramp[] = [];
    for (const { store, start, size } of spans) store.read(start, size, profile);
    return profile;
  }

  write(spans: Spans, profile: Profile): void {
    const source = new RampReader(profile);
    for (const span of spans) {
      span.store.write(span.start, span.size, source);
      this.noteWritten(span);
    }
    this.totals.depth = later(this.totals.depth, highestOf(profile));
    this.work += profile.length;
  }

  /** Runs `action`, and returns the qubits that it acts on and did not allocate. */
  watch(action: () => void): Spans {
    const outer = this.watching;
    const written: Watch["written"] = new Map();
    this.watching = { serial: this.serial, written };
    action();
    this.watching = outer;
    const spans = unionOf(
      [...written].flatMap(([store, sizes]) => Array.from(sizes, ([start, size]) => ({ store, start, size }))),
    );
    for (const span of spans) this.noteWritten(span);
    return spans;
  }

  /** Runs `action` and then undoes it. Of the qubits that already exist, it may change only those in `spans`. */
  speculate<Result>(spans: Spans, action: () => Result): Result {
    const [levels, totals] = [this.read(spans), { ...this.totals }];
    const result = action();
    this.write(spans, levels);
    this.totals = totals;
    return result;
  }

  private noteWritten({ store, start, size }: StoreSpan): void {
    if (this.watching === undefined || store.serial >= this.watching.serial) return;
    const sizes = getOrCreate(this.watching.written, store, () => new Map<number, number>());
    sizes.set(start, Math.max(size, sizes.get(start) ?? 0));
  }
}
