import { UNKNOWN_BIT, type SimulatorLimits } from "../core/simulator.js";
import type { GroupOwner, QubitGroup } from "./group.js";

const amplitude = new Float64Array(2);

/** A group this small is not worth a walk over all the others, and is not counted against a large one. */
const NEGLIGIBLE_BYTES = 2 ** 20;

/** A state as a product: of a global phase, classical bits, and groups. */
export class Partition<Member extends QubitGroup = QubitGroup> implements GroupOwner {
  /** By slot: the qubit's bit, or `UNKNOWN_BIT`. */
  bits: number[] = [];
  /** By slot: its group, and its position there. */
  groups: (Member | undefined)[] = [];
  positions: number[] = [];
  /** Its modulus drifts with rounding, so a reader divides by it. */
  phaseRe = 1;
  phaseIm = 0;

  constructor(readonly limits: SimulatorLimits) {}

  get bytes(): number {
    let bytes = 0;
    for (let slot = 0; slot < this.bits.length; slot++) {
      const group = this.groupLedBy(slot);
      if (group !== undefined) bytes += group.bytes / group.owners;
    }
    return bytes;
  }

  reserve(count: number): void {
    while (this.bits.length < count) {
      this.bits.push(0);
      this.groups.push(undefined);
      this.positions.push(0);
    }
  }

  /** The memory that a group of `bytes` may have, once it has replaced `parts`. */
  roomFor(parts: readonly QubitGroup[], bytes: number): number {
    if (bytes < NEGLIGIBLE_BYTES) return this.limits.maxMemoryBytes;
    const others = parts.reduce((rest, part) => rest - part.bytes / part.owners, this.bytes);
    return this.limits.maxMemoryBytes - (others < NEGLIGIBLE_BYTES ? 0 : others);
  }

  setBit(slot: number, bit: number): void {
    this.bits[slot] = bit;
  }

  clear(slot: number): void {
    this.bits[slot] = 0;
  }

  dispose(): void {
    for (let slot = 0; slot < this.bits.length; slot++) {
      this.groupLedBy(slot)?.release();
      this.groups[slot] = undefined;
    }
  }

  /** Multiplies the global phase. */
  multiplyPhase(re: number, im: number): void {
    const old = this.phaseRe;
    this.phaseRe = old * re - this.phaseIm * im;
    this.phaseIm = old * im + this.phaseIm * re;
  }

  /** The group, or a copy in its place if another state shares it. */
  own<Kind extends Member>(group: Kind): Kind {
    return group.owners === 1 ? group : this.replace(group, group.copy());
  }

  /** Puts `next`, which has the same slots, in the place of a group. */
  replace<Kind extends Member>(group: QubitGroup, next: Kind): Kind {
    for (const slot of next.slots) this.groups[slot] = next;
    group.release();
    return next;
  }

  /** Records that a slot holds the next qubit of a group. */
  assign(group: Member, slot: number): void {
    this.bits[slot] = UNKNOWN_BIT;
    this.groups[slot] = group;
    this.positions[slot] = group.slots.push(slot) - 1;
  }

  attach(group: Member, slot: number): void {
    group.appendBit(this.bits[slot]);
    this.assign(group, slot);
  }

  merge<Kind extends Member>(target: Kind, source: Kind): void {
    target.absorb(source);
    for (const slot of source.slots) this.assign(target, slot);
    source.release();
  }

  detach(group: QubitGroup, position: number, bit: number, probability: number): void {
    const slot = group.slots[position];
    group.remove(position, bit, probability, this.positions);
    this.groups[slot] = undefined;
    this.bits[slot] = bit;
    if (group.slots.length > 0) return;
    group.remainder(amplitude);
    this.multiplyPhase(amplitude[0], amplitude[1]);
    group.release();
  }

  /** A swap, by exchanging the names of two qubits. */
  relabel(first: number, second: number): void {
    const { bits, groups, positions } = this;
    if (groups[first] !== undefined) this.own(groups[first]);
    if (groups[second] !== undefined) this.own(groups[second]).slots[positions[second]] = first;
    if (groups[first] !== undefined) groups[first].slots[positions[first]] = second;
    exchange(bits, first, second);
    exchange(groups, first, second);
    exchange(positions, first, second);
  }

  /** The distinct groups of some slots. */
  groupsOf(slots: readonly number[]): Member[] {
    const groups = new Set<Member>();
    for (const slot of slots) if (this.groups[slot] !== undefined) groups.add(this.groups[slot]);
    return [...groups];
  }

  /** The largest group of the first `count` slots. */
  largestGroup(slots: readonly number[], count: number): Member | undefined {
    let largest: Member | undefined;
    for (let index = 0; index < count; index++) {
      const group = this.groups[slots[index]];
      if (group !== undefined && (largest === undefined || group.slots.length > largest.slots.length)) largest = group;
    }
    return largest;
  }

  protected shareWith(copy: Partition<Member>): void {
    copy.bits = this.bits.slice();
    copy.groups = this.groups.slice();
    copy.positions = this.positions.slice();
    copy.multiplyPhase(this.phaseRe, this.phaseIm);
    for (let slot = 0; slot < this.bits.length; slot++) {
      const group = this.groupLedBy(slot);
      if (group !== undefined) group.owners++;
    }
  }

  /** Returns each group for exactly one of its slots, so that a loop over the slots meets it once. */
  private groupLedBy(slot: number): QubitGroup | undefined {
    return this.positions[slot] === 0 ? this.groups[slot] : undefined;
  }
}

function exchange<Item>(items: Item[], first: number, second: number): void {
  const old = items[first];
  items[first] = items[second];
  items[second] = old;
}
