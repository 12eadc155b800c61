import { FINGERPRINT_AXIS } from "./simulator.js";

// Plain functions on state vectors laid out as `re, im`, shared by every simulator that holds one.

/** Two states this close in norm differ by rounding alone. */
export const SAME_STATE = 1e-12;

export function equalUpToPhase(left: Float64Array, right: Float64Array, length: number = left.length): boolean {
  let re = 0;
  let im = 0;
  for (let index = 0; index < length; index += 2) {
    re += left[index] * right[index] + left[index + 1] * right[index + 1];
    im += left[index] * right[index + 1] - left[index + 1] * right[index];
  }
  const overlap = Math.sqrt(re * re + im * im);
  if (overlap < 0.5) return false;
  // The overlap alone is too blunt: it departs from 1 only by the square of the distance.
  re /= overlap;
  im /= overlap;
  let distance = 0;
  for (let index = 0; index < length; index += 2) {
    const offRe = left[index] * re - left[index + 1] * im - right[index];
    const offIm = left[index] * im + left[index + 1] * re - right[index + 1];
    distance += offRe * offRe + offIm * offIm;
  }
  return distance < SAME_STATE * SAME_STATE;
}

export function fingerprintOfBit(bit: number): number {
  return bit === 0 ? FINGERPRINT_AXIS.z : -FINGERPRINT_AXIS.z;
}

export function fingerprintOfQubit(data: Float64Array, length: number, position: number): number {
  const stride = 2 << position;
  let x = 0;
  let y = 0;
  let z = 0;
  for (let low = 0; low < length; low = ((low | stride) + 2) & ~stride) {
    const high = low + stride;
    x += 2 * (data[low] * data[high] + data[low + 1] * data[high + 1]);
    y += 2 * (data[low] * data[high + 1] - data[low + 1] * data[high]);
    z += data[low] ** 2 + data[low + 1] ** 2 - data[high] ** 2 - data[high + 1] ** 2;
  }
  return x * FINGERPRINT_AXIS.x + y * FINGERPRINT_AXIS.y + z * FINGERPRINT_AXIS.z;
}

/** The bits of `index` at `positions`, packed from the least significant up. */
export function gatherBits(index: number, positions: readonly number[]): number {
  let packed = 0;
  for (let bit = 0; bit < positions.length; bit++) packed |= ((index >>> positions[bit]) & 1) << bit;
  return packed;
}

/** The inverse of `gatherBits`. */
export function scatterBits(packed: number, positions: readonly number[]): number {
  let index = 0;
  for (let bit = 0; bit < positions.length; bit++) index |= ((packed >>> bit) & 1) << positions[bit];
  return index;
}
