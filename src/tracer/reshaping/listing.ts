import type { Qubit } from "../variables/qubits.js";

/** The edit that turns a newer listing back into the one before it. */
interface ListingEdit {
  readonly newer: QubitListing;
  readonly start: number;
  readonly inserted: number;
  readonly removed: readonly Qubit[];
}

function spliceInPlace(qubits: Qubit[], start: number, count: number, inserted: readonly Qubit[]): Qubit[] {
  // A long list cannot be spread into arguments.
  if (inserted.length <= 1024) return qubits.splice(start, count, ...inserted);
  const tail = qubits.splice(start);
  for (const qubit of inserted.concat(tail.slice(count))) qubits.push(qubit);
  return tail.slice(0, count);
}

/**
 * The qubits of one shape of a reshaped variable. The newest shape takes over the array, and an older one keeps only
 * how it differs, so reshaping copies nothing.
 */
export class QubitListing {
  constructor(private content: Qubit[] | ListingEdit) {}

  /** The array is valid until the next `splice`. */
  get parts(): readonly Qubit[] {
    return this.own();
  }

  locate(position: number): Qubit {
    return this.own()[position];
  }

  /** The listing with `count` qubits from `start` replaced. */
  splice(start: number, count: number, inserted: readonly Qubit[]): QubitListing {
    const qubits = this.own();
    const removed = spliceInPlace(qubits, start, count, inserted);
    const newer = new QubitListing(qubits);
    this.content = { newer, start, inserted: inserted.length, removed };
    return newer;
  }

  private own(): Qubit[] {
    if (Array.isArray(this.content)) return this.content;
    const edits: ListingEdit[] = [];
    let content: Qubit[] | ListingEdit = this.content;
    for (; !Array.isArray(content); content = content.newer.content) edits.push(content);
    const qubits = [...content];
    for (const { start, inserted, removed } of edits.reverse()) spliceInPlace(qubits, start, inserted, removed);
    return (this.content = qubits);
  }
}
