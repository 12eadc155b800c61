import type { PauliTerm } from "../algebra/letters.js";

/** Which terms share their shots: those that commute qubit by qubit, or those that commute as a whole. */
export type DiagonalisationMethod = "commuting_qw" | "commuting";

interface BasisGate {
  readonly gate: "h" | "sdg" | "cx" | "cz";
  readonly qubits: readonly number[];
}

/** Terms that one circuit turns into products of Z, each given by its qubits. */
export interface MeasurementSetting {
  readonly gates: readonly BasisGate[];
  readonly parities: readonly { readonly coefficient: number; readonly qubits: readonly number[] }[];
}

/** A Pauli term as two masks. Y is in both. */
interface PauliRow {
  coefficient: number;
  x: bigint;
  z: bigint;
}

const bit = (qubit: number): bigint => 1n << BigInt(qubit);

function qubitsIn(mask: bigint): number[] {
  return [...mask.toString(2)].toReversed().flatMap((digit, qubit) => (digit === "1" ? qubit : []));
}

function toRow({ coefficient, factors }: PauliTerm): PauliRow {
  const without = (other: string): bigint =>
    factors.reduce((mask, { letter, index }) => (letter === other ? mask : mask | bit(index)), 0n);
  return { coefficient, x: without("Z"), z: without("X") };
}

function commute(left: PauliRow, right: PauliRow, method: DiagonalisationMethod): boolean {
  let clashes = (left.x & right.z) ^ (left.z & right.x);
  if (method === "commuting_qw") return clashes === 0n;
  let isEven = true;
  for (; clashes !== 0n; clashes &= clashes - 1n) isEven = !isEven;
  return isEven;
}

/** Replaces P by U P U† (Aaronson and Gottesman, arXiv:quant-ph/0406196). */
function transform(row: PauliRow, { gate, qubits }: BasisGate): void {
  const [first, second = 0n] = qubits.map(bit);
  const [x, z, otherX, otherZ] = [row.x & first, row.z & first, row.x & second, row.z & second].map(Boolean);
  const negates = {
    h: x && z,
    sdg: x && !z,
    cx: x && otherZ && otherX === z,
    cz: x && otherX && z !== otherZ,
  };
  if (negates[gate]) row.coefficient = -row.coefficient;
  if (gate === "h" && x !== z) [row.x, row.z] = [row.x ^ first, row.z ^ first];
  if ((gate === "sdg" && x) || (gate === "cx" && otherZ) || (gate === "cz" && otherX)) row.z ^= first;
  if (gate === "cx" && x) row.x ^= second;
  if (gate === "cz" && x) row.z ^= second;
}

/**
 * Terms that commute as a whole are brought in turn to X on one qubit, and then to Z. The terms before commute with
 * that X, so they do not touch the qubit and stay diagonal.
 */
function diagonalise(rows: readonly PauliRow[]): MeasurementSetting {
  const gates: BasisGate[] = [];
  const apply = (gate: BasisGate["gate"], ...qubits: number[]): void => {
    gates.push({ gate, qubits });
    for (const row of rows) transform(row, { gate, qubits });
  };
  for (const row of rows) {
    for (const qubit of qubitsIn(row.x)) {
      const on = ({ x, z }: PauliRow): PauliRow => ({ coefficient: 1, x: x & bit(qubit), z: z & bit(qubit) });
      if (!rows.every((other) => commute(on(row), other, "commuting_qw"))) continue;
      if (row.z & bit(qubit)) apply("sdg", qubit);
      apply("h", qubit);
    }
    const [pivot, ...others] = qubitsIn(row.x);
    if (pivot === undefined) continue;
    for (const qubit of others) apply("cx", pivot, qubit);
    for (const qubit of qubitsIn(row.z)) if (qubit !== pivot) apply("cz", pivot, qubit);
    if (row.z !== 0n) apply("sdg", pivot);
    apply("h", pivot);
  }
  return { gates, parities: rows.map(({ coefficient, z }) => ({ coefficient, qubits: qubitsIn(z) })) };
}

/** Sorted insertion (Crawford et al., arXiv:1908.06942): the largest terms first, each into the first group it fits. */
export function settingsOf(terms: readonly PauliTerm[], method: DiagonalisationMethod): MeasurementSetting[] {
  const groups: PauliRow[][] = [];
  const rows = terms.filter(({ factors }) => factors.length > 0).map(toRow);
  for (const row of rows.sort((left, right) => Math.abs(right.coefficient) - Math.abs(left.coefficient))) {
    const group = groups.find((members) => members.every((member) => commute(member, row, method)));
    if (group === undefined) groups.push([row]);
    else group.push(row);
  }
  return groups.map(diagonalise);
}
