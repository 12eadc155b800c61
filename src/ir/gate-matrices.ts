/** Writes a gate's non-zero entries by rows, as `re, im`, given its angles. The first target is the lowest bit. */
export type MatrixWriter = (matrix: Float64Array, first: number, second: number, third: number) => void;

export function fixed(...entries: number[]): MatrixWriter {
  return (matrix) => matrix.set(entries);
}

/** `images[column]` is `[row, re, im]`; the columns left out are those of the identity. */
export function permutation(size: number, images: Record<number, readonly [number, number, number]>): MatrixWriter {
  return (matrix) => {
    for (let column = 0; column < size; column++) {
      const [row, re, im] = images[column] ?? [column, 1, 0];
      matrix.set([re, im], 2 * (row * size + column));
    }
  };
}

function writePolar(matrix: Float64Array, entry: number, modulus: number, angle: number): void {
  matrix[2 * entry] = modulus * Math.cos(angle);
  matrix[2 * entry + 1] = modulus * Math.sin(angle);
}

export const writeGlobalPhase: MatrixWriter = (matrix, angle) => writePolar(matrix, 0, 1, angle);

export const writePhase: MatrixWriter = (matrix, angle) => {
  matrix[0] = 1;
  writePolar(matrix, 3, 1, angle);
};

export const writeRx: MatrixWriter = (matrix, angle) => {
  matrix[0] = matrix[6] = Math.cos(angle / 2);
  matrix[3] = matrix[5] = -Math.sin(angle / 2);
};

export const writeRy: MatrixWriter = (matrix, angle) => {
  matrix[0] = matrix[6] = Math.cos(angle / 2);
  matrix[4] = Math.sin(angle / 2);
  matrix[2] = -matrix[4];
};

export const writeRz: MatrixWriter = (matrix, angle) => {
  writePolar(matrix, 0, 1, -angle / 2);
  writePolar(matrix, 3, 1, angle / 2);
};

export const writeU3: MatrixWriter = (matrix, theta, phi, lambda) => {
  matrix[0] = Math.cos(theta / 2);
  writePolar(matrix, 1, -Math.sin(theta / 2), lambda);
  writePolar(matrix, 2, Math.sin(theta / 2), phi);
  writePolar(matrix, 3, matrix[0], phi + lambda);
};

/** exp(−iθ/2 · P⊗P) for P = X or Y, which differ in the sign that joins |00⟩ and |11⟩. */
export function pairRotation(cornerSign: number): MatrixWriter {
  return (matrix, angle) => {
    for (let row = 0; row < 4; row++) {
      matrix[2 * (5 * row)] = Math.cos(angle / 2);
      matrix[2 * (3 * row + 3) + 1] = -Math.sin(angle / 2) * (row % 3 === 0 ? cornerSign : 1);
    }
  };
}

export const writeRzz: MatrixWriter = (matrix, angle) => {
  for (let row = 0; row < 4; row++) writePolar(matrix, 5 * row, 1, row % 3 === 0 ? -angle / 2 : angle / 2);
};
