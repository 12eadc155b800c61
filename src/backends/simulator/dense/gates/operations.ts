import type { KernelId } from "../../wasm/kernels.js";

/** Two operations commute unless one mixes a qubit that the other mixes or reads. */
interface QubitMasks {
  /** The qubits whose 0 and 1 it mixes or exchanges. */
  readonly mixes: number;
  /** The qubits on which it is diagonal. */
  readonly reads: number;
}

/** Multiplies by a unit number where all that it reads, at most two qubits, are 1. */
export interface QueuedPhase extends QubitMasks {
  readonly kind: "phase";
  readonly re: number;
  readonly im: number;
}

/** A real rotation of one qubit, `[[cos, −sin], [sin, cos]]`, with a positive cosine. */
export interface QueuedRotation extends QubitMasks {
  readonly kind: "rotation";
  readonly tangent: number;
}

/** A matrix for a kernel of its own, which acts where the qubits that it reads equal `pattern`. */
export interface QueuedGate extends QubitMasks {
  readonly kind: "gate";
  readonly kernel: KernelId;
  readonly matrix: Float64Array;
  readonly pattern: number;
  /** The mask of the first target, or 0. */
  readonly first: number;
}

export type QueuedOperation = QueuedPhase | QueuedRotation | QueuedGate;

export function phase(reads: number, re: number, im: number): QueuedPhase {
  return { kind: "phase", mixes: 0, reads, re, im };
}

export function rotation(mixes: number, tangent: number): QueuedRotation {
  return { kind: "rotation", mixes, reads: 0, tangent };
}

export function gate(
  kernel: KernelId,
  matrix: Float64Array,
  reads: number,
  pattern: number,
  first: number = 0,
  second: number = 0,
): QueuedGate {
  return { kind: "gate", mixes: first | second, reads, kernel, matrix, pattern, first };
}

/** Separates the operations that must run before these qubits are measured from those that can wait. */
export function splitByLightCone(
  operations: readonly QueuedOperation[],
  measured: number,
): { due: QueuedOperation[]; later: QueuedOperation[] } {
  const due: QueuedOperation[] = [];
  const later: QueuedOperation[] = [];
  let mixed = 0;
  let used = measured;
  for (let index = operations.length - 1; index >= 0; index--) {
    const operation = operations[index];
    if ((operation.mixes & used) === 0 && (operation.reads & mixed) === 0) {
      later.push(operation);
    } else {
      due.push(operation);
      mixed |= operation.mixes;
      used |= operation.mixes | operation.reads;
    }
  }
  return { due: due.reverse(), later: later.reverse() };
}
