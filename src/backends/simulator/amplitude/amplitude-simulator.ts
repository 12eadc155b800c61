import { KetraceError } from "../../../support/errors.js";
import type { BoundGate } from "../core/bound-gate.js";
import { describeGate } from "../core/errors.js";
import { UNKNOWN_BIT } from "../core/simulator.js";
import type { BasisPermutation, SimulatorDefinition, SimulatorLimits, Wiring } from "../core/simulator.js";
import { DenseGroup } from "../dense/dense-group.js";
import { GroupedSimulator } from "../grouped/grouped-simulator.js";
import { amplitudesOf } from "../grouped/queries.js";
import { MAX_PARITY_QUBITS, ParityGroup } from "../parity/parity-group.js";
import { SparseGroup } from "../sparse/sparse-group.js";
import { permuteGroups } from "./emulation.js";
import { isSmall, join, joinDense, joinSmall, requireRoom } from "./representation.js";
import type { Representation, StateGroup } from "./representation.js";

/** States that are held differently are compared only up to this size. */
const MAX_COMPARED_ENTRIES = 2 ** 18;

export const AUTO: SimulatorDefinition = { name: "auto", create: (limits) => new AmplitudeSimulator(limits) };
export const DENSE: SimulatorDefinition = heldTo("dense");
export const SPARSE: SimulatorDefinition = heldTo("sparse");
export const BOOLEAN: SimulatorDefinition = { ...heldTo("boolean"), refusal: "not-boolean" };

function heldTo(form: Representation | "boolean"): SimulatorDefinition {
  return { name: form, create: (limits) => new AmplitudeSimulator(limits, form) };
}

/** Holds each group as a dense vector or a sparse table: in the given form, or else in the one that suits it. */
export class AmplitudeSimulator extends GroupedSimulator<StateGroup> {
  constructor(
    limits: SimulatorLimits,
    private readonly form?: Representation | "boolean",
  ) {
    super(limits);
  }

  /** The commonest gates on a small group go straight to it. */
  override apply(gate: BoundGate, wiring: Wiring): void {
    const { slots, controls } = wiring;
    const group = gate.targets === 1 ? this.groups[slots[0]] : undefined;
    if (group?.representation === "parity" && group.owners === 1) {
      if (controls === 0 && group.slots.length > 1 && this.suits(group, 1, true)) {
        return group.applySingle(gate, this.positions[slots[0]]);
      }
      if (controls === 1 && gate.name === "x" && this.flipDependent(group, wiring)) return;
    }
    super.apply(gate, wiring);
  }

  permute(registers: readonly (readonly number[])[], map: BasisPermutation): boolean {
    return permuteGroups(this, registers, map, this.form === "dense");
  }

  splitInPlace(clone: this, slot: number, bit: number, probabilities: ArrayLike<number>): boolean {
    const group = this.groups[slot];
    if (!(group?.representation === "dense" && group.owners === 2 && group.vector.canFork)) return false;
    const position = this.positions[slot];
    const sibling = DenseGroup.take(this.limits);
    sibling.slots.push(...group.slots);
    const gains = Array.from(probabilities, (probability) => 1 / Math.sqrt(probability));
    group.vector.fork(position, bit, gains, sibling.vector);
    clone.replace(group, sibling);
    for (const [state, half, outcome] of [
      [this, group, bit],
      [clone, sibling, 1 - bit],
    ] as const) {
      half.closeGap(position, state.positions);
      state.groups[slot] = undefined;
      state.bits[slot] = outcome;
      half.detachClassical(state);
    }
    return true;
  }

  amplitudes(slots: readonly number[]): Float64Array {
    return amplitudesOf(this, slots);
  }

  protected createEmpty(): this {
    return new AmplitudeSimulator(this.limits, this.form) as this;
  }

  protected suits(group: StateGroup, count: number, spreads: boolean): boolean {
    if (group.representation === "parity")
      return isSmall(this, Math.min(group.slots.length, group.storedQubits + count));
    return !spreads || group.representation === "dense";
  }

  protected regroup(gate: BoundGate, slots: readonly number[], count: number, spreads: boolean): StateGroup {
    const { form, groups } = this;
    if (form === "boolean") throw notBoolean(gate);
    // A sparse table takes only those gates on two targets that keep their parity.
    if (form === undefined && needsVector(gate)) return join(this, slots.slice(0, count), "dense", true);
    const small = form === undefined ? joinSmall(this, slots, count) : undefined;
    if (small !== undefined) return small;
    const largest = this.largestGroup(slots, count);
    let bits = 0;
    // A group may be counted twice, which only sends the gate down the slower path.
    let others = 0;
    for (let index = 0; index < count; index++) {
      const group = groups[slots[index]];
      if (group === undefined) bits++;
      else if (group !== largest) others += group.slots.length;
    }

    // The two commonest cases allocate nothing: a sparse group that takes in bits, and small groups.
    if (largest?.representation === "sparse" && others === 0 && !spreads) {
      const joined = this.own(largest);
      for (let index = 0; index < count; index++)
        if (groups[slots[index]] === undefined) this.attach(joined, slots[index]);
      if (joined.slots.length % 32 < bits) requireRoom(this, [joined], "sparse", joined.slots.length, joined.entries);
      return joined;
    }
    const qubits = bits + others + (largest?.slots.length ?? 0);
    if (isSmall(this, qubits) && form !== "sparse") return joinDense(this, slots, count, largest);

    const operands = slots.slice(0, count);
    for (const group of this.groupsOf(operands))
      if (group.representation !== "sparse") this.own(group).detachClassical(this);
    return join(this, operands, form, spreads);
  }

  /** Applies a CX whose target is a dependent qubit of the control's group, or a bit that can become one. Else returns false. */
  private flipDependent(group: ParityGroup, { slots, states }: Wiring): boolean {
    const { groups, positions } = this;
    const target = slots[1];
    if (groups[target] === undefined && group.slots.length < MAX_PARITY_QUBITS) this.attach(group, target);
    const bit =
      groups[target] === group ? group.flipDependent(positions[slots[0]], states[0], positions[target]) : undefined;
    if (bit === undefined) return false;
    if (bit !== UNKNOWN_BIT) this.detach(group, positions[target], bit, 1);
    return true;
  }

  protected override afterSpreading(group: StateGroup): void {
    if (group.representation === "sparse") requireRoom(this, [group], "sparse", group.slots.length, group.entries);
  }

  protected productOf(groups: readonly StateGroup[]): SparseGroup | undefined {
    const product = new SparseGroup(this.limits);
    for (const group of groups) {
      const room = MAX_COMPARED_ENTRIES / product.entries;
      if (group.countEntries(room) > room) return undefined;
      product.absorb(SparseGroup.from(group));
    }
    return product;
  }
}

function needsVector({ targets, row }: BoundGate): boolean {
  return targets === 2 && !row.keepsParity;
}

function notBoolean(gate: BoundGate): KetraceError {
  const summary = `the boolean simulator cannot apply ${describeGate(gate)}, which makes a superposition`;
  return new KetraceError("not-boolean", summary, {
    help: 'use only gates that map basis states to basis states, or jaspify with simulator: "auto"',
  });
}
