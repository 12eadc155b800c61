import type { DrawnQubits, DrawnRegister, DrawnSpan } from "./diagram.js";
import { bracketed, combine, literal, numberOf, outcomesOf, type DrawnTerm } from "./terms.js";

// Indexing and slicing, where sizes and indices may be formulas.

const ZERO = literal(0);
const ONE = literal(1);

export function whole(register: DrawnRegister): DrawnQubits {
  return [{ register, start: ZERO, size: register.size }];
}

export function sizeOf(qubits: DrawnQubits): DrawnTerm {
  return qubits.reduce((sum, { size }) => combine("add", sum, size), ZERO);
}

export function isWhole({ register, start, size }: DrawnSpan): boolean {
  return start.known === 0 && size.text === register.size.text;
}

/** Returns a label such as `alice.0`, `alice.(i + 1)` or `alice[1:n]`. */
export function labelOf(span: DrawnSpan): string {
  const { register, start, size } = span;
  if (register.single) return register.name;
  if (size.known === 1) return `${register.name}.${bracketed(start)}`;
  return isWhole(span) ? register.name : `${register.name}[${start.text}:${combine("add", start, size).text}]`;
}

export function describeQubits(qubits: DrawnQubits): string {
  return qubits.length === 1 ? labelOf(qubits[0]) : `[${qubits.map(labelOf).join(", ")}]`;
}

export function sameQubits(left: DrawnQubits, right: DrawnQubits): boolean {
  return (
    left.length === right.length &&
    left.every((span, at) => span.register === right[at].register && labelOf(span) === labelOf(right[at]))
  );
}

/** The outcomes that decide which qubits these are. */
export function outcomesSelecting(qubits: DrawnQubits): string[] {
  return outcomesOf(qubits.flatMap(({ start, size }) => [start, size]));
}

/** A placeholder for qubits that are chosen at run time from `among`. */
export function placeholder(name: string, size: DrawnTerm, among: DrawnQubits): DrawnQubits {
  const registers = new Set(among.flatMap(({ register }) => register.among ?? register));
  return whole({ name, size, single: size.known === 1, among: [...registers] });
}

function fromStart(index: DrawnTerm, size: DrawnTerm): DrawnTerm {
  return numberOf(index) < 0 ? combine("add", size, index) : index;
}

function clamped(bound: DrawnTerm, size: DrawnTerm): DrawnTerm {
  if (bound.known === Infinity) return size;
  const position = fromStart(bound, size);
  if (position.known === undefined || size.known === undefined) return position;
  return combine("max", ZERO, combine("min", position, size));
}

function cut(qubits: DrawnQubits, first: DrawnTerm, size: DrawnTerm, name: () => string): DrawnQubits {
  if (qubits.length === 1) return [{ ...qubits[0], start: combine("add", qubits[0].start, first), size }];
  if ([first, size, sizeOf(qubits)].some(({ known }) => known === undefined)) return placeholder(name(), size, qubits);
  let offset = numberOf(first);
  return qubits.flatMap((span) => {
    const from = Math.max(0, offset);
    const to = Math.min(numberOf(span.size), offset + numberOf(size));
    offset -= numberOf(span.size);
    return from < to ? [{ ...span, start: combine("add", span.start, literal(from)), size: literal(to - from) }] : [];
  });
}

export function qubitAt(qubits: DrawnQubits, index: DrawnTerm): DrawnQubits {
  const name = (): string => `${describeQubits(qubits)}.${bracketed(index)}`;
  const found = cut(qubits, fromStart(index, sizeOf(qubits)), ONE, name);
  return found.length > 0 ? found : placeholder(name(), ONE, qubits);
}

export function sliceOf(qubits: DrawnQubits, start: DrawnTerm, stop: DrawnTerm): DrawnQubits {
  const [first, end] = [start, stop].map((bound) => clamped(bound, sizeOf(qubits)));
  const size = combine("sub", end, first);
  if (numberOf(size) <= 0) return [];
  return cut(qubits, first, size, () => `${describeQubits(qubits)}[${start.text}:${stop.text}]`);
}
