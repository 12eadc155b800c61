import { UNKNOWN_BIT } from "../core/simulator.js";
import { scatterBits } from "../core/vectors.js";
import type { AmplitudeGroup, QubitGroup } from "./group.js";
import type { Partition } from "./partition.js";

// What can be asked of a partitioned state without changing it. `Simulator` says what each answer means.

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
    const positions = group.slots.map((slot) => slots.indexOf(slot));
    // Its zero state overwrites what the others are copied from, so that goes last.
    let zero = [0, 0];
    group.forEachAmplitude((index, re, im) => {
      if (index === 0) zero = [re, im];
      else copyTo(scatterBits(index, positions), re, im);
    });
    copyTo(0, zero[0], zero[1]);
    filled |= scatterBits(-1, positions);
  }
  return amplitudes;
}

/** The answer for two states that hold the same slots in the same way, as branches that have come the same way do. */
function sameStateByLayout(
  state: Partition,
  slots: readonly number[],
  other: Partition,
  otherSlots: readonly number[],
): boolean | undefined {
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index];
    const group = state.groups[slot];
    if (slot !== otherSlots[index] || state.bits[slot] !== other.bits[slot]) return undefined;
    if (group !== undefined && other.groups[slot]!.slots[state.positions[slot]] !== slot) return undefined;
    if (group !== undefined && other.groups[group.slots[0]] !== other.groups[slot]) return undefined;
    if (group?.slots.length !== other.groups[slot]?.slots.length) return undefined;
  }
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index];
    const group = state.groups[slot];
    if (group === undefined || state.positions[slot] !== 0 || group === other.groups[slot]) continue;
    const equal = group.quickEquals(other.groups[slot]!);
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
  const byLayout = sameStateByLayout(state, slots, other, otherSlots);
  if (byLayout !== undefined) return byLayout;
  // By slot: its index in the list.
  const here: number[] = [];
  const there: number[] = [];
  for (let index = 0; index < slots.length; index++) {
    const [mine, theirs] = [state.bits[slots[index]], other.bits[otherSlots[index]]];
    if (mine !== theirs && mine !== UNKNOWN_BIT && theirs !== UNKNOWN_BIT) return false;
    here[slots[index]] = there[otherSlots[index]] = index;
  }
  const seen: boolean[] = [];
  for (let start = 0; start < slots.length; start++) {
    const [mine, theirs] = [state.groups[slots[start]], other.groups[otherSlots[start]]];
    if (seen[start] || (mine === undefined && theirs === undefined)) continue;
    const aligned =
      mine?.slots.length === theirs?.slots.length &&
      mine!.slots.every((slot, position) => here[slot] === there[theirs!.slots[position]]);
    const equal = aligned ? mine === theirs || mine!.quickEquals(theirs!) : undefined;
    if (equal === false) return false;
    if (equal) {
      for (const slot of mine!.slots) seen[here[slot]] = true;
      continue;
    }
    // The smallest set of qubits that is made of whole groups in both states.
    const block = new Set([start]);
    const [myGroups, theirGroups] = [new Set<QubitGroup>(), new Set<QubitGroup>()];
    const take = (group: QubitGroup | undefined, taken: Set<QubitGroup>, indices: readonly number[]): void => {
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
