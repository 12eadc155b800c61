import { positionOf } from "../core/masks.js";
import { copyScaled, pack } from "../core/scalar-kernels.js";
import { ROUNDING, type Budget } from "../core/simulator.js";
import { fingerprintOfQubit, SAME_STATE } from "../core/vectors.js";

/** The amplitudes of a state in order, as `re, im`, in arrays of one length, which is a power of two. */
export type Chunks = readonly Float64Array[];

/** Writes the tensor product, with the qubits of `high` above those of `low`. `output` may begin with `low` itself. */
export function writeProduct(low: Chunks, high: Chunks, output: Chunks, budget: Budget | undefined): void {
  const size = low[0].length;
  const outputSize = output[0].length;
  let end = output.length * outputSize;
  // From the top down, as the lowest part is the one being read.
  for (const factors of high.toReversed()) {
    for (let at = factors.length - 2; at >= 0; at -= 2) {
      for (let chunk = low.length - 1; chunk >= 0; chunk--) {
        end -= size;
        copyScaled(low[chunk], size, factors, at, output[Math.floor(end / outputSize)], end % outputSize);
        budget?.spend(size);
      }
    }
  }
}

/** Moves the half in which a qubit is `bit`, times `gain`, into the first half of two or more chunks. */
export function keepHalf(chunks: Chunks, position: number, bit: number, gain: number): void {
  const size = chunks[0].length;
  const stride = 2 * 2 ** position;
  let written = 0;
  chunks.forEach((chunk, index) => {
    if (stride < size) pack(chunk, size, stride, bit * stride, gain, chunks[index >> 1], (index & 1) * (size / 2));
    else if (Math.floor((index * size) / stride) % 2 === bit) pack(chunk, size, 0, 0, gain, chunks[written++], 0);
  });
}

/**
 * Parts four or more chunks into the halves in which a qubit is 0 and 1, each times its gain. The halves are made of
 * the same arrays, with the two `spares` among them, and `spares` ends up with the two that are left over.
 */
export function partHalves(
  chunks: Chunks,
  position: number,
  gains: readonly number[],
  spares: Float64Array[],
): Float64Array[][] {
  const size = chunks[0].length;
  const stride = 2 * 2 ** position;
  const halves: Float64Array[][] = [[], []];
  chunks.forEach((chunk, index) => {
    if (stride >= size) {
      const bit = Math.floor((index * size) / stride) % 2;
      pack(chunk, size, 0, 0, gains[bit], chunk, 0);
      halves[bit].push(chunk);
      return;
    }
    for (const bit of [0, 1]) {
      pack(chunk, size, stride, bit * stride, gains[bit], spares[bit], (index & 1) * (size / 2));
      if (index & 1) halves[bit].push(spares[bit]);
    }
    if (index & 1) spares.splice(0, 2, chunks[index - 1], chunk);
  });
  return halves;
}

export function fingerprintOfChunks(chunks: Chunks, position: number): number {
  const size = chunks[0].length;
  const apart = (2 * 2 ** position) / size;
  if (apart < 1) return chunks.reduce((sum, chunk) => sum + fingerprintOfQubit(chunk, size, position), 0);
  const pair = new Float64Array(2 * size);
  let sum = 0;
  for (let low = 0; low < chunks.length; low = ((low | apart) + 1) & ~apart) {
    pair.set(chunks[low]);
    pair.set(chunks[low + apart], size);
    sum += fingerprintOfQubit(pair, 2 * size, Math.log2(size) - 1);
  }
  return sum;
}

/** Compares two states of norm 1 that are cut alike. */
export function chunksEqualUpToPhase(left: Chunks, right: Chunks): boolean {
  // The phase is read off where `left` is largest, which rounding disturbs the least.
  let [largest, re, im] = [0, 0, 0];
  left.forEach((chunk, index) => {
    for (let at = 0, other = right[index]; at < chunk.length; at += 2) {
      const probability = chunk[at] ** 2 + chunk[at + 1] ** 2;
      if (probability <= largest) continue;
      largest = probability;
      re = chunk[at] * other[at] + chunk[at + 1] * other[at + 1];
      im = chunk[at] * other[at + 1] - chunk[at + 1] * other[at];
    }
  });
  const turn = Float64Array.of(re / largest, im / largest);
  const turned = new Float64Array(left[0].length);
  let distance = 0;
  return left.every((chunk, index) => {
    copyScaled(chunk, chunk.length, turn, 0, turned, 0);
    distance += turned.reduce((sum, part, at) => sum + (part - right[index][at]) ** 2, 0);
    return distance < SAME_STATE ** 2;
  });
}

/** The number of amplitudes that are not zero, or any number past `limit` if there are more. */
export function countEntries(chunks: Chunks, limit: number): number {
  let count = 0;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += 2) {
      if (chunk[at] * chunk[at] + chunk[at + 1] * chunk[at + 1] >= ROUNDING && ++count > limit) return count;
    }
  }
  return count;
}

/** The qubits that are the same in every basis state with any amplitude, and one such basis state. */
export interface Settled {
  readonly mask: number;
  readonly values: number;
}

/** A single chunk may be longer than its qubits need. */
export function findSettled(chunks: Chunks, qubits: number): Settled | undefined {
  const chunkQubits = qubits - positionOf(chunks.length);
  const all = (1 << qubits) - 1;
  const within = (1 << chunkQubits) - 1;
  let ones = 0;
  let zeros = 0;
  for (let step = 0; step <= all; step++) {
    // From both ends by turns, which shows at once that a typical state has none.
    const index = step & 1 ? all - (step >> 1) : step >> 1;
    const chunk = chunks[index >> chunkQubits];
    const at = 2 * (index & within);
    if (chunk[at] ** 2 + chunk[at + 1] ** 2 < ROUNDING) continue;
    ones |= index;
    zeros |= ~index;
    if ((ones & zeros) === all) return undefined;
  }
  return { mask: all & ~(ones & zeros), values: ones };
}
