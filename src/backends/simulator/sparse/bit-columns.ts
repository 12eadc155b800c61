import { createRows, wordsFor, type BitRows } from "../../../support/linalg/bit-rows.js";
import { UNKNOWN_BIT, type Wiring } from "../core/simulator.js";

const square = new Int32Array(32);

/** Transposes `square` by exchanging ever smaller corners. */
function transpose(): void {
  for (let size = 16, mask = 0xffff; size > 0; size >>>= 1, mask ^= mask << size) {
    for (let row = 0; row < 32; row = (row + size + 1) & ~size) {
      const difference = ((square[row] >>> size) ^ square[row + size]) & mask;
      square[row] ^= difference << size;
      square[row + size] ^= difference;
    }
  }
}

/**
 * A matrix of bits with a row for each basis state and a column for each qubit. It is stored by columns, so a
 * permutation gate takes 32 basis states in one operation, and a qubit comes or goes without touching the others.
 */
export class BitColumns {
  /** The words in a column. Its bits past the height are zero. */
  readonly words: number;
  private selection: Int32Array | undefined;
  private data: Int32Array;
  private readonly tail: number;

  constructor(
    public width: number,
    readonly height: number,
  ) {
    this.words = wordsFor(height);
    this.data = new Int32Array(width * this.words);
    this.tail = (-1 >>> -height) | 0;
  }

  static fromRows(width: number, rows: BitRows): BitColumns {
    const columns = new BitColumns(width, rows.count);
    columns.flipRows(rows);
    return columns;
  }

  /** Every row of `low` beside every row of `high`, whose rows vary slowest and whose columns come last. */
  static product(low: BitColumns, high: BitColumns): BitColumns {
    const product = new BitColumns(low.width + high.width, low.height * high.height);
    const { data, words } = product;
    for (let column = 0; column < product.width; column++) {
      for (let row = 0; row < high.height; row++) {
        if (column >= low.width && high.bit(row, column - low.width) === 0) continue;
        const shift = (row * low.height) & 31;
        for (let word = 0, at = column * words + ((row * low.height) >>> 5); word < low.words; word++, at++) {
          const bits = column < low.width ? low.word(column, word) : word === low.words - 1 ? low.tail : -1;
          data[at] |= bits << shift;
          const overflow = shift === 0 ? 0 : bits >>> (32 - shift);
          if (overflow !== 0) data[at + 1] |= overflow;
        }
      }
    }
    return product;
  }

  copy(): BitColumns {
    const copy = new BitColumns(this.width, this.height);
    copy.data.set(this.data.subarray(0, copy.data.length));
    return copy;
  }

  append(bit: number): void {
    const end = ++this.width * this.words;
    if (end > this.data.length) {
      const larger = new Int32Array(Math.ceil(1.5 * this.width) * this.words);
      larger.set(this.data);
      this.data = larger;
    }
    for (let at = end - this.words; at < end; at++) this.data[at] = -bit;
    this.data[end - 1] &= this.tail;
  }

  /** The last column takes the place of the one that goes. */
  remove(column: number): void {
    const { data, words } = this;
    const last = --this.width;
    if (column === last) return;
    for (let word = 0; word < words; word++) data[column * words + word] = data[last * words + word];
  }

  /** The bit that a column holds in every row, or `UNKNOWN_BIT`. */
  constantOf(column: number): number {
    const { data, words } = this;
    const last = (column + 1) * words - 1;
    const bit = data[last] & 1;
    if (data[last] !== (-bit & this.tail)) return UNKNOWN_BIT;
    for (let at = column * words; at < last; at++) if (data[at] !== -bit) return UNKNOWN_BIT;
    return bit;
  }

  bit(row: number, column: number): number {
    return (this.data[column * this.words + (row >>> 5)] >>> row) & 1;
  }

  /** The rows in which the wiring's controls hold, as a column that is valid until the next call. */
  select({ slots: columns, states, controls }: Wiring): Int32Array {
    const { data, words } = this;
    const mask = (this.selection ??= new Int32Array(words));
    for (let word = 0; word < words; word++) mask[word] = -1;
    mask[words - 1] = this.tail;
    for (let index = 0; index < controls; index++) {
      const start = columns[index] * words;
      const inversion = states[index] - 1;
      for (let word = 0; word < words; word++) mask[word] &= data[start + word] ^ inversion;
    }
    return mask;
  }

  /** One word of a column. */
  word(column: number, word: number): number {
    return this.data[column * this.words + word];
  }

  flip(column: number, mask: Int32Array): void {
    const { data, words } = this;
    for (let word = 0; word < words; word++) data[column * words + word] ^= mask[word];
  }

  /** Rows made of these columns, or of all. A column of −1 reads as zeros. */
  readRows(columns?: readonly number[]): BitRows {
    const { data, words, height } = this;
    const width = columns?.length ?? this.width;
    const rows = createRows(height, wordsFor(width));
    for (let part = 0; part < rows.words; part++) {
      const starts = this.startsOf(part, width, columns);
      for (let word = 0; starts !== undefined && word < words; word++) {
        for (let bit = 0; bit < 32; bit++) square[bit] = starts[bit] < 0 ? 0 : data[starts[bit] + word];
        transpose();
        const count = Math.min(32, height - 32 * word);
        for (let row = 0; row < count; row++) rows.data[(32 * word + row) * rows.words + part] = square[row];
      }
    }
    return rows;
  }

  /** Flips the bits that are set in `rows`, whose columns are named as for `readRows`. */
  flipRows(rows: BitRows, columns?: readonly number[]): void {
    const { data, words, height } = this;
    for (let part = 0; part < rows.words; part++) {
      const starts = this.startsOf(part, columns?.length ?? this.width, columns);
      for (let word = 0; starts !== undefined && word < words; word++) {
        const count = Math.min(32, height - 32 * word);
        for (let row = 0; row < 32; row++)
          square[row] = row < count ? rows.data[(32 * word + row) * rows.words + part] : 0;
        transpose();
        for (let bit = 0; bit < 32; bit++) if (starts[bit] >= 0) data[starts[bit] + word] ^= square[bit];
      }
    }
  }

  /** Where the columns of one word of a row begin, negative for a blank; undefined if all are blank. */
  private startsOf(part: number, width: number, columns: readonly number[] | undefined): number[] | undefined {
    const starts: number[] = [];
    for (let at = 32 * part; at < 32 * part + 32; at++)
      starts.push(at < width ? (columns?.[at] ?? at) * this.words : -1);
    return starts.some((start) => start >= 0) ? starts : undefined;
  }
}
