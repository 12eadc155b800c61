import type { Reference, Register, Span } from "./diagram.js";
import { bracketed, combine, literal, numberOf, outcomesOf, type Term } from "./terms.js";

// Indexing and slicing, where sizes and indices may be formulas.

const ZERO = literal(0);
const ONE = literal(1);

export function whole(register: Register): Reference {
  return [{ register, start: ZERO, size: register.size }];
}

export function sizeOf(qubits: Reference): Term {
  return qubits.reduce((sum, { size }) => combine("add", sum, size), ZERO);
}

export function isWhole({ register, start, size }: Span): boolean {
  return start.known === 0 && size.text === register.size.text;
}

/** As in `alice.0`, `alice.(i + 1)` and `alice[1:n]`. */
export function labelOf(span: Span): string {
  const { register, start, size } = span;
  if (register.single) return register.name;
  if (size.known === 1) return `${register.name}.${bracketed(start)}`;
  return isWhole(span) ? register.name : `${register.name}[${start.text}:${combine("add", start, size).text}]`;
}

export function describeQubits(qubits: Reference): string {
  return qubits.length === 1 ? labelOf(qubits[0]) : `[${qubits.map(labelOf).join(", ")}]`;
}

export function sameQubits(left: Reference, right: Reference): boolean {
  return (
    left.length === right.length &&
    left.every((span, at) => span.register === right[at].register && labelOf(span) === labelOf(right[at]))
  );
}

/** The outcomes that decide which qubits these are. */
export function choosers(qubits: Reference): string[] {
  return outcomesOf(qubits.flatMap(({ start, size }) => [start, size]));
}

/** Qubits that are chosen at run time among some others. */
export function standIn(name: string, size: Term, among: Reference): Reference {
  const registers = new Set(among.flatMap(({ register }) => register.among ?? register));
  return whole({ name, size, single: size.known === 1, among: [...registers] });
}

function fromStart(index: Term, size: Term): Term {
  return numberOf(index) < 0 ? combine("add", size, index) : index;
}

function clamped(bound: Term, size: Term): Term {
  if (bound.known === Infinity) return size;
  const position = fromStart(bound, size);
  if (position.known === undefined || size.known === undefined) return position;
  return combine("max", ZERO, combine("min", position, size));
}

function cut(qubits: Reference, first: Term, size: Term, name: () => string): Reference {
  if (qubits.length === 1) return [{ ...qubits[0], start: combine("add", qubits[0].start, first), size }];
  if ([first, size, sizeOf(qubits)].some(({ known }) => known === undefined)) return standIn(name(), size, qubits);
  let offset = numberOf(first);
  return qubits.flatMap((span) => {
    const from = Math.max(0, offset);
    const to = Math.min(numberOf(span.size), offset + numberOf(size));
    offset -= numberOf(span.size);
    return from < to ? [{ ...span, start: combine("add", span.start, literal(from)), size: literal(to - from) }] : [];
  });
}

export function qubitAt(qubits: Reference, index: Term): Reference {
  const name = (): string => `${describeQubits(qubits)}.${bracketed(index)}`;
  const found = cut(qubits, fromStart(index, sizeOf(qubits)), ONE, name);
  return found.length > 0 ? found : standIn(name(), ONE, qubits);
}

export function sliceOf(qubits: Reference, start: Term, stop: Term): Reference {
  const [first, end] = [start, stop].map((bound) => clamped(bound, sizeOf(qubits)));
  const size = combine("sub", end, first);
  if (numberOf(size) <= 0) return [];
  return cut(qubits, first, size, () => `${describeQubits(qubits)}[${start.text}:${stop.text}]`);
}
