import { positionOf } from "../../../support/linalg/masks.js";
import { copyScaled, pack } from "../core/scalar-kernels.js";
import { ROUNDING, type VectorLimits } from "../core/simulator.js";
import { fingerprintOfQubit, SAME_STATE } from "../core/vectors.js";

/** The amplitudes of a state in order, as `re, im`, in arrays of one length, which is a power of two. */
export type Segments = readonly Float64Array[];

/** Writes the tensor product, with the qubits of `high` above those of `low`. `output` may begin with `low` itself. */
export function writeProduct(low: Segments, high: Segments, output: Segments, limits: VectorLimits): void {
  const size = low[0].length;
  const outputSize = output[0].length;
  let end = output.length * outputSize;
  // From the top down, as the lowest part is the one being read.
  for (const factors of high.toReversed()) {
    for (let at = factors.length - 2; at >= 0; at -= 2) {
      for (let segment = low.length - 1; segment >= 0; segment--) {
        end -= size;
        copyScaled(low[segment], size, factors, at, output[Math.floor(end / outputSize)], end % outputSize);
        limits.countWork(size);
      }
    }
  }
}

/** Moves the half in which a qubit is `bit`, times `gain`, into the first half of two or more segments. */
export function keepHalf(segments: Segments, position: number, bit: number, gain: number): void {
  const size = segments[0].length;
  const stride = 2 * 2 ** position;
  let written = 0;
  segments.forEach((segment, index) => {
    if (stride < size) pack(segment, size, stride, bit * stride, gain, segments[index >> 1], (index & 1) * (size / 2));
    else if (Math.floor((index * size) / stride) % 2 === bit) pack(segment, size, 0, 0, gain, segments[written++], 0);
  });
}

/**
 * Splits four or more segments into the halves in which a qubit is 0 and 1, each times its gain. The halves are made of
 * the same arrays, with the two `spares` among them, and `spares` ends up with the two that are left over.
 */
export function splitHalves(
  segments: Segments,
  position: number,
  gains: readonly number[],
  spares: Float64Array[],
): Float64Array[][] {
  const size = segments[0].length;
  const stride = 2 * 2 ** position;
  const halves: Float64Array[][] = [[], []];
  segments.forEach((segment, index) => {
    if (stride >= size) {
      const bit = Math.floor((index * size) / stride) % 2;
      pack(segment, size, 0, 0, gains[bit], segment, 0);
      halves[bit].push(segment);
      return;
    }
    for (const bit of [0, 1]) {
      pack(segment, size, stride, bit * stride, gains[bit], spares[bit], (index & 1) * (size / 2));
      if (index & 1) halves[bit].push(spares[bit]);
    }
    if (index & 1) spares.splice(0, 2, segments[index - 1], segment);
  });
  return halves;
}

export function fingerprintOfSegments(segments: Segments, position: number): number {
  const size = segments[0].length;
  const apart = (2 * 2 ** position) / size;
  if (apart < 1) return segments.reduce((sum, segment) => sum + fingerprintOfQubit(segment, size, position), 0);
  const pair = new Float64Array(2 * size);
  let sum = 0;
  for (let low = 0; low < segments.length; low = ((low | apart) + 1) & ~apart) {
    pair.set(segments[low]);
    pair.set(segments[low + apart], size);
    sum += fingerprintOfQubit(pair, 2 * size, Math.log2(size) - 1);
  }
  return sum;
}

/** Compares two states of norm 1 whose segments have the same length. */
export function segmentsEqualUpToPhase(left: Segments, right: Segments): boolean {
  // The phase is read off where `left` is largest, which rounding disturbs the least.
  let [largest, re, im] = [0, 0, 0];
  left.forEach((segment, index) => {
    for (let at = 0, other = right[index]; at < segment.length; at += 2) {
      const probability = segment[at] ** 2 + segment[at + 1] ** 2;
      if (probability <= largest) continue;
      largest = probability;
      re = segment[at] * other[at] + segment[at + 1] * other[at + 1];
      im = segment[at] * other[at + 1] - segment[at + 1] * other[at];
    }
  });
  const phase = Float64Array.of(re / largest, im / largest);
  const rotated = new Float64Array(left[0].length);
  let distance = 0;
  return left.every((segment, index) => {
    copyScaled(segment, segment.length, phase, 0, rotated, 0);
    distance += rotated.reduce((sum, part, at) => sum + (part - right[index][at]) ** 2, 0);
    return distance < SAME_STATE ** 2;
  });
}

/** The number of amplitudes that are not zero, or any number past `limit` if there are more. */
export function countEntries(segments: Segments, limit: number): number {
  let count = 0;
  for (const segment of segments) {
    for (let at = 0; at < segment.length; at += 2) {
      if (segment[at] * segment[at] + segment[at + 1] * segment[at + 1] >= ROUNDING && ++count > limit) return count;
    }
  }
  return count;
}

/** The qubits that are the same in every basis state with any amplitude, and one such basis state. */
export interface ClassicalQubits {
  readonly mask: number;
  readonly values: number;
}

/** A single segment may be longer than its qubits need. */
export function findClassical(segments: Segments, qubits: number): ClassicalQubits | undefined {
  const segmentQubits = qubits - positionOf(segments.length);
  const all = (1 << qubits) - 1;
  const within = (1 << segmentQubits) - 1;
  let ones = 0;
  let zeros = 0;
  for (let step = 0; step <= all; step++) {
    // The search alternates between the two ends, which shows at once that a typical state has none.
    const index = step & 1 ? all - (step >> 1) : step >> 1;
    const segment = segments[index >> segmentQubits];
    const at = 2 * (index & within);
    if (segment[at] ** 2 + segment[at + 1] ** 2 < ROUNDING) continue;
    ones |= index;
    zeros |= ~index;
    if ((ones & zeros) === all) return undefined;
  }
  return { mask: all & ~(ones & zeros), values: ones };
}
