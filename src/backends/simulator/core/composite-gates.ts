import { BoundGate } from "./bound-gate.js";
import { unsupportedGate } from "./errors.js";
import { createWiring, type Simulator, type Wiring } from "./simulator.js";

const PAULIS = { x: new BoundGate("x"), y: new BoundGate("y"), z: new BoundGate("z") };
const wiring = createWiring();

/** Applies a gate with three targets as its factors, which are Paulis on the last under the other two. */
export function applyFactors(simulator: Simulator, gate: BoundGate, { slots, states, controls }: Wiring): void {
  const { row } = gate;
  if (row.factors === undefined) throw unsupportedGate(gate);
  for (let index = 0; index < controls + row.targets; index++) wiring.slots[index] = slots[index];
  for (let index = 0; index < controls; index++) wiring.states[index] = states[index];
  for (const factor of row.factors) {
    wiring.controls = controls;
    for (const state of factor.states) wiring.states[wiring.controls++] = state ? 1 : 0;
    simulator.apply(PAULIS[factor.gate], wiring);
  }
}
