import { parityOf } from "../../../support/linalg/masks.js";

// The kernels for small states, where a call into WebAssembly would cost more than the work. Indices count doubles,
// so a qubit's mask is `2 << position`. Setting the `fixed` bits makes an increment carry straight across them.

export function scale(data: Float64Array, end: number, fixed: number, pattern: number, re: number, im: number): void {
  for (let base = 0; base < end; base = ((base | fixed) + 2) & ~fixed) {
    const index = base | pattern;
    const old = data[index];
    data[index] = old * re - data[index + 1] * im;
    data[index + 1] = old * im + data[index + 1] * re;
  }
}

export function applySingle(
  data: Float64Array,
  end: number,
  fixed: number,
  pattern: number,
  target: number,
  matrix: Float64Array,
): void {
  // Read once: the compiler cannot know that `data` is not the matrix.
  const aRe = matrix[0];
  const aIm = matrix[1];
  const bRe = matrix[2];
  const bIm = matrix[3];
  const cRe = matrix[4];
  const cIm = matrix[5];
  const dRe = matrix[6];
  const dIm = matrix[7];
  for (let base = 0; base < end; base = ((base | fixed) + 2) & ~fixed) {
    const low = base | pattern;
    const high = low | target;
    const lowRe = data[low];
    const lowIm = data[low + 1];
    const highRe = data[high];
    const highIm = data[high + 1];
    data[low] = aRe * lowRe - aIm * lowIm + (bRe * highRe - bIm * highIm);
    data[low + 1] = aRe * lowIm + aIm * lowRe + (bRe * highIm + bIm * highRe);
    data[high] = cRe * lowRe - cIm * lowIm + (dRe * highRe - dIm * highIm);
    data[high + 1] = cRe * lowIm + cIm * lowRe + (dRe * highIm + dIm * highRe);
  }
}

/** X, which needs no arithmetic. */
export function exchange(data: Float64Array, end: number, fixed: number, pattern: number, target: number): void {
  for (let base = 0; base < end; base = ((base | fixed) + 2) & ~fixed) {
    const low = base | pattern;
    const high = low | target;
    const re = data[low];
    const im = data[low + 1];
    data[low] = data[high];
    data[low + 1] = data[high + 1];
    data[high] = re;
    data[high + 1] = im;
  }
}

const quartet = new Float64Array(8);

export function applyPair(
  data: Float64Array,
  end: number,
  fixed: number,
  pattern: number,
  first: number,
  second: number,
  matrix: Float64Array,
): void {
  for (let base = 0; base < end; base = ((base | fixed) + 2) & ~fixed) {
    for (let column = 0; column < 4; column++) {
      const index = base | pattern | (column & 1 ? first : 0) | (column & 2 ? second : 0);
      quartet[2 * column] = data[index];
      quartet[2 * column + 1] = data[index + 1];
    }
    for (let row = 0; row < 4; row++) {
      let re = 0;
      let im = 0;
      for (let part = 0; part < 8; part += 2) {
        re += matrix[8 * row + part] * quartet[part] - matrix[8 * row + part + 1] * quartet[part + 1];
        im += matrix[8 * row + part] * quartet[part + 1] + matrix[8 * row + part + 1] * quartet[part];
      }
      const index = base | pattern | (row & 1 ? first : 0) | (row & 2 ? second : 0);
      data[index] = re;
      data[index + 1] = im;
    }
  }
}

/** Writes the squared norms of the halves in which `target` is 0 and 1. */
export function norms(data: Float64Array, end: number, target: number, probabilities: Float64Array): void {
  let zero = 0;
  let one = 0;
  for (let low = 0; low < end; low = ((low | target) + 2) & ~target) {
    zero += data[low] * data[low] + data[low + 1] * data[low + 1];
    one += data[low + target] * data[low + target] + data[low + target + 1] * data[low + target + 1];
  }
  probabilities[0] = zero;
  probabilities[1] = one;
}

/** Writes the amplitudes whose `fixed` bits equal `pattern`, times `gain`, in a row from `start`. */
export function pack(
  data: Float64Array,
  end: number,
  fixed: number,
  pattern: number,
  gain: number,
  output: Float64Array,
  start: number,
): void {
  for (let base = 0, index = start; base < end; base = ((base | fixed) + 2) & ~fixed, index += 2) {
    output[index] = data[base + pattern] * gain;
    output[index + 1] = data[base + pattern + 1] * gain;
  }
}

/** Adds a qubit on top, whose value is `bit` plus the parity of the bits in `mask`, and applies a matrix to it. */
export function appendQubit(data: Float64Array, end: number, mask: number, bit: number, matrix: Float64Array): void {
  for (let low = 0; low < end; low += 2) {
    const re = data[low];
    const im = data[low + 1];
    const column = (bit ^ parityOf(low & mask)) << 1;
    const topRe = matrix[column];
    const topIm = matrix[column + 1];
    const bottomRe = matrix[column + 4];
    const bottomIm = matrix[column + 5];
    data[low] = topRe * re - topIm * im;
    data[low + 1] = topRe * im + topIm * re;
    data[low + end] = bottomRe * re - bottomIm * im;
    data[low + end + 1] = bottomRe * im + bottomIm * re;
  }
}

/** Writes the amplitudes, times the one at `at` in `factors`, from `start`. */
export function copyScaled(
  data: Float64Array,
  end: number,
  factors: Float64Array,
  at: number,
  output: Float64Array,
  start: number,
): void {
  const re = factors[at];
  const im = factors[at + 1];
  for (let index = 0; index < end; index += 2) {
    const oldRe = data[index];
    const oldIm = data[index + 1];
    output[start + index] = oldRe * re - oldIm * im;
    output[start + index + 1] = oldRe * im + oldIm * re;
  }
}
