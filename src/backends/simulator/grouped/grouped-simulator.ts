import { getOrCreate } from "../../../support/memoize.js";
import type { BoundGate } from "../core/bound-gate.js";
import { applyFactors } from "../core/composite-gates.js";
import { jointShares, OutcomeWriter } from "../core/outcomes.js";
import { createWiring, ROUNDING, UNKNOWN_BIT, type Draws, type Simulator, type Wiring } from "../core/simulator.js";
import { fingerprintOfBit } from "../core/vectors.js";
import type { Comparable, QubitGroup } from "./group.js";
import { Partition } from "./partition.js";
import { sameState } from "./queries.js";

/** The controls of the current gate that are not classical bits, and then its targets: by slot, and by position. */
const active = createWiring();
const placed: Wiring = { ...active, slots: [] };

/** What the tuned simulators share: they keep unentangled qubits apart, each a classical bit or in one group. */
export abstract class GroupedSimulator<Member extends QubitGroup> extends Partition<Member> implements Simulator {
  protected abstract createEmpty(): this;
  /** Whether a group is in the right form for a gate on `count` qubits, which `spreads` a basis state or does not. */
  protected abstract suits(group: Member, count: number, spreads: boolean): boolean;
  /** Brings the first `count` slots into one group that suits the gate, and that this state owns. */
  protected abstract regroup(gate: BoundGate, slots: readonly number[], count: number, spreads: boolean): Member;
  /** The tensor product of some groups, without slots, unless it is too large to be worth comparing. */
  protected abstract productOf(groups: readonly Member[]): Comparable | undefined;
  protected afterSpreading(_group: Member): void {}

  apply(gate: BoundGate, wiring: Wiring): void {
    const { slots, states, controls } = wiring;
    const { matrix, targets } = gate;
    const { bits } = this;
    if (targets === 3) return applyFactors(this, gate, wiring);
    let count = 0;
    for (let index = 0; index < controls; index++) {
      const bit = bits[slots[index]];
      if (bit === UNKNOWN_BIT) {
        active.slots[count] = slots[index];
        active.states[count++] = states[index];
      } else if (bit !== states[index]) {
        return;
      }
    }
    active.controls = count;
    if (targets === 0) return this.applyPhase(gate, 0);

    const first = slots[controls];
    const bit = bits[first];
    active.slots[count] = first;
    if (targets === 1) {
      if (bit !== UNKNOWN_BIT) {
        if (isZero(matrix, 4 - 2 * bit)) return this.applyPhase(gate, 6 * bit);
        if (count === 0 && isZero(matrix, 6 * bit)) {
          bits[first] = 1 - bit;
          return this.applyPhase(gate, 4 - 2 * bit);
        }
      }
    } else {
      const second = (active.slots[count + 1] = slots[controls + 1]);
      if (gate.name === "swap" && count === 0) return this.relabel(first, second);
      if (bit !== UNKNOWN_BIT && bits[second] !== UNKNOWN_BIT && gate.row.keepsParity) {
        const column = bit + 2 * bits[second];
        // As the gate keeps the parity of its targets, a column has two entries at most.
        const [same, other] = [10 * column, 2 * (4 * (3 - column) + column)];
        if (isZero(matrix, other) && !isZero(matrix, same)) return this.applyPhase(gate, same);
        if (count === 0 && isZero(matrix, same)) {
          bits[first] ^= 1;
          bits[second] ^= 1;
          return this.applyPhase(gate, other);
        }
      }
    }
    this.applyInGroup(gate, count + targets);
  }

  probabilities(slot: number, probabilities: Float64Array): void {
    const group = this.groups[slot];
    if (group === undefined) {
      probabilities[1] = this.bits[slot];
      probabilities[0] = 1 - probabilities[1];
    } else {
      group.norms(this.positions[slot], probabilities);
      const total = probabilities[0] + probabilities[1];
      probabilities[0] /= total;
      probabilities[1] /= total;
    }
  }

  collapse(slot: number, bit: number, probability: number): void {
    const shared = this.groups[slot];
    if (shared === undefined) return;
    const group = this.own(shared);
    const others = group.slots.length - 1;
    this.detach(group, this.positions[slot], bit, probability);
    if (others > 0) group.detachClassical(this);
  }

