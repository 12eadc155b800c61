export function greatestCommonDivisor<Whole extends number | bigint>(left: Whole, right: Whole): Whole {
  while (right) [left, right] = [right, (left % right) as Whole];
  return (left < 0 ? -left : left) as Whole;
}

/** Counts the set bits of a 32-bit word. */
export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The integer whose bit i is character i of a string of 0 and 1. */
export function fromBitString(bits: string): bigint {
  return BigInt(`0b0${[...bits].reverse().join("")}`);
}

/** The string whose character i is bit i of an integer under 2^size. */
export function toBitString(integer: number | bigint, size: number): string {
  return size === 0 ? "" : [...integer.toString(2).padStart(size, "0")].reverse().join("");
}
