"use ketrace";

import { defineGate, Qubits, withScratch } from "../../../api/define-types.js";
import { customControl, cx, jrange, mcx, type Qubit } from "../../../api/index.js";

// A ripple adder sweeps up to compute each carry, and down to erase it and write the sum. With a control, only the
// writing of the sum needs it.

const and = defineGate("and", "and");
const unand = defineGate("unand", "unand");

/** One way to hold the carries of `source + target`. */
interface CarryChain {
  /** The ancillas for a source of this size. */
  scratchSize(size: number): number;
  /** Where each carry is held, from the zero that enters the lowest place to the one that leaves the highest. */
  carriesOf(source: Qubits, scratch: Qubits): Qubits;
  /** Computes the next carry. */
  compute(source: Qubit, target: Qubit, carry: Qubit, next: Qubit): void;
  /** Undoes `compute`, but leaves the sum bit in the target. */
  uncompute(source: Qubit, target: Qubit, carry: Qubit, next: Qubit, control?: Qubit): void;
}

/** `pivot` has been added to `other` and to `target`. Restores `other`, and leaves the sum of all three in `target`. */
function writeSum(pivot: Qubit, other: Qubit, target: Qubit, control?: Qubit): void {
  if (control !== undefined) mcx([control, other], target);
  cx(pivot, other);
  cx(control === undefined ? other : pivot, target);
}

export const CARRY_CHAINS = {
  /** Cuccaro, Draper, Kutin and Moulton, arXiv:quant-ph/0410184. Each carry takes the place of a source bit. */
  cuccaro: {
    scratchSize: () => 1,
    carriesOf: (source, scratch) => Qubits.join([scratch, source]),
    compute(source, target, carry) {
      cx(source, target);
      cx(source, carry);
      mcx([carry, target], source);
    },
    uncompute(source, target, carry, _next, control) {
      mcx([carry, target], source);
      writeSum(source, carry, target, control);
    },
  },
  /** Gidney, arXiv:1709.06648. Each carry has an ancilla, which a measurement can erase with no T gate. */
  gidney: {
    scratchSize: (size) => size + 1,
    carriesOf: (_source, scratch) => scratch,
    compute(source, target, carry, next) {
      cx(carry, source);
      cx(carry, target);
      and(source, target, next);
      cx(carry, next);
    },
    uncompute(source, target, carry, next, control) {
      cx(carry, next);
      unand(source, target, next);
      writeSum(carry, source, target, control);
    },
  },
} satisfies Record<string, CarryChain>;

export type RippleName = keyof typeof CARRY_CHAINS;

/** Computes every carry, and returns the qubits that hold them. It leaves the operands modified. */
export function sweepUp(source: Qubits, target: Qubits, scratch: Qubits, name: RippleName): Qubits {
  const chain: CarryChain = CARRY_CHAINS[name];
  const carries = chain.carriesOf(source, scratch);
  for (const place of jrange(source.size)) {
    chain.compute(source.at(place), target.at(place), carries.at(place), carries.at(place + 1));
  }
  return carries;
}

function addByRipple(source: Qubits, target: Qubits, name: RippleName, control?: Qubit): void {
  const chain: CarryChain = CARRY_CHAINS[name];
  withScratch(chain.scratchSize(source.size), "carry", (scratch) => {
    const carries = sweepUp(source, target, scratch, name);
    mcx(control === undefined ? carries.at(-1) : [control, carries.at(-1)], target.at(-1));
    for (const place of jrange(source.size - 1, -1, -1)) {
      chain.uncompute(source.at(place), target.at(place), carries.at(place), carries.at(place + 1), control);
    }
  });
}

/** target += source, where the target has one qubit more. */
export const ripple = customControl(
  function ripple(source: Qubits, target: Qubits, name: RippleName): void {
    addByRipple(source, target, name);
  },
  (control, source, target, name) => addByRipple(source, target, name, control),
);
