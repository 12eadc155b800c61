// A mask is a set of qubits, with bit `p` for the qubit at position `p`.

export function countBits(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Whether a mask has an odd number of qubits, as 0 or 1. 0x6996 lists the parities of the numbers below 16. */
export function parityOf(mask: number): number {
  const bytes = mask ^ (mask >>> 16) ^ ((mask ^ (mask >>> 16)) >>> 8);
  return (0x6996 >> ((bytes ^ (bytes >>> 4)) & 15)) & 1;
}

export const lowestBit = (mask: number): number => mask & -mask;

export const positionOf = (bit: number): number => 31 - Math.clz32(bit);

/** The mask of each qubit, from the lowest. */
export function bitsOf(mask: number): number[] {
  const bits = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) bits.push(lowestBit(rest));
  return bits;
}

/** Renumbers the qubits of `mask` as if those of `within` were the only ones. */
export function compress(mask: number, within: number): number {
  let packed = 0;
  for (let rest = mask & within; rest !== 0; rest &= rest - 1) packed |= 1 << countBits(within & (lowestBit(rest) - 1));
  return packed;
}

/** Takes out one qubit, and moves those above it down. */
export const withoutBit = (mask: number, bit: number): number => (mask & (bit - 1)) | ((mask >>> 1) & -bit);

/** Adds the lowest other qubits until there are `count`. */
export function padded(mask: number, count: number): number {
  let result = mask;
  while (countBits(result) < count) result |= result + 1;
  return result;
}
