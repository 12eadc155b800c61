/** Rows of bits, each packed into `words` words from its least significant bit. */
export interface BitRows {
  readonly data: Int32Array;
  readonly words: number;
  readonly count: number;
}

export function wordsFor(bits: number): number {
  return (bits + 31) >>> 5;
}

export function createRows(count: number, words: number): BitRows {
  return { data: new Int32Array(count * words), words, count };
}

export function bitOf({ data, words }: BitRows, row: number, column: number): number {
  return (data[row * words + (column >>> 5)] >>> column) & 1;
}

export function copyRow(from: BitRows, source: number, to: BitRows, target: number): void {
  const { words } = from;
  for (let word = 0; word < words; word++) to.data[target * words + word] = from.data[source * words + word];
}

/** The rows at these indices. */
export function pickRows(rows: BitRows, indices: Int32Array): BitRows {
  const picked = createRows(indices.length, rows.words);
  for (let row = 0; row < indices.length; row++) copyRow(rows, indices[row], picked, row);
  return picked;
}

export function sameRow({ data, words }: BitRows, left: number, right: number): boolean {
  for (let word = 0; word < words; word++) if (data[left * words + word] !== data[right * words + word]) return false;
  return true;
}

/** Equal rows form a class. The classes are numbered in the order in which they first appear. */
export interface RowClasses {
  /** By row. */
  readonly classOf: Int32Array;
  /** By class: its first row. */
  readonly firsts: Int32Array;
}

export function classify(rows: BitRows): RowClasses {
  const { count } = rows;
  // Open addressing. A bucket holds one more than the index of a row.
  const buckets = new Int32Array(2 ** (32 - Math.clz32(count + (count >>> 1))));
  const classOf = new Int32Array(count);
  const firsts = new Int32Array(count);
  let classes = 0;
  for (let row = 0; row < count; row++) {
    const first = findOrEnter(rows, row, buckets);
    if (first === row) firsts[classes] = row;
    classOf[row] = first === row ? classes++ : classOf[first];
  }
  return { classOf, firsts: firsts.subarray(0, classes) };
}

/** The first row that equals this one. */
function findOrEnter(rows: BitRows, row: number, buckets: Int32Array): number {
  const { data, words } = rows;
  let hash = 0;
  for (let at = row * words; at < (row + 1) * words; at++) {
    hash = Math.imul(hash ^ data[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  const last = buckets.length - 1;
  let bucket = Math.imul(hash, 0x85ebca6b) >>> Math.clz32(last);
  while (buckets[bucket] !== 0 && !sameRow(rows, buckets[bucket] - 1, row)) bucket = (bucket + 1) & last;
  return (buckets[bucket] ||= row + 1) - 1;
}
