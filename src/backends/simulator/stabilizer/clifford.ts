import { gateMatrix, type GateName } from "../../../ir/gates.js";
import { multiplyInto, writeAdjoint } from "../../../support/linalg/one-qubit.js";
import type { BoundGate } from "../core/bound-gate.js";
import { parityBlocks, wireBlock } from "../core/parity-blocks.js";
import { createWiring, type Wiring } from "../core/simulator.js";
import { NEGATED, Pauli, type Tableau } from "./tableau.js";

// Gates are recognised by their matrices, so rx(π/2) and cp(π) are Clifford gates as much as h and cz are.
// Each function returns whether its gate is a Clifford gate. Without a tableau, that is all that it does.

/** Rounding leaves this much in a gate whose angle is some thousands of quarter turns. */
const TOLERANCE = 1e-12;

const isZero = (part: number): boolean => Math.abs(part) < TOLERANCE;

/** The signed Pauli along a unit vector, or −1. */
function pauliAlong(x: number, y: number, z: number): number {
  if (isZero(y) && isZero(z)) return Pauli.X | (x < 0 ? NEGATED : 0);
  if (isZero(x) && isZero(z)) return Pauli.Y | (y < 0 ? NEGATED : 0);
  return isZero(x) && isZero(y) ? Pauli.Z | (z < 0 ? NEGATED : 0) : -1;
}

/** The real and imaginary parts of one entry times the conjugate of another. */
const dot = (matrix: Float64Array, left: number, right: number): number =>
  matrix[2 * left] * matrix[2 * right] + matrix[2 * left + 1] * matrix[2 * right + 1];
const cross = (matrix: Float64Array, left: number, right: number): number =>
  matrix[2 * left + 1] * matrix[2 * right] - matrix[2 * left] * matrix[2 * right + 1];

/** What a one-qubit gate makes of the Paulis, in the form of `Tableau.transform`. Negative if it is not a Clifford gate. */
function imagesOf(u: Float64Array): number {
  const ofX = pauliAlong(dot(u, 2, 1) + dot(u, 3, 0), cross(u, 2, 1) + cross(u, 3, 0), 2 * dot(u, 0, 1));
  const ofY = pauliAlong(cross(u, 2, 1) - cross(u, 3, 0), dot(u, 3, 0) - dot(u, 2, 1), 2 * cross(u, 0, 1));
  const ofZ = pauliAlong(dot(u, 2, 0) - dot(u, 3, 1), cross(u, 2, 0) - cross(u, 3, 1), dot(u, 0, 0) - dot(u, 1, 1));
  return ofX | (ofZ << 3) | (ofY << 6);
}

const [IDENTITY, H, X, Y, Z, S, S_DAGGER] = (["p", "h", "x", "y", "z", "s", "sdg"] as GateName[]).map((name) =>
  imagesOf(gateMatrix(name, [0])),
);

const diagonal = new Float64Array(8);
const quotient = new Float64Array(8);
const block = createWiring();

/** A phase where the first `controls` controls hold. */
export function applyPhase(
  tableau: Tableau | undefined,
  re: number,
  im: number,
  wiring: Wiring,
  controls: number,
): boolean {
  if (controls === 0 || (re > 0 && isZero(im))) return true;
  const at = 6 * wiring.states[controls - 1];
  diagonal[at] = re;
  diagonal[at + 1] = im;
  diagonal[6 - at] = 1;
  diagonal[7 - at] = 0;
  return applySingle(tableau, diagonal, wiring, controls - 1);
}

/** The target follows the first `controls` controls. */
function applySingle(tableau: Tableau | undefined, matrix: Float64Array, wiring: Wiring, controls: number): boolean {
  const target = wiring.slots[controls];
  const images = imagesOf(matrix);
  if (images < 0) return false;
  if (controls === 0) {
    tableau?.transform(target, images);
    return true;
  }
  if (images === IDENTITY) return applyPhase(tableau, matrix[0], matrix[1], wiring, controls);
  if (controls > 1 || (images !== X && images !== Y && images !== Z)) return false;

  // The matrix is a Pauli times a phase, which the control takes.
  const at = images === Z ? 0 : 4;
  const re = images === Y ? matrix[5] : matrix[at];
  const im = images === Y ? -matrix[4] : matrix[at + 1];
  if (!applyPhase(tableau, re, im, wiring, 1)) return false;
  if (images !== X) tableau?.transform(target, images === Z ? H : S_DAGGER);
  tableau?.controlledNot(wiring.slots[0], target);
  if (wiring.states[0] === 0) tableau?.transform(target, X);
  if (images !== X) tableau?.transform(target, images === Z ? H : S);
  return true;
}

/** Applies the block of even parity to both parities, and then the quotient of the two blocks where the parity is odd. */
function applyPair(tableau: Tableau | undefined, matrix: Float64Array, wiring: Wiring): boolean {
  const { slots, controls } = wiring;
  const [even, odd] = parityBlocks(matrix);
  writeAdjoint(quotient, even);
  multiplyInto(quotient, odd);
  tableau?.controlledNot(slots[controls], slots[controls + 1]);
  const applied =
    applySingle(tableau, even, wiring, controls) &&
    applySingle(tableau, quotient, wireBlock(wiring, 1, block), controls + 1);
  tableau?.controlledNot(slots[controls], slots[controls + 1]);
  return applied;
}

/** If this returns false, the tableau may have been changed and must not be used. */
export function applyGate(tableau: Tableau | undefined, { matrix, row }: BoundGate, wiring: Wiring): boolean {
  if (row.targets === 0) return applyPhase(tableau, matrix[0], matrix[1], wiring, wiring.controls);
  if (row.targets === 1) return applySingle(tableau, matrix, wiring, wiring.controls);
  return row.targets === 2 && row.keepsParity && applyPair(tableau, matrix, wiring);
}