  jointOutcomes(slots: readonly number[], outcome: Int32Array, draws: Draws | undefined): Iterable<number> {
    const { bits, groups, positions } = this;
    const writers = new Map<Member, OutcomeWriter>();
    for (const place of [...slots.keys()].sort((left, right) => positions[slots[left]] - positions[slots[right]])) {
      const slot = slots[place];
      const group = groups[slot];
      if (group === undefined) outcome[place >>> 5] |= bits[slot] << place;
      else getOrCreate(writers, group, () => new OutcomeWriter(outcome)).add(positions[slot], place);
    }
    const marginals = [...writers].map(([group, writer]) => group.marginal(writer, draws?.random));
    return jointShares(marginals, draws?.shots);
  }

  entangledWith(slots: readonly number[]): number[] {
    const given = new Set(slots);
    const partners: number[] = [];
    for (const group of this.groupsOf(slots)) for (const slot of group.slots) if (!given.has(slot)) partners.push(slot);
    return partners.sort((left, right) => left - right);
  }

  fingerprint(slot: number): number {
    return this.groups[slot]?.fingerprint(this.positions[slot]) ?? fingerprintOfBit(this.bits[slot]);
  }

  matches(slots: readonly number[], other: this, otherSlots: readonly number[]): boolean {
    return sameState(this, slots, other, otherSlots, (block, otherBlock) => {
      const mine = this.blockOf(block);
      const theirs = mine && other.blockOf(otherBlock);
      return theirs !== undefined && mine!.product.equals(mine!.positions, theirs.product, theirs.positions);
    });
  }

  clone(): this {
    const copy = this.createEmpty();
    this.shareWith(copy);
    return copy;
  }

  /** One entry of the gate's matrix, as a phase where the active controls hold. */
  private applyPhase(gate: BoundGate, at: number): void {
    const re = gate.matrix[at];
    const im = gate.matrix[at + 1];
    if (re === 1 && im === 0) return;
    if (active.controls === 0) this.multiplyPhase(re, im);
    else this.gather(gate, active.controls, false).scale(gate, at, placed);
  }

  private applyInGroup(gate: BoundGate, count: number): void {
    const spreads = !gate.diagonal && !(gate.permutes && (gate.targets === 1 || gate.row.keepsParity));
    const group = this.gather(gate, count, spreads);
    group.apply(gate, placed);
    if (gate.diagonal) return;
    if (spreads) this.afterSpreading(group);
    for (let index = active.controls; index < count; index++) {
      const position = this.positions[active.slots[index]];
      const bit = group.classicalBit(position);
      if (bit !== UNKNOWN_BIT) this.detach(group, position, bit, 1);
    }
  }

  /** Brings the first `count` active slots into one group that this state owns, and fills in `placed`. */
  private gather(gate: BoundGate, count: number, spreads: boolean): Member {
    const { slots } = active;
    const first = this.groups[slots[0]];
    let shared = 1;
    while (shared < count && this.groups[slots[shared]] === first) shared++;
    const group =
      first !== undefined && shared === count && this.suits(first, count, spreads)
        ? this.own(first)
        : this.regroup(gate, slots, count, spreads);
    placed.controls = active.controls;
    for (let index = 0; index < count; index++) placed.slots[index] = this.positions[slots[index]];
    return group;
  }

  /** The state of slots that are entangled with no others, as one group, and their positions in it. */
  private blockOf(slots: readonly number[]): { product: Comparable; positions: number[] } | undefined {
    const groups = this.groupsOf(slots);
    const product = this.productOf(groups);
    if (product === undefined) return undefined;
    const bits = slots.filter((slot) => this.bits[slot] !== UNKNOWN_BIT);
    for (const slot of bits) product.appendBit(this.bits[slot]);
    const order = new Map(
      [...groups.flatMap((group) => group.slots), ...bits].map((slot, position) => [slot, position]),
    );
    return { product, positions: slots.map((slot) => order.get(slot)!) };
  }
}

function isZero(matrix: Float64Array, at: number): boolean {
  return matrix[at] * matrix[at] + matrix[at + 1] * matrix[at + 1] < ROUNDING;
}
