import { invalidArgument, Observable, requireInteger, requireOptions, type Term } from "../../api/define-types.js";
import { complex, KetraceError, type Complex, type ComplexLike, type QubitsLike } from "../../api/index.js";
import { foldAdjoints } from "./algebra/letters.js";
import { matrixOf } from "./algebra/matrix.js";
import { multiplySums, type OperatorAlgebra } from "./algebra/parse-sum.js";
import { collect, printSum, scaled, toCoefficient, widthOf, type Sum } from "./algebra/sums.js";
import { expectationValueOf, measurementOf } from "./measurement/measurement.js";
import type { ExpectationOptions, OperatorMeasurementOptions } from "./measurement/measurement.js";
import { productFormulasOf, trotterizationOf } from "./trotterization.js";
import type { Evolution, ProductFormulas, TrotterOptions } from "./trotterization.js";

/** The options of `groundStateEnergy`. */
export interface GroundStateOptions {
  /** Looks only among the states with this many modes filled, or qubits set, of the operator's `numQubits`. */
  readonly particles?: number;
}

/**
 * What operators on qubits and on fermions share. An operator is a sum of products, and never changes.
 * Whatever measures or evolves an operator O uses its Hermitian part, (O + O†)/2.
 */
export abstract class Operator<Letter extends string> {
  /** The products and their coefficients, none of them zero. */
  readonly terms: readonly Term<Letter>[];
  readonly #sum: Sum<Letter>;
  readonly #algebra: OperatorAlgebra<Letter>;
  #hermitianPart: Observable | undefined;
  #formulas: ProductFormulas | undefined;

  /** @internal */
  protected constructor(algebra: OperatorAlgebra<Letter>, sum: Sum<Letter>) {
    if (!(sum instanceof Map)) throw invalidArgument("a new operator's argument", "nothing (parse reads text)", sum);
    this.#algebra = algebra;
    this.#sum = sum;
    this.terms = Object.freeze([...sum.values()]);
  }

  /** @internal */
  protected abstract create(sum: Sum<Letter>): this;

  /** @internal */
  abstract get qubitTerms(): readonly Term[];

  /** The qubits that a register needs for this operator: its highest index, plus one. */
  get numQubits(): number {
    return widthOf(this.terms);
  }

  /** The sum. A number stands for that multiple of the identity. */
  add(other: Operator<Letter> | ComplexLike): this {
    return this.create(collect(this.#termsOf(other), new Map(this.#sum)));
  }

  /** The difference. */
  sub(other: Operator<Letter> | ComplexLike): this {
    const negated = this.#termsOf(other).map((term) => scaled(term, complex(-1)));
    return this.create(collect(negated, new Map(this.#sum)));
  }

  /** The product, in which `other` acts first. */
  mul(other: Operator<Letter> | ComplexLike): this {
    return this.create(collect(multiplySums(this.#algebra, this.terms, this.#termsOf(other))));
  }

  /** The adjoint, O†. */
  dagger(): this {
    return this.create(collect(this.terms.map((term) => this.#algebra.adjoint(term))));
  }

  /** The Hermitian part, (O + O†)/2. */
  hermitize(): this {
    return this.add(this.dagger()).mul(0.5);
  }

  /** The matrix by rows, on `size` qubits or on as few as it needs. Qubit 0 is the least significant bit. */
  toMatrix(size: number = this.numQubits): Complex[][] {
    return matrixOf(this.qubitTerms, size);
  }

  /** The least eigenvalue, found by iteration and with no matrix. */
  groundStateEnergy(options: GroundStateOptions = {}): number {
    requireOptions("groundStateEnergy", options, ["particles"]);
    const { particles } = options;
    if (particles !== undefined) {
      requireInteger("particles", particles, 0);
      if (particles > this.numQubits)
        throw invalidArgument("particles", `at most the operator's ${this.numQubits} modes`, particles);
    }
    return this.#observable.leastEigenvalue(particles);
  }

  /**
   * Creates a function that returns the mean on the qubits that `prepare` returns for the same arguments: exact, or
   * sampled to a `precision`. It can be used inside a trace, where the trace's run options apply.
   */
  expectationValue<Args extends unknown[]>(
    prepare: (...args: Args) => QubitsLike,
    options: ExpectationOptions = {},
  ): (...args: Args) => number {
    return expectationValueOf(this.#observable, prepare, options);
  }

  /** The mean on a variable outside any trace: exact, or sampled to a `precision`. It collapses nothing. */
  getMeasurement(target: QubitsLike, options: OperatorMeasurementOptions = {}): number {
    return measurementOf(this.#observable, target, options);
  }

  /** Returns a function that applies e^{−itH}, global phase included, by a product formula over the terms in order. */
  trotterization(options: TrotterOptions = {}): Evolution {
    return trotterizationOf((this.#formulas ??= productFormulasOf(this.#observable)), this.numQubits, options);
  }

  /** Text that `parse` reads back exactly. */
  toString(): string {
    return printSum(this.terms);
  }

  /** @internal Without it `2 * X(0)` would be NaN. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint !== "number") return this.toString();
    const summary = "an operator is not a number, so JavaScript's arithmetic cannot take it";
    const help = "use add, sub and mul, or write the whole operator as text for parse";
    throw new KetraceError("invalid-argument", summary, { help });
  }

  /** @internal Rewritten code refuses `X(0) + X(1)` by this mark. The conversion to text cannot tell it from `"H = " + H`. */
  get [Symbol.for("ketrace.addsByMethod")](): boolean {
    return true;
  }

  get #observable(): Observable {
    return (this.#hermitianPart ??= new Observable(foldAdjoints(this.qubitTerms), this.numQubits));
  }

  #termsOf(operand: unknown): readonly Term<Letter>[] {
    if (operand instanceof Operator && operand.#algebra === this.#algebra) return operand.terms;
    const expected = `a finite number that is known while tracing, or a ${this.constructor.name}`;
    return [{ coefficient: toCoefficient(operand, expected), factors: [] }];
  }
}

export function requireOperator(subject: string, value: unknown): void {
  if (!(value instanceof Operator)) throw invalidArgument(subject, "a QubitOperator or a FermionicOperator", value);
}
