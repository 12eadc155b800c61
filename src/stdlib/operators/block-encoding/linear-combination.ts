import { Qubits, times } from "../../../api/define-types.js";
import { conjugate, control, gphase, x } from "../../../api/index.js";
import { prepareState } from "../../state-preparation/prepare-state.js";
import { reflectionOn, routine, type Domain, type Encoding, type EncodingCircuit, type Summand } from "./encoding.js";

// Linear combinations of unitaries (Childs and Wiebe, arXiv:1202.5822). An index is prepared with each summand's share
// of α as its probability, selects that summand, and is unprepared. The summands share the other ancillas.

function shareOf({ weight, encoding }: Summand): number {
  return Math.hypot(weight.re, weight.im) * encoding.alpha;
}

function indexSizeOf(summands: readonly Summand[]): number {
  return 32 - Math.clz32(summands.length - 1);
}

function ancillasOf(summands: readonly Summand[]): number {
  return indexSizeOf(summands) + summands.reduce((most, { encoding }) => Math.max(most, encoding.ancillas), 0);
}

/** Flattens nested sums, so that a chain of additions has one index. */
function flattened(summands: readonly Summand[]): Summand[] {
  return summands.flatMap(
    (outer) =>
      outer.encoding.summands?.map((inner) => ({ ...inner, weight: times(outer.weight, inner.weight) })) ?? outer,
  );
}

export function linearCombination(domain: Domain, given: readonly Summand[]): Encoding {
  const nested = given.filter(({ weight }) => weight.re !== 0 || weight.im !== 0);
  const flat = flattened(nested);
  if (flat.length === 0) return { ...reflectionOn(domain, (ancillas) => x(ancillas)), ancillas: 1, summands: [] };
  const summands = ancillasOf(flat) <= ancillasOf(nested) ? flat : nested;
  const isReflection = summands.every(({ weight, encoding }) => weight.im === 0 && encoding.isReflection);
  const circuit = selection(summands);
  return {
    alpha: summands.reduce((sum, summand) => sum + shareOf(summand), 0),
    ancillas: ancillasOf(summands),
    domain,
    // Outside a cached function, a user's unitaries see the sizes that the caller knows.
    circuit: domain.isOpaque ? circuit : routine("lcu", circuit),
    isHermitian: isReflection || nested.every(({ weight, encoding }) => weight.im === 0 && encoding.isHermitian),
    isReflection,
    summands,
  };
}

function selection(summands: readonly Summand[]): EncodingCircuit {
  const indexSize = indexSizeOf(summands);
  const amplitudes = Array.from({ length: 2 ** indexSize }, (_, position) =>
    position < summands.length ? Math.sqrt(shareOf(summands[position])) : 0,
  );
  return (ancillas, operands) => {
    const index = ancillas.slice(0, indexSize);
    const applyOne = ({ weight, encoding }: Summand): void => {
      const phase = Math.atan2(weight.im, weight.re);
      if (phase !== 0) gphase(phase);
      encoding.circuit(ancillas.slice(indexSize, indexSize + encoding.ancillas), operands);
    };
    if (indexSize === 0) return applyOne(summands[0]);
    conjugate(
      () => prepareState(Qubits.join(index), amplitudes, "auto"),
      () => summands.forEach((summand, ctrlState) => control(index, () => applyOne(summand), { ctrlState })),
    );
  };
}
