import type { Wiring } from "./simulator.js";

const blocks = [new Float64Array(8), new Float64Array(8)];

/** For each parity, its two basis states in the order of the first target's bit. */
const MEMBERS = [
  [0, 3],
  [2, 1],
];

/**
 * After a CX from its first target to its second, a gate that `keepsParity` is one gate on the first for each value of
 * the second. Returns the matrices of those two gates, which are valid until the next call.
 */
export function parityBlocks(matrix: Float64Array): readonly Float64Array[] {
  for (let parity = 0; parity < 2; parity++) {
    for (let entry = 0; entry < 4; entry++) {
      const at = 2 * (4 * MEMBERS[parity][entry >> 1] + MEMBERS[parity][entry & 1]);
      blocks[parity][2 * entry] = matrix[at];
      blocks[parity][2 * entry + 1] = matrix[at + 1];
    }
  }
  return blocks;
}

/** Writes the wiring of a block: the gate's controls, the second target as one more, and then the first target. */
export function wireBlock({ slots, states, controls }: Wiring, parity: number, block: Wiring): Wiring {
  for (let index = 0; index < controls; index++) {
    block.slots[index] = slots[index];
    block.states[index] = states[index];
  }
  block.slots[controls] = slots[controls + 1];
  block.states[controls] = parity;
  block.slots[controls + 1] = slots[controls];
  block.controls = controls + 1;
  return block;
}
