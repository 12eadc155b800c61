import { leastEigenvalue } from "../../backends/observables/lanczos.js";
import { toMonomial } from "../../backends/observables/monomials.js";
import { frameOfTerm, supportOf, type Term, type TermFrame } from "../../ir/observable.js";
import { KetraceError } from "../../support/errors.js";
import { leafOperand } from "../../tracer/flattening/leaves.js";
import { emitReadout } from "../../tracer/readout/outcomes.js";
import { emitExpectation, peekExpectation } from "../../tracer/session/expectation.js";
import { peek, type MeasurementOptions } from "../../tracer/session/observe.js";
import type { Qubit, Qubits } from "../../tracer/variables/qubits.js";

/** At this size the two vectors of the Lanczos method take 2 GiB. */
const MAX_QUBITS = 26;

type OutcomeVisitor = (bits: readonly boolean[], count: number) => void;

/** The Hermitian part of a sum of terms, on a register of at least `width` qubits. */
export class Observable {
  /** The coefficient of the identity. */
  readonly offset: number;
  readonly #otherTerms: readonly Term[];

  constructor(
    readonly terms: readonly Term[],
    readonly width: number,
  ) {
    this.offset = terms.find(({ factors }) => factors.length === 0)?.coefficient.re ?? 0;
    this.#otherTerms = terms.filter(({ factors }) => factors.length > 0);
  }

  /** Returns each term but the identity, as a Pauli product under some controls. */
  frames(): TermFrame[] {
    return this.#otherTerms.map(frameOfTerm);
  }

  /** Emits the exact mean on the qubits that one run of `prepare` returns. */
  emitMean(prepare: () => Qubits): number {
    return emitExpectation(this.terms, prepare);
  }

  /** Returns the exact mean on qubits of a session, without collapsing them. */
  peekMean(qubits: () => Qubits, options: MeasurementOptions): number {
    return peekExpectation(this.terms, qubits, options);
  }

  /** Applies `rotate` to a copy of a session, measures the qubits that it returns, and visits each outcome. */
  static sample(rotate: () => Qubit[], options: MeasurementOptions, visit: OutcomeVisitor): void {
    peek("an operator's mean", options, () => {
      const { values } = emitReadout(rotate().map((qubit) => ({ qubit })));
      return { yields: values.map(leafOperand), visit: (bits, count) => visit(bits as boolean[], count) };
    });
  }

  /** Returns the least eigenvalue, among the states with `particles` qubits set if that is given. */
  leastEigenvalue(particles: number | undefined): number {
    const support = supportOf(this.terms);
    if (support.length > MAX_QUBITS) {
      const summary = `the ground state of an operator on ${support.length} qubits has 2^${support.length} amplitudes`;
      throw new KetraceError("state-too-large", summary, { help: `use at most ${MAX_QUBITS} qubits, or VQE` });
    }
    const sum = this.#otherTerms.map((term) => toMonomial(term, (index) => support.indexOf(index)));
    if (particles === undefined) return this.offset + leastEigenvalue(sum, support.length);

    // The qubits that no term acts on can hold some of the particles without changing the energy.
    let least = Infinity;
    const fewest = Math.max(0, particles - (this.width - support.length));
    for (let ones = fewest; ones <= Math.min(particles, support.length); ones++) {
      least = Math.min(least, leastEigenvalue(sum, support.length, ones));
    }
    return this.offset + least;
  }
}
