import { classify, createRows, sameRow, wordsFor, type BitRows } from "../../../support/linalg/bit-rows.js";
import { fromWords, wordOf } from "../../../support/words.js";
import type { BasisPermutation, SimulatorLimits } from "../core/simulator.js";

/** What one evaluation of a map costs, in the work of one dense amplitude. */
const EVALUATION_WORK = 256;

/** What a map does to each of some basis states. They are rows of bits, in which each register starts a word. */
export class Changes {
  /** By row: the bits that it flips. */
  readonly flips: BitRows;
  /** The bits that it flips in any row. */
  readonly flipped: Int32Array;
  /** By row, unless they are all 0. */
  phases: Float64Array | undefined;
  /** The last row, and its registers' values and images. */
  private readonly last: Int32Array;
  private readonly values: bigint[];
  private readonly images: bigint[];

  constructor(
    private readonly inputs: BitRows,
    private readonly sizes: readonly number[],
  ) {
    this.flips = createRows(inputs.count, inputs.words);
    this.flipped = new Int32Array(inputs.words);
    this.last = new Int32Array(inputs.words);
    this.values = Array.from(sizes, () => 0n);
    this.images = this.values.slice();
  }

  /** Returns false if any row is outside the map's domain. */
  evaluate(map: BasisPermutation, limits: SimulatorLimits): boolean {
    for (let row = 0; row < this.inputs.count; row++) if (!this.evaluateRow(row, map, limits)) return false;
    return true;
  }

  /** Whether no two rows have one image. */
  get isOneToOne(): boolean {
    const { inputs, flips } = this;
    const images = createRows(inputs.count, inputs.words);
    for (let at = 0; at < images.data.length; at++) images.data[at] = inputs.data[at] ^ flips.data[at];
    return classify(images).firsts.length === inputs.count;
  }

  /** Whether the changes depend on a digit of the row's number, which has this place value and base. */
  dependOn(stride: number, base: number): boolean {
    const { flips, phases } = this;
    for (let start = 0; start < flips.count; start += stride * base) {
      for (let row = start + stride; row < start + stride * base; row++) {
        if (phases?.[row] !== phases?.[row - stride] || !sameRow(flips, row, row - stride)) return true;
      }
    }
    return false;
  }

  private evaluateRow(row: number, map: BasisPermutation, limits: SimulatorLimits): boolean {
    const { sizes, values, images, flipped, last } = this;
    const { data, words } = this.inputs;
    const first = row * words;
    for (let index = 0, start = 0; index < sizes.length; index++) {
      const end = start + wordsFor(sizes[index]);
      // Most registers keep their value from one row to the next, and a bigint is expensive to make.
      let changed = 0;
      for (let at = start; at < end; at++) {
        changed |= last[at] ^ data[first + at];
        last[at] = data[first + at];
      }
      if (changed !== 0) values[index] = integerAt(last, start, end);
      start = end;
    }
    const phase = map.evaluate(values, images);
    if (phase === undefined) return false;
    if (phase !== 0) (this.phases ??= new Float64Array(this.inputs.count))[row] = phase;
    for (let index = 0, start = 0; index < sizes.length; start += wordsFor(sizes[index++])) {
      if (images[index] === values[index]) continue;
      for (let word = 0, left = sizes[index]; left > 0; word++, left -= 32) {
        const at = start + word;
        const flips = (wordOf(images[index], word) ^ last[at]) & (left < 32 ? ~(-1 << left) : -1);
        this.flips.data[first + at] = flips;
        flipped[at] |= flips;
      }
    }
    limits.countWork(EVALUATION_WORK);
    return true;
  }
}

function integerAt(data: Int32Array, start: number, end: number): bigint {
  let value = fromWords(data[end - 1]);
  for (let at = end - 2; at >= start; at--) value = (value << 32n) | fromWords(data[at]);
  return value;
}
