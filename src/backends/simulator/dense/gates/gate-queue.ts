import { gateMatrix, type GateShape } from "../../../../ir/gates.js";
import { countBits, lowestBit, positionOf, withoutBit } from "../../../../support/linalg/masks.js";
import { factorize, isAntidiagonal, isDiagonal, isReal, multiplyInto } from "../../../../support/linalg/one-qubit.js";
import { KERNELS, pairKernel, singleKernel } from "../../wasm/kernels.js";
import { gate, phase, rotation, splitByLightCone, type QueuedOperation, type QueuedPhase } from "./operations.js";

const X = gateMatrix("x", []);
const H = gateMatrix("h", []);
const S = gateMatrix("s", []);
const S_DAGGER = gateMatrix("sdg", []);

/**
 * The gates that a vector has yet to apply: first a list of operations, and then one matrix on each qubit. Gates are
 * rewritten as they arrive into real rotations and phases wherever they can be, since those cost the least and phases merge.
 */
export class GateQueue {
  private operations: QueuedOperation[] = [];
  /** By position: the product of the one-qubit gates since the qubit's last operation. */
  private singles: (Float64Array | undefined)[] = [];
  /** By what it reads: the index of the latest phase. */
  private readonly latestPhases = new Map<number, number>();
  /** By position: how long the list was after the last operation that mixes the qubit. */
  private readonly mixedUntil = new Int32Array(32);

  get length(): number {
    return this.operations.length;
  }

  /** Whether it changes the probability of no basis state. */
  get isDiagonal(): boolean {
    return this.mixedUntil.every((end) => end === 0) && this.singles.every((matrix) => !matrix || isDiagonal(matrix));
  }

  copyFrom(other: GateQueue): void {
    this.singles = other.singles.map((matrix) => matrix?.slice());
    this.restart(other.operations);
  }

  scale(controls: number, pattern: number, re: number, im: number): void {
    if (re === 1 && im === 0) return;
    const earlierPattern = this.passControls(controls, pattern);
    if (countBits(controls) <= 2) this.pushPattern(controls, earlierPattern, re, im);
    else this.push(gate(KERNELS.scale, Float64Array.of(re, im), controls, earlierPattern));
  }

  applySingle(matrix: Float64Array, shape: GateShape, controls: number, pattern: number, target: number): void {
    if (controls === 0) return this.fuse(matrix, target);
    if (shape === "diagonal") {
      this.scale(controls | target, pattern, matrix[0], matrix[1]);
      return this.scale(controls | target, pattern | target, matrix[6], matrix[7]);
    }
    const kernel = singleKernel(matrix, shape);
    const waiting = this.singles[positionOf(target)];
    const turns = waiting !== undefined && !isDiagonal(waiting) && !isAntidiagonal(waiting) && !isReal(waiting);
    if (kernel === KERNELS.flip && turns && controls === lowestBit(controls)) {
      // CX is H·CZ·H. The first H joins the waiting rotation, whose phases would otherwise need a pass before the flip.
      this.fuse(H, target);
      this.scale(controls | target, pattern | target, -1, 0);
      return this.fuse(H, target);
    }
    this.lower(target);
    this.push(gate(kernel, matrix.slice(), controls, this.passControls(controls, pattern), target));
  }

  applyPair(
    matrix: Float64Array,
    shape: GateShape,
    controls: number,
    pattern: number,
    first: number,
    second: number,
  ): void {
    const scaleRow = (row: number, re: number, im: number): void =>
      this.scale(controls | first | second, pattern | (row & 1 ? first : 0) | (row & 2 ? second : 0), re, im);
    const fuseOnBoth = (single: Float64Array): void => {
      this.fuse(single, first);
      this.fuse(single, second);
    };
    if (shape === "diagonal") {
      for (let row = 0; row < 4; row++) scaleRow(row, matrix[10 * row], matrix[10 * row + 1]);
      return;
    }
    const axis = axisOf(matrix);
    if (axis === undefined) {
      this.lower(first | second);
      const earlierPattern = this.passControls(controls, pattern);
      return this.push(gate(pairKernel(matrix, shape), matrix.slice(), controls, earlierPattern, first, second));
    }
    if (axis === "y") fuseOnBoth(S_DAGGER);
    fuseOnBoth(H);
    for (let row = 0; row < 4; row++) {
      const parity = row % 3 === 0 ? 1 : -1;
      scaleRow(row, matrix[0] + parity * matrix[12], matrix[1] + parity * matrix[13]);
    }
    fuseOnBoth(H);
    if (axis === "y") fuseOnBoth(S);
  }

  /** Removes and returns the operations that can change the probabilities of these qubits. What is left commutes with measuring them. */
  takeBefore(measured: number): QueuedOperation[] {
    this.lower(measured);
    const { due, later } = splitByLightCone(this.operations, measured);
    if (due.length > 0) this.restart(later);
    return due;
  }

