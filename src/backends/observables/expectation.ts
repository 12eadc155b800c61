import { frameOfTerm, supportOf, type Factor, type Term, type TermFrame } from "../../ir/observable.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import { memoize } from "../../support/memoize.js";
import type { Machine } from "../machine/machine.js";
import type { Handle } from "../machine/qubit-table.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import { BYTES_PER_AMPLITUDE } from "../simulator/core/simulator.js";
import { meanOf, toMonomial } from "./monomials.js";

/** Amplitudes are written out up to the first size however they are held, and never past the second. */
const FEW_QUBITS = 14;
const MAX_WRITTEN_QUBITS = 26;

/** A state that takes this many times less memory than its amplitudes is better left as it is. */
const COMPRESSION = 64;

/** Whether `copies` of the state of so many qubits are worth holding as plain amplitudes. */
export function suitsAmplitudes(machine: Machine, qubits: number, copies: number, few: number = FEW_QUBITS): boolean {
  const { simulator, context } = machine;
  const bytes = BYTES_PER_AMPLITUDE * 2 ** qubits;
  if (simulator.amplitudes === undefined || copies * bytes > context.maxMemoryBytes) return false;
  return qubits <= few || (qubits <= MAX_WRITTEN_QUBITS && bytes <= COMPRESSION * simulator.bytes);
}

/** The terms with their qubits numbered from 0 without gaps. */
const packed = memoize((terms: readonly Term[]) => {
  const support = supportOf(terms);
  return { support, monomials: terms.map((term) => toMonomial(term, (index) => support.indexOf(index))) };
});

/** The slots of the qubits that the terms act on, which must be alive and distinct. */
export function slotsOfSupport(machine: Machine, register: readonly Handle[], terms: readonly Term[]): number[] {
  const handles = packed(terms).support.map((index) => machine.qubit(register, index));
  machine.check([], [handles]);
  return machine.slotsOf(handles);
}

/** The exact mean of the Hermitian part of `terms` on a register. The state stays as it is. */
export function expectationIn(machine: Machine, register: readonly Handle[], terms: readonly Term[]): number {
  const slots = slotsOfSupport(machine, register, terms);
  const entangled = [...slots, ...machine.entangledWith(slots)];
  if (slots.length === 0 || !suitsAmplitudes(machine, entangled.length, 2)) {
    return terms.reduce((sum, term) => sum + probeTerm(machine, register, frameOfTerm(term)), 0);
  }
  const state = machine.simulator.amplitudes!(entangled);
  return packed(terms).monomials.reduce((sum, monomial) => {
    machine.context.countWork(state.length / 2);
    return sum + meanOf(monomial, state);
  }, 0);
}

function probeTerm(machine: Machine, register: readonly Handle[], frame: TermFrame): number {
  const part = (weight: number, letter: "X" | "Y"): number => {
    if (weight === 0) return 0;
    const paulis = frame.pivot === undefined ? frame.paulis : [...frame.paulis, { letter, index: frame.pivot }];
    const copy = machine.clone();
    try {
      return weight * probe(copy, register, frame, paulis);
    } finally {
      copy.simulator.dispose();
    }
  };
  return part(frame.x, "X") + part(frame.y, "Y");
}

const [H, SDG, X, Z] = (["h", "sdg", "x", "z"] as const).map((name) => new BoundGate(name));

/** Turns a product into the probabilities of one qubit by Clifford gates and projections, which every simulator takes. */
function probe(machine: Machine, register: readonly Handle[], frame: TermFrame, paulis: readonly Factor[]): number {
  const probabilities = new Float64Array(2);
  const slotAt = (index: number): number => machine.slotOf(register[index]);
  for (const partner of frame.partners) machine.controlledNot(register[frame.pivot!], 1, register[partner]);
  let probability = 1;
  for (const { index, bit } of frame.conditions) {
    machine.simulator.probabilities(slotAt(index), probabilities);
    if (probabilities[bit] < ZERO_PROBABILITY) return 0;
    probability *= probabilities[bit];
    machine.simulator.collapse(slotAt(index), bit, probabilities[bit]);
  }

  // Qubits that are not entangled with each other give independent signs, and joining them could take all memory.
  const remaining = new Set(paulis);
  for (const first of remaining) {
    const partners = new Set(machine.entangledWith([slotAt(first.index)]));
    const group = [...remaining].filter((other) => other === first || partners.has(slotAt(other.index)));
    // All is gathered on one qubit before the one H, since an H on each would fill a sparse state.
    const hub = group.find(({ letter }) => letter !== "Z") ?? first;
    for (const { letter, index } of group) if (letter === "Y") machine.apply(SDG, register[index]);
    for (const factor of group) {
      remaining.delete(factor);
      if (factor === hub) continue;
      const [from, to] = hub.letter === "Z" ? [factor, hub] : [hub, factor];
      machine.control(register[from.index], true);
      machine.apply(from.letter !== "Z" && to.letter === "Z" ? Z : X, register[to.index]);
    }
    if (hub.letter !== "Z") machine.apply(H, register[hub.index]);
    machine.simulator.probabilities(slotAt(hub.index), probabilities);
    probability *= probabilities[0] - probabilities[1];
  }
  return probability;
}
