import { difference, extend, flat, later, raised, RampReader, reversed, type Level, type Ramp } from "./levels.js";
import { furthest } from "./repetition.js";
import { sizeOfSpans, unionOf, type StoreSpan } from "./spans.js";
import type { Store } from "./store.js";
import type { DepthTimeline } from "./timeline.js";

// Handles a loop whose gates move along their registers, as in a ripple adder. Each iteration sees a window of each
// register, which takes in one qubit at its front and leaves one behind. While the incoming levels form a ramp, the
// convexity argument of `repeat` applies to the windows, and the levels left behind form a ramp too.

/** The qubit at `start + step · iteration`. */
export interface Track {
  readonly store: Store;
  readonly start: number;
  readonly step: number;
}

/** The qubits of each gate of an iteration. */
type Pattern = readonly (readonly Track[])[];

/** Tracks that move together. `start` is that of the last one, and `offset` is its index among all windows' qubits. */
interface Window extends Track {
  readonly offset: number;
  width: number;
}

/** Tracks that are further apart get a window each. */
const MAX_GAP = 16;

/** The windows of a pattern, and its gates with each qubit as an index into those windows. */
function windowsOf(pattern: Pattern): { windows: Window[]; gates: number[][] } {
  const windows: Window[] = [];
  const places = new Map<Track, number>();
  const inOrder = (left: Track, right: Track): number =>
    left.store.serial - right.store.serial || left.step - right.step || (left.start - right.start) * (left.step || 1);
  for (const track of pattern.flat().sort(inOrder)) {
    const last = windows.at(-1);
    const isAlike = last?.store === track.store && last.step === track.step;
    const distance = isAlike ? Math.abs(track.start - last.start) : Infinity;
    if (last !== undefined && distance < last.width + (track.step === 0 ? 0 : MAX_GAP)) last.width = distance + 1;
    else windows.push({ ...track, offset: last === undefined ? 0 : last.offset + last.width, width: 1 });
    places.set(track, windows.at(-1)!.offset + windows.at(-1)!.width - 1);
  }
  return { windows, gates: pattern.map((gate) => gate.map((track) => places.get(track)!)) };
}

/** A window with all the qubits that it moves over, in order: those still to come, and those left behind. */
interface Lane extends Window {
  readonly input: RampReader;
  readonly output: Ramp[];
}

function afterGates(gates: readonly (readonly number[])[], before: readonly Level[]): Level[] {
  const levels = [...before];
  for (const gate of gates) {
    const latest = gate.reduce((level: Level, place) => later(level, levels[place]), 0);
    for (const place of gate) levels[place] = raised(latest, 1);
  }
  return levels;
}

const along = (levels: readonly Level[], gains: readonly Level[], times: Level): Level[] =>
  levels.map((level, place) => raised(level, gains[place], times));
const gainsOf = (before: readonly Level[], after: readonly Level[]): Level[] =>
  after.map((level, place) => difference(level, before[place]));
const sameLevels = (left: readonly Level[], right: readonly Level[]): boolean =>
  left.every((level, place) => level === right[place]);

function slideLanes(timeline: DepthTimeline, lanes: readonly Lane[], gates: number[][], iterations: number): void {
  const moving = lanes.filter(({ step }) => step !== 0);
  /** The levels that the next iteration sees, given the level that enters the front of each moving window. */
  const movedOn = (levels: readonly Level[], fronts: readonly Level[]): Level[] => {
    const next = [...levels];
    moving.forEach(({ offset, width }, index) => {
      next.copyWithin(offset, offset + 1, offset + width)[offset + width - 1] = fronts[index];
    });
    return next;
  };
  // Start as if an iteration had just ended, so the rear position of a moving window holds nothing.
  let levels = lanes.flatMap(({ step, width, input }) =>
    Array.from({ length: width }, (_, place) => (step !== 0 && place === 0 ? 0 : input.next(1).level)),
  );

  for (let left = iterations; left > 0;) {
    timeline.tick();
    const ramps = moving.map(({ input }) => input.ahead);
    const [fronts, increments] = [ramps.map(({ level }) => level), ramps.map(({ increment }) => increment)];
    const before = movedOn(levels, fronts);
    const after = afterGates(gates, before);
    const second = movedOn(after, along(fronts, increments, 1));
    const [gainsBefore, gainsAfter] = [gainsOf(before, second), gainsOf(after, afterGates(gates, second))];
    const isOnLine = (count: bigint): boolean =>
      sameLevels(afterGates(gates, along(before, gainsBefore, Number(count))), along(after, gainsAfter, Number(count)));
    const isSteady = sameLevels(movedOn(gainsAfter, increments), gainsBefore);
    const reach = Math.min(left, ...ramps.map(({ size }) => size));
    const size = isSteady ? Number(furthest(BigInt(reach - 1), isOnLine)) + 1 : 1;
    for (const { input, output, offset } of moving) {
      input.next(size);
      extend(output, { size, level: after[offset], increment: gainsAfter[offset] });
    }
    levels = along(after, gainsAfter, size - 1);
    left -= size;
  }
  for (const { step, offset, width, output } of lanes) {
    for (let place = step === 0 ? 0 : 1; place < width; place++) extend(output, flat(1, levels[offset + place]));
  }
}

/** Applies the iterations a ramp at a time if it can, and returns whether it did. */
function slide(timeline: DepthTimeline, pattern: Pattern, iterations: number): boolean {
  const { windows, gates } = windowsOf(pattern);
  if (windows.some(({ step }) => Math.abs(step) > 1)) return false;
  const spans = windows.map(({ store, start, step, width }): StoreSpan => {
    const size = step === 0 ? 1 : iterations + width - 1;
    return { store, start: step < 0 ? start - size + 1 : start, size };
  });
  if (sizeOfSpans(unionOf(spans)) < sizeOfSpans(spans)) return false;
  const profiles = spans.map((span) => timeline.read([span]));
  if (profiles.some(({ length }) => 8 * length > iterations)) return false;
  const lanes = windows.map((window, index): Lane => {
    const input = new RampReader(window.step < 0 ? reversed(profiles[index]) : profiles[index]);
    return { ...window, input, output: [] };
  });
  slideLanes(timeline, lanes, gates, iterations);
  lanes.forEach(({ step, output }, index) => timeline.write([spans[index]], step < 0 ? reversed(output) : output));
  return true;
}

/** Applies the first `iterations` iterations of a pattern. */
export function applyPattern(timeline: DepthTimeline, pattern: Pattern, iterations: number): void {
  if (slide(timeline, pattern, iterations)) return;
  for (let iteration = 0; iteration < iterations; iteration++) {
    timeline.tick();
    for (const gate of pattern) {
      const qubits = gate.map(({ store, start, step }) => ({ store, start: start + step * iteration, size: 1 }));
      timeline.join(qubits, 1);
    }
  }
}
