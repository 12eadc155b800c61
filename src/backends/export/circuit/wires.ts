import { checkSize } from "../../../ir/checks.js";
import { exportTooLarge } from "./circuit.js";
import { isLiteral, type Term } from "./terms.js";

/** In this order, so that the greater of two is safe for both. A measured wire may be freed while it is |1⟩. */
export const FREE = 0;
export const LIVE = 1;
export const MEASURED = 2;

const MAX_WIRES = 2 ** 20;

/** Places registers on the wires of the export, and reuses those that were freed. A free wire is |0⟩. */
export class WireTable {
  constructor(
    readonly states: number[] = [],
    readonly locked: Set<number> = new Set(),
    /** References to qubits whose wires a loop has given to newer ones. */
    readonly takenOver: Set<Term> = new Set(),
  ) {}

  clone(): WireTable {
    return new WireTable([...this.states], new Set(this.locked), new Set(this.takenOver));
  }

  /** Gives the first of `size` neighbouring wires, so that an index into the register is a sum. */
  allocate(size: number): number {
    checkSize(size);
    const { states } = this;
    let start = 0;
    for (let end = 0; end < Math.min(start + size, states.length); end++) {
      if (states[end] === FREE) continue;
      const next = states.indexOf(FREE, end);
      start = end = next < 0 ? states.length : next;
    }
    if (start + size > MAX_WIRES) throw exportTooLarge(`${MAX_WIRES} qubits`);
    for (let wire = start; wire < start + size; wire++) states[wire] = LIVE;
    return start;
  }

  /** The living wires that a term may name. */
  candidates({ range }: Term): number[] {
    const wires: number[] = [];
    for (let wire = Math.max(0, range.min); wire <= Math.min(range.max, this.states.length - 1); wire++) {
      if (this.states[wire] !== FREE) wires.push(wire);
    }
    return wires;
  }

  /** The wires that live here and not in `earlier`. */
  gainedSince(earlier: WireTable): number[] {
    return [...this.states.keys()].filter((wire) => this.states[wire] !== FREE && !earlier.states[wire]);
  }

  /** Makes this table hold for a place that is also reached with `other`. Gives whether a wire's state rose. */
  join(other: WireTable): boolean {
    let rose = false;
    for (const wire of other.takenOver) this.takenOver.add(wire);
    other.states.forEach((state, wire) => {
      const own = this.states[wire] ?? FREE;
      rose ||= state > own;
      this.states[wire] = Math.max(state, own);
    });
    return rose;
  }
}

export function hasRepeats(wires: readonly Term[]): boolean {
  return wires.length > 1 && new Set(wires.map((wire) => (isLiteral(wire) ? wire.value : wire))).size < wires.length;
}
