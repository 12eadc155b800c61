import type { Known } from "../../ir/analysis/known-values.js";
import { elementType, isArrayType, isQuantumType, type Datum, type Scalar, type Type } from "../../ir/values.js";
import type { Random } from "../../support/random.js";
import type { QubitState, TestInput } from "./observation.js";

/** Small whole numbers first, since a number is often a size or a count; then values that are often special. */
const NUMBERS = [1, 2, 3, 0, 4, 0.7, -1, 5, -2.3, Math.PI];
const SIZES = [1, 2, 3, 4];
const SAMPLED_ARGUMENTS = 16;
const ARRAY_LENGTH = 4;

/** Every basis state is tried on up to this many qubits. */
const MAX_EXHAUSTED_QUBITS = 8;
const SAMPLED_BASIS_STATES = 16;
const SAMPLED_PRODUCT_STATES = 4;

/** A product state has only so many qubits in superposition, so that its amplitudes stay few and large. */
const MAX_SUPERPOSED = 10;

export interface Sampled<Item> {
  readonly items: readonly Item[];
  /** Whether there are no others. */
  readonly complete: boolean;
}

/** Arguments to try, starting with those that the program was traced for. */
export function sampleArguments(types: readonly Type[], example: readonly Known[], random: Random): Sampled<Datum[]> {
  const booleans = types.filter((type) => type === "boolean").length;
  if (booleans <= MAX_EXHAUSTED_QUBITS && types.every((type) => type === "boolean" || type === "qubit")) {
    const items = Array.from({ length: 2 ** booleans }, (_, bits) => {
      let next = 0;
      return types.map((type) => (type === "qubit" ? 1 : ((bits >> next++) & 1) === 1));
    });
    return { items, complete: true };
  }
  // The first rounds give every parameter the same value, which suits sizes that must match.
  const pick = <Item>(items: readonly Item[], round: number): Item =>
    items[round < SIZES.length ? round : Math.floor(random() * items.length)];
  const draw = (type: Type, round: number, known?: Known): Datum => {
    if (isArrayType(type)) {
      const length = (known as Scalar[] | undefined)?.length ?? ARRAY_LENGTH;
      return Array.from({ length }, () => draw(elementType(type), Infinity) as Scalar);
    }
    if (isQuantumType(type)) return type === "qubit" ? 1 : pick(SIZES, round);
    if (type === "tape") return null;
    if (type === "boolean") return random() < 0.5;
    return type === "bigint" ? BigInt(Math.round(pick(NUMBERS, round))) : pick(NUMBERS, round);
  };
  const traced = types.map((type, at) => example[at] ?? draw(type, 0));
  const drawn = Array.from({ length: SAMPLED_ARGUMENTS }, (_, round) =>
    types.map((type, at) => draw(type, round, example[at])),
  );
  // One number at a time goes through every value, while the others stay as traced.
  const varied = types.flatMap((type, at) => (type === "number" ? NUMBERS.map((value) => traced.with(at, value)) : []));
  const distinct = new Map([traced, ...drawn, ...varied].map((inputs) => [inputs.join(";"), inputs]));
  return { items: [...distinct.values()], complete: false };
}

/** Input states to try. Without measurements, basis states with their phases fix a program, since it is linear. */
export function sampleTestInputs(
  inputs: readonly Datum[],
  qubits: number,
  rotatesBases: boolean,
  random: Random,
): Sampled<TestInput> {
  const fill = (state: (qubit: number) => QubitState): QubitState[] =>
    Array.from({ length: qubits }, (_, at) => state(at));
  const bit = (): QubitState => (random() < 0.5 ? 0 : 1);
  const allBases = qubits <= (rotatesBases ? MAX_EXHAUSTED_QUBITS / 2 : MAX_EXHAUSTED_QUBITS);
  const bases = allBases
    ? Array.from({ length: 2 ** qubits }, (_, index) => fill((at) => ((index >> at) & 1) as QubitState))
    : [fill(() => 0), fill(() => 1), ...Array.from({ length: SAMPLED_BASIS_STATES }, () => fill(bit))];
  const complete = allBases && !rotatesBases;
  const products = Array.from({ length: complete ? 0 : SAMPLED_PRODUCT_STATES }, (): TestInput => {
    const state = fill(() => (random() * qubits < MAX_SUPERPOSED ? [1 + random(), 2 * Math.PI * random()] : bit()));
    return { inputs, state, basisAngle: rotatesBases ? 1 + random() : undefined };
  });
  return { items: [...bases.map((state) => ({ inputs, state })), ...products], complete };
}
