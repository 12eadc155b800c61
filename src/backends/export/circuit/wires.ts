import { checkSize } from "../../../ir/checks.js";
import { exportTooLarge } from "./dialect.js";
import { isLiteral, type FlatTerm } from "./terms.js";

/** Wire states, ordered so that the greater of two is safe for both. A measured wire may be freed while it is |1⟩. */
export const FREE = 0;
export const LIVE = 1;
export const MEASURED = 2;

const MAX_WIRES = 2 ** 20;

/** Places registers on the wires of the export, and reuses those that were freed. A free wire is |0⟩. */
export class WireTable {
  constructor(
    readonly states: number[] = [],
    readonly locked: Set<number> = new Set(),
    /** References to qubits whose wires a loop has reassigned to newer qubits. */
    readonly reassigned: Set<FlatTerm> = new Set(),
  ) {}

  clone(): WireTable {
    return new WireTable([...this.states], new Set(this.locked), new Set(this.reassigned));
  }

  /** Returns the first of `size` consecutive wires, so that indexing the register is an addition. */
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

  /** The live wires that a term may name. */
  candidates({ range }: FlatTerm): number[] {
    const wires: number[] = [];
    for (let wire = Math.max(0, range.min); wire <= Math.min(range.max, this.states.length - 1); wire++) {
      if (this.states[wire] !== FREE) wires.push(wire);
    }
    return wires;
  }

  /** The wires that are live here and not in `earlier`. */
  gainedSince(earlier: WireTable): number[] {
    return [...this.states.keys()].filter((wire) => this.states[wire] !== FREE && !earlier.states[wire]);
  }

  /** Merges in the table of another path to the same point. Returns whether any wire's state increased. */
  join(other: WireTable): boolean {
    let rose = false;
    for (const wire of other.reassigned) this.reassigned.add(wire);
    other.states.forEach((state, wire) => {
      const own = this.states[wire] ?? FREE;
      rose ||= state > own;
      this.states[wire] = Math.max(state, own);
    });
    return rose;
  }
}

export function hasRepeats(wires: readonly FlatTerm[]): boolean {
  return wires.length > 1 && new Set(wires.map((wire) => (isLiteral(wire) ? wire.value : wire))).size < wires.length;
}
