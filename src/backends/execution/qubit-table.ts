import { checkAngle, checkSize, freedQubit, qubitPosition, repeatedQubit, sliceBound } from "../../ir/checks.js";
import { KetraceError } from "../../support/errors.js";

/** A qubit while a program runs: its simulator slot, plus `MAX_QUBITS` times the serial number of its allocation. */
export type Handle = number;
export type Handles = Handle | readonly Handle[];

/** The most qubits that can be alive at once. */
export const MAX_QUBITS = 2 ** 20;

const SLOT_MASK = MAX_QUBITS - 1;

const checked: number[] = [];

/** Which qubits are alive, and in which slots: all that a run knows of them besides their state. */
export class QubitTable {
  /** By slot: the handle of the qubit there, negated while it is locked, or 0. A stale handle matches nothing. */
  protected handles: number[] = [];
  /** By slot: if its last use was a measurement that gave 1, the size of what was measured; else 0. */
  protected measuredSizes: number[] = [];
  private spareSlots: number[] = [];
  private serial = 1;

  allocate(size: number): Handle[] {
    checkSize(size);
    const { handles, spareSlots } = this;
    if (handles.length - spareSlots.length + size > MAX_QUBITS) {
      throw new KetraceError(
        "too-many-qubits",
        `allocating ${size} qubits passes the limit of ${MAX_QUBITS} alive at once`,
        {
          help: "use a smaller register, or delete variables that are no longer needed",
        },
      );
    }
    const base = this.serial++ * MAX_QUBITS;
    const register: Handle[] = [];
    for (let index = 0; index < size; index++) {
      const slot = spareSlots.pop() ?? handles.length;
      handles[slot] = base + slot;
      this.measuredSizes[slot] = 0;
      register.push(base + slot);
    }
    return register;
  }

  qubit(register: readonly Handle[], index: number): Handle {
    // A look outside an array is slow, and makes the look-ups after it slow too.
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
    return this.serial * MAX_QUBITS;
  }

  /** The living qubits allocated since `mark`, apart from `kept`. */
  localsSince(mark: Handle, kept: readonly Handles[]): Handle[] {
    const spared = new Set<Handle>();
    for (const part of kept) for (const handle of toList(part)) spared.add(handle);
    return this.handles.filter((handle) => handle >= mark && !spared.has(handle));
  }

  slotOf(handle: Handle): number {
    const slot = handle & SLOT_MASK;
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

  protected copyTables(other: QubitTable): void {
    this.handles = other.handles.slice();
    this.measuredSizes = other.measuredSizes.slice();
    this.spareSlots = other.spareSlots.slice();
    this.serial = other.serial;
  }

  protected use(handle: Handle): number {
    const slot = this.slotOf(handle);
    this.measuredSizes[slot] = 0;
    return slot;
  }

  protected hasRepeats(slots: readonly number[], count: number): boolean {
    if (count === 2) return slots[0] === slots[1];
    const sighting = nextSighting(this.handles.length);
    for (let index = 0; index < count; index++) {
      if (sightings[slots[index]] === sighting) return true;
      sightings[slots[index]] = sighting;
    }
    return false;
  }

  /** Writes the slots of each operand, and gives whether all the qubits are usable and distinct. */
  protected findDistinctSlots(operands: readonly Handles[], registers: readonly number[][]): boolean {
    const { handles } = this;
    const sighting = nextSighting(handles.length);
    const seen = sightings;
    for (let index = 0; index < operands.length; index++) {
      const operand = operands[index];
      const slots = registers[index];
      const size = typeof operand === "number" ? 1 : operand.length;
      if (slots.length > size) slots.length = size;
      for (let place = 0; place < size; place++) {
        const handle = typeof operand === "number" ? operand : operand[place];
        const slot = slotPart(handle);
        if (handles[slot] !== handle || seen[slot] === sighting) return false;
        seen[slot] = sighting;
        slots[place] = slot;
      }
    }
    return true;
  }

  protected vacate(slot: number): void {
    this.handles[slot] = 0;
    this.spareSlots.push(slot);
  }
}

export function slotPart(handle: Handle): number {
  return handle & SLOT_MASK;
}

export function toList(qubits: Handles): readonly Handle[] {
  return typeof qubits === "number" ? [qubits] : qubits;
}

/** By slot: the number of the last search for repeats that met it. */
let sightings = new Float64Array(0);
let searches = 0;

function nextSighting(slots: number): number {
  if (sightings.length < slots) sightings = new Float64Array(2 * slots);
  return ++searches;
}
