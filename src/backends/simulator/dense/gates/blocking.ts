import { bitsOf, countBits, padded } from "../../../../support/linalg/masks.js";
import type { QueuedOperation } from "./operations.js";

// A sweep reads a large state once, a block at a time. A block has every value of some qubits and one value of the
// others, so it can take any operation that mixes only the former. What an operation merely reads may lie anywhere.

/** Separates the operations that can run first, mixing only `block` and reading only `readable`, from the rest. */
export function splitByBlock(
  operations: readonly QueuedOperation[],
  block: number,
  readable: number = -1,
): { taken: QueuedOperation[]; left: QueuedOperation[] } {
  const taken: QueuedOperation[] = [];
  const left: QueuedOperation[] = [];
  let unmixable = ~block;
  let unreadable = ~readable;
  for (const operation of operations) {
    const { mixes, reads } = operation;
    const waits = (mixes & unmixable) !== 0 || (reads & unreadable) !== 0;
    (waits ? left : taken).push(operation);
    if (!waits) continue;
    unmixable |= mixes | reads;
    unreadable |= mixes;
  }
  return { taken, left };
}

/** Rounds of trading one qubit for another. Later rounds seldom gain anything. */
const ROUNDS = 4;

/** Chooses `size` of the qubits, with the lowest `fixed` among them, so that a sweep takes as much as it can. */
export function chooseBlock(
  operations: readonly QueuedOperation[],
  qubits: number,
  size: number,
  fixed: number,
): number {
  const low = (1 << fixed) - 1;
  const all = (1 << qubits) - 1;
  const masks = new Int32Array(2 * operations.length);
  operations.forEach(({ mixes, reads }, index) => {
    masks[2 * index] = mixes;
    masks[2 * index + 1] = reads;
  });

  // Starting from the earliest operations ensures that the sweep takes at least one.
  let wanted = low;
  for (const { mixes } of operations) if (countBits(wanted | mixes) <= size) wanted |= mixes;
  let best = padded(wanted, size);
  let bestCount = countTaken(masks, best);
  for (let round = 0, start = 0; round < ROUNDS && best !== start; round++) {
    start = best;
    for (const leaving of bitsOf(best & ~low)) {
      const others = best ^ leaving;
      for (const joining of bitsOf(all & ~best)) {
        const count = countTaken(masks, others | joining);
        if (count > bestCount) [best, bestCount] = [others | joining, count];
      }
    }
  }
  return best;
}

/** How many mixing operations `splitByBlock` would take. */
function countTaken(masks: Int32Array, block: number): number {
  let count = 0;
  let unmixable = ~block;
  let unreadable = 0;
  for (let index = 0; index < masks.length && unmixable !== -1; index += 2) {
    const mixes = masks[index];
    const reads = masks[index + 1];
    if ((mixes & unmixable) !== 0 || (reads & unreadable) !== 0) {
      unmixable |= mixes | reads;
      unreadable |= mixes;
    } else if (mixes !== 0) {
      count++;
    }
  }
  return count;
}
