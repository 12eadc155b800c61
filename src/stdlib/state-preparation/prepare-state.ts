import { invalidArgument, isTraced, scalarTypeOf } from "../../api/define-types.js";
import type { ComplexLike, Qubits } from "../../api/index.js";
import { requireDistinctIndices, requireLength, requireNorm, requireNormAtRunTime } from "./amplitudes.js";
import { prepareMultiplexed } from "./multiplexed.js";
import { prepareByTree, prepareSparse } from "./switch-tree.js";

/** The circuit of `initState`. "auto" is "qswitch" for run-time amplitudes, else "multiplexed" (alias "qiskit"). */
export type PreparationMethod = "auto" | "multiplexed" | "qiskit" | "qswitch";

interface AmplitudeVector {
  readonly re: readonly number[];
  /** Absent if it is known to be real. */
  readonly im: readonly number[] | undefined;
  readonly atRunTime: boolean;
}

/** Splits amplitudes into their parts, and checks their norm. */
function toVector(amplitudes: ArrayLike<ComplexLike>): AmplitudeVector {
  const vector = isTraced(amplitudes)
    ? { re: amplitudes as unknown as number[], im: undefined, atRunTime: true }
    : split(Array.from(amplitudes));
  (vector.atRunTime ? requireNormAtRunTime : requireNorm)(vector.re, vector.im, vector.re.length);
  return vector;
}

function split(amplitudes: readonly ComplexLike[]): AmplitudeVector {
  const re: number[] = [];
  const im: number[] = [];
  for (const amplitude of amplitudes) {
    const parts =
      scalarTypeOf(amplitude) === "number" ? { re: amplitude, im: 0 } : (Object(amplitude) as AmplitudeVector);
    if (scalarTypeOf(parts.re) !== "number" || scalarTypeOf(parts.im) !== "number")
      throw invalidArgument("an amplitude", "a number or a complex number", amplitude);
    re.push(parts.re as number);
    im.push(parts.im as number);
  }
  // With no qubit to rotate, a sign is a phase.
  const isReal = re.length > 1 && im.every((part) => part === 0);
  return { re, im: isReal ? undefined : im, atRunTime: re.some(isTraced) || im.some(isTraced) };
}

/** Takes qubits from |0⟩ to a vector of 2^size amplitudes, normalised, with its global phase. */
export function prepareState(qubits: Qubits, amplitudes: ArrayLike<ComplexLike>, method: PreparationMethod): void {
  const isList = isTraced(amplitudes)
    ? amplitudes.type === "number[]"
    : Array.isArray(amplitudes) || ArrayBuffer.isView(amplitudes);
  if (!isList) throw invalidArgument("the amplitudes", "an array, or a Map from labels to amplitudes", amplitudes);
  requireLength(amplitudes.length, qubits.size);
  const { re, im, atRunTime } = toVector(amplitudes);
  // Any other length failed the check above, but with a run-time size that error is raised only when the program runs.
  if (!isTraced(re.length) && !Number.isInteger(Math.log2(re.length))) return;
  const byTree = method === "qswitch" || (method === "auto" && atRunTime) || isTraced(re.length);
  (byTree ? prepareByTree : prepareMultiplexed)(qubits, re, im);
}

/** A vector this many times longer than its list of entries is not expanded to a dense one. */
const MAX_SPARSITY = 256;

/** Prepares a state from the amplitudes of some basis states, whose indices must be in range. The rest are zero. */
export function prepareEntries(
  qubits: Qubits,
  indices: readonly bigint[],
  amplitudes: readonly ComplexLike[],
  method: PreparationMethod,
): void {
  requireDistinctIndices(indices);
  if (!indices.some(isTraced)) {
    const width = indices.reduce((most, index) => Math.max(most, index.toString(2).length), 0);
    if (2 ** width <= MAX_SPARSITY * indices.length && qubits.size !== 0) {
      const dense = Array<ComplexLike>(2 ** width).fill(0);
      indices.forEach((index, entry) => (dense[Number(index)] = amplitudes[entry]));
      return prepareState(qubits.slice(0, width), dense, method);
    }
  }
  const { re, im = re.map(() => 0) } = toVector(amplitudes);
  prepareSparse(qubits, indices, re, im, indices.length);
}
