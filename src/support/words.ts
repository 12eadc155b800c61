// Conversions between bigints and 32-bit words through one buffer. `BigInt(n)` and `Number(b)` leave compiled code for
// the engine's runtime, which takes several times as long.

const wide = new BigUint64Array(1);
const halves = new Int32Array(wide.buffer);
const LOW = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 0 : 1;

/** The unsigned integer whose low and high 32 bits these are. */
export function fromWords(low: number, high: number = 0): bigint {
  halves[LOW] = low;
  halves[1 - LOW] = high;
  return wide[0];
}

/** Bits `32 * index` and up of an integer in two's complement, as a signed 32-bit word. */
export function wordOf(value: bigint, index: number): number {
  wide[0] = index < 2 ? value : value >> BigInt(32 * index);
  return halves[index === 1 ? 1 - LOW : LOW];
}

/** `Number`, for an integer from 0 to 2⁵³. */
export function numberOf(value: bigint): number {
  wide[0] = value;
  return halves[1 - LOW] === 0 ? halves[LOW] >>> 0 : (halves[LOW] >>> 0) + 2 ** 32 * halves[1 - LOW];
}
