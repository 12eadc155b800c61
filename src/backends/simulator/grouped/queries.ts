import { getOrCreate } from "../../../support/memoize.js";
import type { Random } from "../../../support/random.js";
import { jointShares, Reading } from "../core/outcomes.js";
import { GROUPED } from "../core/simulator.js";
import { scatterBits } from "../core/vectors.js";
import type { AmplitudeGroup, Group } from "./group.js";
import type { Partition } from "./partition.js";

// What can be asked of a partitioned state without changing it. `Simulator` says what each answer means.

export function tallySlots(
  state: Partition,
  slots: readonly number[],
  shots: number | undefined,
  random: Random,
  outcome: Int32Array,
): Iterable<number> {
  const readings = new Map<Group, Reading>();
  for (const place of [...slots.keys()].sort((left, right) => state.places[slots[left]] - state.places[slots[right]])) {
    const slot = slots[place];
    const group = state.groups[slot];
    if (group === undefined) outcome[place >>> 5] |= state.bits[slot] << place;
    else getOrCreate(readings, group, () => new Reading(outcome)).add(state.places[slot], place);
  }
  const factors = [...readings].map(([group, reading]) =>
    group.factor(reading, shots === undefined ? undefined : random),
  );
  return jointShares(factors, shots);
}

export function amplitudesOf(state: Partition<AmplitudeGroup>, slots: readonly number[]): Float64Array {
  const amplitudes = new Float64Array(2 * 2 ** slots.length);
  const base = slots.reduce((packed, slot, place) => packed | ((state.bits[slot] & 1) << place), 0);
  const modulus = Math.hypot(state.phaseRe, state.phaseIm);
  amplitudes.set([state.phaseRe / modulus, state.phaseIm / modulus], 2 * base);
  let filled = 0;
  /** Copies the product of the groups so far, times a number, to where the next group's qubits are `offset`. */
  const copyTo = (offset: number, re: number, im: number): void => {
    for (let index = filled, more = true; more; more = index !== 0, index = (index - 1) & filled) {
      const from = 2 * (base | index);
      const old = amplitudes[from];
      amplitudes[from + 2 * offset] = old * re - amplitudes[from + 1] * im;
      amplitudes[from + 2 * offset + 1] = old * im + amplitudes[from + 1] * re;
    }
  };
  for (const group of state.groupsOf(slots)) {
    const places = group.slots.map((slot) => slots.indexOf(slot));
    // Its zero state overwrites what the others are copied from, so that goes last.
    let zero = [0, 0];
    group.forEachAmplitude((index, re, im) => {
      if (index === 0) zero = [re, im];
      else copyTo(scatterBits(index, places), re, im);
    });
    copyTo(0, zero[0], zero[1]);
    filled |= scatterBits(-1, places);
  }
  return amplitudes;
}

/** The answer for two states that hold the same slots in the same way, as branches that have come the same way do. */
function sameStateAtSight(
  state: Partition,
  slots: readonly number[],
  other: Partition,
  otherSlots: readonly number[],
): boolean | undefined {
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index];
    const group = state.groups[slot];
    if (slot !== otherSlots[index] || state.bits[slot] !== other.bits[slot]) return undefined;
    if (group !== undefined && other.groups[slot]!.slots[state.places[slot]] !== slot) return undefined;
    if (group !== undefined && other.groups[group.slots[0]] !== other.groups[slot]) return undefined;
    if (group?.slots.length !== other.groups[slot]?.slots.length) return undefined;
  }
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index];
    const group = state.groups[slot];
    if (group === undefined || state.places[slot] !== 0 || group === other.groups[slot]) continue;
    const equal = group.equalsAtSight(other.groups[slot]!);
    if (equal !== true) return equal;
  }
  return true;
}

/** `sameBlock` compares qubits that the two states hold in different ways. */
export function sameState(
  state: Partition,
  slots: readonly number[],
  other: Partition,
  otherSlots: readonly number[],
  sameBlock: (slots: number[], otherSlots: number[]) => boolean,
): boolean {
  const atSight = sameStateAtSight(state, slots, other, otherSlots);
  if (atSight !== undefined) return atSight;
  // By slot: its index in the list.
  const here: number[] = [];
  const there: number[] = [];
  for (let index = 0; index < slots.length; index++) {
    const [mine, theirs] = [state.bits[slots[index]], other.bits[otherSlots[index]]];
    if (mine !== theirs && mine !== GROUPED && theirs !== GROUPED) return false;
    here[slots[index]] = there[otherSlots[index]] = index;
  }
  const seen: boolean[] = [];
  for (let start = 0; start < slots.length; start++) {
    const [mine, theirs] = [state.groups[slots[start]], other.groups[otherSlots[start]]];
    if (seen[start] || (mine === undefined && theirs === undefined)) continue;
    const aligned =
      mine?.slots.length === theirs?.slots.length &&
      mine!.slots.every((slot, position) => here[slot] === there[theirs!.slots[position]]);
    const equal = aligned ? mine === theirs || mine!.equalsAtSight(theirs!) : undefined;
    if (equal === false) return false;
    if (equal) {
      for (const slot of mine!.slots) seen[here[slot]] = true;
      continue;
    }
    // The smallest set of qubits that is made of whole groups in both states.
    const block = new Set([start]);
    const [myGroups, theirGroups] = [new Set<Group>(), new Set<Group>()];
    const take = (group: Group | undefined, taken: Set<Group>, indices: readonly number[]): void => {
      if (group === undefined || taken.has(group)) return;
      taken.add(group);
      for (const slot of group.slots) block.add(indices[slot]);
    };
    for (const index of block) {
      seen[index] = true;
      take(state.groups[slots[index]], myGroups, here);
      take(other.groups[otherSlots[index]], theirGroups, there);
    }
    const pick = (list: readonly number[]): number[] => [...block].map((index) => list[index]);
    if (!sameBlock(pick(slots), pick(otherSlots))) return false;
  }
  return true;
}
