import type { BoundGate } from "../core/bound-gate.js";
import { stateTooLarge } from "../core/errors.js";
import { UNKNOWN_BIT, type SimulatorDefinition, type Wiring } from "../core/simulator.js";
import { GroupedSimulator } from "../grouped/grouped-simulator.js";
import { peakQubits } from "../small/peak-qubits.js";
import { isClifford } from "./clifford-programs.js";
import { applyGate } from "./clifford.js";
import { StabilizerGroup } from "./stabilizer-group.js";
import { Tableau } from "./tableau.js";

/** Its words are counted by 32-bit integers. */
const MAX_TABLEAU_BYTES = 2 ** 32;

/** Up to this many qubits a dense vector is faster than a tableau. */
const FEW_QUBITS = 10;

export const STABILIZER: SimulatorDefinition = {
  name: "stabilizer",
  create: (limits) => new StabilizerSimulator(limits),
  suits: (program) => peakQubits(program.body) > FEW_QUBITS && isClifford(program),
  refusal: "not-clifford",
};

/** Holds each group as a tableau. Any gate may act on classical bits, and be controlled by them. */
class StabilizerSimulator extends GroupedSimulator<StabilizerGroup> {
  override apply(gate: BoundGate, wiring: Wiring): void {
    // Another gate may still come to a Clifford gate, if some of its qubits are in basis states.
    const count = applyGate(undefined, gate, wiring) ? 0 : wiring.controls + gate.row.targets;
    for (let index = 0; index < count; index++) {
      const slot = wiring.slots[index];
      const bit = this.groups[slot]?.certainBit(this.positions[slot]) ?? UNKNOWN_BIT;
      if (bit !== UNKNOWN_BIT) this.collapse(slot, bit, 1);
    }
    super.apply(gate, wiring);
  }

  protected createEmpty(): this {
    return new StabilizerSimulator(this.limits) as this;
  }

  protected suits(): boolean {
    return true;
  }

  protected regroup(_: BoundGate, slots: readonly number[], count: number): StabilizerGroup {
    const largest = this.largestGroup(slots, count);
    const joined = largest === undefined ? new StabilizerGroup(this.limits) : this.own(largest);
    for (let index = 0; index < count; index++) {
      const other = this.groups[slots[index]];
      if (other === joined) continue;
      const qubits = joined.slots.length + (other?.slots.length ?? 1);
      const bytes = Tableau.bytesFor(qubits);
      const limit = Math.min(MAX_TABLEAU_BYTES, this.roomFor(other ? [joined, other] : [joined], bytes));
      if (bytes > limit) throw stateTooLarge(qubits, bytes, limit);
      if (other === undefined) this.attach(joined, slots[index]);
      else this.merge(joined, other);
    }
    return joined;
  }

  protected productOf(groups: readonly StabilizerGroup[]): StabilizerGroup {
    const product = new StabilizerGroup(this.limits);
    for (const group of groups) product.absorb(group);
    return product;
  }
}
