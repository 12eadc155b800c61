import { leastEigenvalue } from "../../../backends/observables/lanczos.js";
import { toMonomial } from "../../../backends/observables/monomials.js";
import { supportOf, type Term } from "../../../ir/observable.js";
import { invalidArgument, requireInteger, requireOptions } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";

/** The options of `groundStateEnergy`. */
export interface GroundStateOptions {
  /** Looks only among the states with this many modes filled, or qubits set, of the operator's `numQubits`. */
  readonly particles?: number;
}

/** The two vectors then take 2 GiB. */
const MAX_QUBITS = 26;

export function groundStateEnergyOf(terms: readonly Term[], width: number, options: GroundStateOptions): number {
  requireOptions("groundStateEnergy", options, ["particles"]);
  const { particles } = options;
  if (particles !== undefined) {
    requireInteger("particles", particles, 0);
    if (particles > width) throw invalidArgument("particles", `at most the operator's ${width} modes`, particles);
  }
  const support = supportOf(terms);
  if (support.length > MAX_QUBITS) {
    const summary = `the ground state of an operator on ${support.length} qubits has 2^${support.length} amplitudes`;
    throw new KetraceError("state-too-large", summary, { help: `use at most ${MAX_QUBITS} qubits, or VQE` });
  }
  const offset = terms.find(({ factors }) => factors.length === 0)?.coefficient.re ?? 0;
  const sum = terms
    .filter(({ factors }) => factors.length > 0)
    .map((term) => toMonomial(term, (index) => support.indexOf(index)));
  if (particles === undefined) return offset + leastEigenvalue(sum, support.length);

  // The modes that no term names can hold some of the particles, at no cost.
  let least = Infinity;
  const fewest = Math.max(0, particles - (width - support.length));
  for (let ones = fewest; ones <= Math.min(particles, support.length); ones++) {
    least = Math.min(least, leastEigenvalue(sum, support.length, ones));
  }
  return offset + least;
}
