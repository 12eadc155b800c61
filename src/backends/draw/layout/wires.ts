import { getOrCreate } from "../../../support/memoize.js";
import { forEachItem, isFrame } from "../diagram/diagram.js";
import type { Diagram, DrawnQubits, DrawnRegister, DrawnSpan } from "../diagram/diagram.js";
import { isWhole, labelOf } from "../diagram/references.js";
import { literal, numberOf } from "../diagram/terms.js";

/** A `bundle` is the qubits of a register that have no wire of their own. An `alias` is qubits chosen at run time. */
export type WireKind = "qubit" | "bundle" | "alias";

export interface Wire {
  readonly label: string;
  readonly kind: WireKind;
}

/** A larger register has wires only for the qubits that are named. */
const MAX_SPREAD = 64;

interface RegisterUsage {
  readonly positions: Set<number>;
  readonly aliases: Map<string, DrawnSpan>;
}

const isSpread = ({ size }: DrawnRegister): boolean => numberOf(size) <= MAX_SPREAD;

/** The positions of a span in its register, if they are known, few and in range. */
function positionsOf({ register, start, size }: DrawnSpan): number[] | undefined {
  const [first, count] = [start, size].map(numberOf);
  if (!Number.isInteger(first) || first < 0 || !(count <= MAX_SPREAD)) return undefined;
  if (first + count > numberOf(register.size)) return undefined;
  return Array.from({ length: count }, (_, index) => first + index);
}

const keyOf = ({ start, size }: DrawnSpan): string => `${start.text}:${size.text}`;

function usagesIn({ registers, items }: Diagram): Map<DrawnRegister, RegisterUsage> {
  const usages = new Map<DrawnRegister, RegisterUsage>();
  const usageOf = (register: DrawnRegister): RegisterUsage =>
    getOrCreate(usages, register, () => ({ positions: new Set<number>(), aliases: new Map() }));
  registers.forEach(usageOf);
  forEachItem(items, (item) => {
    if (isFrame(item)) return;
    for (const span of item.marks.flatMap(({ qubits }) => qubits)) {
      const { positions, aliases } = usageOf(span.register);
      const fixed = positionsOf(span);
      if (fixed !== undefined) fixed.forEach((position) => positions.add(position));
      else if (!isWhole(span)) aliases.set(keyOf(span), span);
    }
  });
  return usages;
}

/** The wires of a diagram, from the top. */
export class DiagramWires {
  readonly list: Wire[] = [];
  /** By register: the wire of each position and each alias, the wires that make up the whole, and all its wires. */
  private readonly places = new Map<
    DrawnRegister,
    { byKey: Map<number | string, number>; own: number[]; all: number[] }
  >();

  constructor(diagram: Diagram) {
    // Each name that is in use, with the last number that was put after it.
    const taken = new Map<string, number>();
    for (const [register, usage] of usagesIn(diagram)) {
      const { name } = register;
      while (taken.has(register.name)) {
        taken.set(name, taken.get(name)! + 1);
        register.name = `${name}_${taken.get(name)}`;
      }
      taken.set(register.name, 0);
      this.add(register, usage);
    }
  }

  /** The wires that carry a mark on these qubits, in order. */
  of(qubits: DrawnQubits): number[] {
    const wires = qubits.flatMap((span) => {
      const { byKey, own } = this.places.get(span.register)!;
      const positions = positionsOf(span);
      if (positions !== undefined) return positions.map((position) => byKey.get(position)!);
      return isWhole(span) ? own : byKey.get(keyOf(span))!;
    });
    return [...new Set(wires)].sort((upper, lower) => upper - lower);
  }

  /** The wires that may hold any of these qubits. No other step on those wires may share a column with this one. */
  reach(qubits: DrawnQubits): number[] {
    return qubits.flatMap((span) => {
      const { register } = span;
      if (register.among === undefined && positionsOf(span) !== undefined) return this.of([span]);
      return [register, ...(register.among ?? [])].flatMap((source) => this.places.get(source)?.all ?? []);
    });
  }

  private add(register: DrawnRegister, { positions, aliases }: RegisterUsage): void {
    const byKey = new Map<number | string, number>();
    const first = this.list.length;
    const since = (): number[] => Array.from({ length: this.list.length - first }, (_, index) => first + index);
    const push = (key: number | string, label: string, kind: WireKind): void =>
      void byKey.set(key, this.list.push({ label, kind: register.among ? "alias" : kind }) - 1);

    const size = numberOf(register.size);
    const shown = isSpread(register) && !register.among ? Array.from({ length: size }).keys() : positions;
    for (const position of [...shown].sort((low, high) => low - high)) {
      push(position, labelOf({ register, start: literal(position), size: literal(1) }), "qubit");
    }
    if (!isSpread(register) && positions.size !== size) {
      push("rest", `${register.name} (${register.size.text} qubits)`, "bundle");
    }
    const own = since();
    for (const [key, span] of aliases) push(key, labelOf(span), "alias");
    this.places.set(register, { byKey, own, all: since() });
  }
}
