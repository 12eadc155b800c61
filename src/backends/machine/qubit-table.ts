import { checkAngle, checkSize, freedQubit, qubitPosition, repeatedQubit, sliceBound } from "../../ir/checks.js";
import { KetraceError } from "../../support/errors.js";

/**
 * A qubit while a program runs: 256 times the serial number of its allocation, plus the low byte of its simulator slot.
 * The rest of the slot is in the fraction. So most handles are small integers, which the engine need not box.
 */
export type Handle = number;
export type Handles = Handle | readonly Handle[];

/** The most qubits that can be alive at once. */
export const MAX_QUBITS = 2 ** 20;

const FRACTIONS = MAX_QUBITS / 256;

const checked: number[] = [];

/** The number of searches for repeated qubits so far, and by slot the last search that visited it. */
export const visits = { searches: 0, bySlot: new Float64Array(64) };

/** Which qubits are alive, and in which slots: all that a run knows of them besides their state. */
export class QubitTable {
  /** By slot: the handle of the qubit there, negated while it is locked, or 0. A stale handle matches nothing. */
  protected handles: number[] = [];
  /** By slot: if its last use was a measurement that gave 1, the size of what was measured; else 0. */
  protected measuredSizes: number[] = [];
  protected spareSlots: number[] = [];
  private serial = 1;

  /** The number of slots that have ever been in use. */
  get slotCount(): number {
    return this.handles.length;
  }

  allocate(size: number): Handle[] {
    checkSize(size);
    const { handles, spareSlots } = this;
    if (handles.length - spareSlots.length + size > MAX_QUBITS) {
      const summary = `allocating ${size} qubits exceeds the limit of ${MAX_QUBITS} alive at once`;
      throw new KetraceError("too-many-qubits", summary, {
        help: "use a smaller register, or delete variables that are no longer needed",
      });
    }
    const base = this.serial++ * 256;
    const register: Handle[] = [];
    for (let index = 0; index < size; index++) {
      const slot = spareSlots.pop() ?? handles.length;
      const handle = slot < 256 ? base + slot : base + (slot & 255) + (slot >> 8) / FRACTIONS;
      handles[slot] = handle;
      this.measuredSizes[slot] = 0;
      register.push(handle);
    }
    return register;
  }

  qubit(register: readonly Handle[], index: number): Handle {
    // Reading outside an array is slow, and makes the engine deoptimise later reads too.
    return register[
      (index | 0) === index && index >= 0 && index < register.length ? index : qubitPosition(index, register.length)
    ];
  }

  slice(register: readonly Handle[], start: number, stop: number): Handle[] {
    return register.slice(sliceBound(start, register.length), sliceBound(stop, register.length));
  }

  /** Fails exactly where a gate with these angles and qubits would. */
  check(angles: readonly number[], qubits: readonly Handles[]): void {
    for (const angle of angles) checkAngle(angle);
    let count = 0;
    for (const part of qubits) {
      if (typeof part === "number") checked[count++] = this.use(part);
      else for (let place = 0; place < part.length; place++) checked[count++] = this.use(part[place]);
    }
    if (this.hasRepeats(checked, count)) throw repeatedQubit();
  }

  /** `check` for two qubits, which is what is left of a pair of CX gates that cancel. */
  checkPair(first: Handle, second: Handle): void {
    if (this.use(first) === this.use(second)) throw repeatedQubit();
  }

  barrier(qubits: readonly Handles[]): void {
    this.slotsOf(qubits);
  }

  lock(qubits: Handles): void {
    if (typeof qubits === "number") this.handles[this.use(qubits)] = -qubits;
    else for (const handle of qubits) this.lock(handle);
  }

  unlock(qubits: Handles): void {
    if (typeof qubits !== "number") for (const handle of qubits) this.unlock(handle);
    else if (this.handles[slotPart(qubits)] === -qubits) this.handles[slotPart(qubits)] = qubits;
  }

  /** Every qubit allocated from now on has a handle of at least this. */
  mark(): Handle {
    return this.serial * 256;
  }

  /** The living qubits allocated since `mark`, apart from `kept`. */
  localsSince(mark: Handle, kept: readonly Handles[]): Handle[] {
    const search = this.beginSearch();
    const { handles } = this;
    const spared = visits.bySlot;
    for (const part of kept) {
      for (const handle of toList(part)) if (handles[slotPart(handle)] === handle) spared[slotPart(handle)] = search;
    }
    return handles.filter((handle, slot) => handle >= mark && spared[slot] !== search);
  }

  slotOf(handle: Handle): number {
    const slot = slotPart(handle);
    if (this.handles[slot] !== handle) throw this.handles[slot] === -handle ? repeatedQubit() : freedQubit();
    return slot;
  }

  slotsOf(qubits: readonly Handles[]): number[] {
    const slots: number[] = [];
    for (let index = 0; index < qubits.length; index++) {
      const part = qubits[index];
      if (typeof part === "number") slots.push(this.slotOf(part));
      else for (let place = 0; place < part.length; place++) slots.push(this.slotOf(part[place]));
    }
    return slots;
  }

  /** All that later ops can tell about a qubit besides its state, or undefined if it was freed. */
  statusOf(handle: Handle): number | undefined {
    const slot = slotPart(handle);
    return this.handles[slot] === handle ? this.measuredSizes[slot] : this.handles[slot] === -handle ? -1 : undefined;
  }

  /** Whether the same qubits are alive in both, each with the same status. */
  hasSameQubits({ handles, measuredSizes }: QubitTable): boolean {
    for (let slot = 0; slot < handles.length; slot++) {
      if (handles[slot] !== this.handles[slot] || measuredSizes[slot] !== this.measuredSizes[slot]) return false;
    }
    return handles.length === this.handles.length;
  }

  livingQubits(): Handle[] {
    return this.handles.filter((handle) => handle !== 0).map(Math.abs);
  }

  /** Returns a number that no slot is marked with in `visits`. */
  beginSearch(): number {
    if (visits.bySlot.length < this.handles.length) visits.bySlot = new Float64Array(2 * this.handles.length);
    return ++visits.searches;
  }

  protected copyTables(other: QubitTable): void {
    this.handles = other.handles.slice();
    this.measuredSizes = other.measuredSizes.slice();
    this.spareSlots = other.spareSlots.slice();
    this.serial = other.serial;
  }

  protected use(handle: Handle): number {
    // The low byte is the whole slot for nearly every qubit, and no other slot can hold this handle.
    const slot = this.handles[handle & 255] === handle ? handle & 255 : this.slotOf(handle);
    this.measuredSizes[slot] = 0;
    return slot;
  }

  protected hasRepeats(slots: readonly number[], count: number): boolean {
    if (count === 2) return slots[0] === slots[1];
    const search = this.beginSearch();
    const seen = visits.bySlot;
    for (let index = 0; index < count; index++) {
      if (seen[slots[index]] === search) return true;
      seen[slots[index]] = search;
    }
    return false;
  }
}

export function slotPart(handle: Handle): number {
  return (handle | 0) === handle ? handle & 255 : (handle & 255) | (((handle * FRACTIONS) & (FRACTIONS - 1)) << 8);
}

export function toList(qubits: Handles): readonly Handle[] {
  return typeof qubits === "number" ? [qubits] : qubits;
}
