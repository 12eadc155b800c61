"use ketrace";

import { isTraced } from "../../api/define-types.js";
import { cx, gphase, qache, ry, rz, type Qubit, type Qubits, type Rotation } from "../../api/index.js";
import { walshHadamard } from "../transforms/walsh-hadamard.js";

// Uniformly controlled rotations (Möttönen, Vartiainen, Bergholm and Salomaa, arXiv:quant-ph/0407010).

/** Rotates the target once for each parity of the controls. In Gray order, each parity is one CX from the last. */
const grayWalk = qache(function multiplexor(rotate: Rotation, controls: Qubits, target: Qubit, angles: number[]): void {
  for (let step = 1; step <= 2 ** controls.size; step++) {
    rotate(angles[step - 1], target);
    const lowestBit = 31 - Math.clz32(step & -step);
    cx(controls.at(Math.min(lowestBit, controls.size - 1)), target);
  }
});

/** Rotates one qubit by `angles[i]` where the qubits above it hold i. */
function multiplex(rotate: Rotation, qubits: Qubits, target: number, angles: readonly number[]): void {
  if (angles.slice(1).every((angle) => isSame(angle, angles[0]))) {
    if (!isSame(angles[0], 0)) rotate(angles[0], qubits.at(target));
    return;
  }
  const parities = walshHadamard(angles);
  const inGrayOrder = parities.map((_, step) => parities[step ^ (step >> 1)]);
  const controls = qubits.slice(target + 1, target + 1 + Math.log2(angles.length));
  grayWalk(rotate, controls, qubits.at(target), inGrayOrder);
}

function isSame(left: number, right: number): boolean {
  return isTraced(left) || isTraced(right) ? false : left === right;
}

function pairwise(values: readonly number[], combine: (zero: number, one: number) => number): number[] {
  return Array.from({ length: values.length / 2 }, (_, pair) => combine(values[2 * pair], values[2 * pair + 1]));
}

/** The global phase belongs to the session of these qubits, even if no gate acts on them. */
const turn = qache(function phase(_: Qubits, angle: number): void {
  gphase(angle);
});

/** Applies the phase `phases[i]` to basis state i of the low qubits, global phase included. */
function diagonal(qubits: Qubits, phases: readonly number[]): void {
  let means = phases;
  for (let target = 0; means.length > 1; target++) {
    const differences = pairwise(means, (zero, one) => one - zero);
    multiplex(rz, qubits, target, differences);
    means = pairwise(means, (zero, one) => (zero + one) / 2);
  }
  if (!isSame(means[0], 0)) turn(qubits, means[0]);
}

/** Takes the low qubits from |0⟩ to a multiple of a real vector. The last rotations set its signs. */
function prepareReal(qubits: Qubits, amplitudes: readonly number[], target: number): void {
  if (amplitudes.length === 1) return;
  const norms = pairwise(amplitudes, (zero, one) => Math.hypot(zero, one));
  prepareReal(qubits, norms, target + 1);
  // Adding 0 turns −0 into 0, which would otherwise rotate a pair of zeros by a whole turn.
  const angles = pairwise(amplitudes, (zero, one) => 2 * Math.atan2(one, zero + 0));
  multiplex(ry, qubits, target, angles);
}

function prepare(qubits: Qubits, re: readonly number[], im: readonly number[] | undefined): void {
  if (im === undefined) return prepareReal(qubits, re, 0);
  const moduli = re.map((part, index) => Math.hypot(part, im[index]));
  const phases = re.map((part, index) => Math.atan2(im[index], part));
  prepareReal(qubits, moduli, 0);
  diagonal(qubits, phases);
}

// Symbols are run-time values outside any trace, so the arithmetic on them needs a trace of its own.
const diagonalAtRunTime = qache(diagonal);
const prepareAtRunTime = qache(prepare);

/** A diagonal gate, by Gray-code synthesis: at most 2^n CX gates and as many rotations. */
export function applyDiagonal(qubits: Qubits, phases: readonly number[]): void {
  if (phases.some((phase) => isTraced(phase))) diagonalAtRunTime(qubits, phases);
  else diagonal(qubits, phases);
}

/** Prepares a vector whose length is a power of two, with `im` absent if it is real. */
export function prepareMultiplexed(qubits: Qubits, re: readonly number[], im: readonly number[] | undefined): void {
  if ([...re, ...(im ?? [])].some((part) => isTraced(part))) prepareAtRunTime(qubits, re, im);
  else prepare(qubits, re, im);
}