  takeAll(): QueuedOperation[] {
    this.singles.forEach((_, position) => this.lower(1 << position));
    const { operations } = this;
    this.restart([]);
    return operations;
  }

  /** Removes a qubit that was found to be `bit`. `takeBefore` must have left nothing that mixes it. */
  project(position: number, bit: number): void {
    const measured = 1 << position;
    const without = (mask: number): number => withoutBit(mask, measured);
    this.singles.splice(position, 1);
    this.restart(
      this.operations.flatMap((operation): QueuedOperation | [] => {
        const { mixes, reads } = operation;
        const pattern = operation.kind === "gate" ? operation.pattern : reads;
        if ((reads & measured) !== 0 && (pattern & measured) !== bit * measured) return [];
        if (operation.kind === "phase") return phase(without(reads), operation.re, operation.im);
        if (operation.kind === "rotation") return rotation(without(mixes), operation.tangent);
        const { kernel, matrix, first } = operation;
        return gate(kernel, matrix, without(reads), without(pattern), without(first), without(mixes ^ first));
      }),
    );
  }

  private fuse(matrix: Float64Array, target: number): void {
    const earlier = this.singles[positionOf(target)];
    if (earlier === undefined) this.singles[positionOf(target)] = matrix.slice();
    else multiplyInto(earlier, matrix);
  }

  /** Commutes controls in front of their qubits' pending matrices, and returns their pattern there. An X only inverts a control. */
  private passControls(controls: number, pattern: number): number {
    let earlierPattern = pattern;
    for (let rest = controls; rest !== 0; rest &= rest - 1) {
      const control = lowestBit(rest);
      const matrix = this.singles[positionOf(control)];
      if (matrix === undefined || isDiagonal(matrix)) continue;
      if (isAntidiagonal(matrix)) earlierPattern ^= control;
      else this.lower(control);
    }
    return earlierPattern;
  }

  /** Moves the matrices of these qubits into the list. */
  private lower(qubits: number): void {
    for (let rest = qubits; rest !== 0; rest &= rest - 1) {
      const target = lowestBit(rest);
      const matrix = this.singles[positionOf(target)];
      if (matrix === undefined) continue;
      this.singles[positionOf(target)] = undefined;
      const { common, before, tangent, after } = factorize(matrix);
      this.pushPhase(0, common.re, common.im);
      this.pushPhase(target, before.re, before.im);
      if (tangent === Infinity) this.push(gate(KERNELS.flip, X, 0, 0, target));
      else if (tangent !== 0) this.push(rotation(target, tangent));
      this.pushPhase(target, after.re, after.im);
    }
  }

  /** A phase where a qubit is 0 is that phase everywhere, and its inverse where the qubit is 1. */
  private pushPattern(reads: number, pattern: number, re: number, im: number): void {
    const zero = lowestBit(reads & ~pattern);
    if (zero === 0) return this.pushPhase(reads, re, im);
    this.pushPattern(reads ^ zero, pattern, re, im);
    this.pushPattern(reads, pattern | zero, re, -im);
  }

  private pushPhase(reads: number, re: number, im: number): void {
    if (re === 1 && im === 0) return;
    const { operations, mixedUntil } = this;
    const index = this.latestPhases.get(reads) ?? -1;
    const since = reads === 0 ? 0 : Math.max(mixedUntil[positionOf(reads)], mixedUntil[positionOf(lowestBit(reads))]);
    if (index < since) return void this.latestPhases.set(reads, operations.push(phase(reads, re, im)) - 1);
    const earlier = operations[index] as QueuedPhase;
    const productRe = earlier.re * re - earlier.im * im;
    const productIm = earlier.re * im + earlier.im * re;
    const modulus = Math.sqrt(productRe * productRe + productIm * productIm);
    operations[index] = phase(reads, productRe / modulus, productIm / modulus);
  }

  private push(operation: QueuedOperation): void {
    if (operation.kind === "phase") return this.pushPhase(operation.reads, operation.re, operation.im);
    const length = this.operations.push(operation);
    for (let rest = operation.mixes; rest !== 0; rest &= rest - 1)
      this.mixedUntil[positionOf(lowestBit(rest))] = length;
  }

  private restart(operations: readonly QueuedOperation[]): void {
    this.operations = [];
    this.latestPhases.clear();
    this.mixedUntil.fill(0);
    for (const operation of operations) this.push(operation);
  }
}

/** The Pauli matrix P, if the two-qubit matrix is a sum of multiples of the identity and of P⊗P. */
function axisOf(matrix: Float64Array): "x" | "y" | undefined {
  const fits = (cornerSign: number): boolean =>
    matrix.every((value, index) => {
      const [row, column, part] = [index >> 3, (index >> 1) & 3, index & 1];
      const across = matrix[12 + part] * (row % 3 === 0 ? cornerSign : 1);
      return value === (row === column ? matrix[part] : row + column === 3 ? across : 0);
    });
  return fits(1) ? "x" : fits(-1) ? "y" : undefined;
}
