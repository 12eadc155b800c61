// Maps of w bits that are linear over GF(2). Row i is a mask of the input bits whose XOR is output bit i.

/** CX gates, in order, as two lists of positions. */
interface CxNetwork {
  readonly controls: number[];
  readonly targets: number[];
}

export function rowsOf(width: number, rotations: readonly number[], shifts: readonly number[]): bigint[] {
  return Array.from({ length: width }, (_, bit) => {
    const sources = [...rotations.map((by) => (bit + by) % width), ...shifts.map((by) => bit + by)];
    return sources.reduce((row, source) => (source < width ? row ^ (1n << BigInt(source)) : row), 0n);
  });
}

/** The gates that apply a map in place, by Gauss-Jordan elimination. A map that is not a bijection has none. */
export function synthesise(matrix: readonly bigint[]): CxNetwork | undefined {
  const rows = [...matrix];
  const controls: number[] = [];
  const targets: number[] = [];
  const addRow = (control: number, target: number): void => {
    rows[target] ^= rows[control];
    controls.push(control);
    targets.push(target);
  };
  for (const column of rows.keys()) {
    const hasOne = (row: number): boolean => ((rows[row] >> BigInt(column)) & 1n) === 1n;
    const pivot = rows.findIndex((_, row) => row >= column && hasOne(row));
    if (pivot < 0) return undefined;
    if (pivot !== column) addRow(pivot, column);
    for (const row of rows.keys()) if (row !== column && hasOne(row)) addRow(column, row);
  }
  // These steps undo the map, and each is its own inverse.
  return { controls: controls.reverse(), targets: targets.reverse() };
}
