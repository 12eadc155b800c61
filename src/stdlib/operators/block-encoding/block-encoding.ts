import {
  callUserFunction,
  ensure,
  invalidArgument,
  NUMBER_BITS,
  requireDistinct,
  requireFunction,
  requireInteger,
  requireOptions,
  statement,
  toQubits,
} from "../../../api/define-types.js";
import { complex, KetraceError, math, measure, measureBigInt, RUS } from "../../../api/index.js";
import type { Complex, ComplexLike, QubitsLike, RusOptions } from "../../../api/index.js";
import { qubitsFor, requireChoice, requireFlag, requireKnown, requireKnownNumber } from "../../arguments.js";
import { QuantumFloat } from "../../variables/numeric/quantum-float.js";
import { pauliTermsOf } from "../algebra/letters.js";
import { requireOperator, type Operator } from "../operator.js";
import { toComplex, toRows, toSeries } from "./arguments.js";
import {
  adjoint,
  alphaOutOfRange,
  commonDomain,
  hermitianPart,
  identityOn,
  product,
  tensorProduct,
} from "./encoding.js";
import type { Encoding } from "./encoding.js";
import { linearCombination } from "./linear-combination.js";
import { chebyshev, evolution, inverse, polynomial, qubitization } from "./matrix-functions.js";
import { pauliSum, pauliTermsOfMatrix } from "./paulis.js";
import { sumOfUnitaries } from "./unitaries.js";

/** The options of `fromLcu`. */
export interface FromLcuOptions {
  /** How many operands each unitary takes, 1 by default. */
  readonly numOps?: number;
  /** Declares that every unitary is its own inverse, which saves an ancilla and half the calls in a walk. */
  readonly isHermitian?: boolean;
}

/** The options of `chebyshev`. */
export interface ChebyshevOptions {
  /** True by default. With `false` the polynomial is applied to A/α, whose spectrum lies in [−1, 1]. */
  readonly rescale?: boolean;
}

/** The options of `poly`. */
export interface PolyOptions extends ChebyshevOptions {
  /** Whether coefficient k is that of x^k, as by default, or of T_k(x). */
  readonly kind?: "Polynomial" | "Chebyshev";
}

/** The options of `sim`. */
export interface SimOptions {
  /** The bound on the error in operator norm, 1e-10 by default. */
  readonly tolerance?: number;
}

/**
 * A circuit that applies the matrix A/α to its operands where its ancillas, which start at zero, also end at zero.
 * It never changes: every method that transforms it returns a new one.
 */
export class BlockEncoding {
  /** The factor by which the block is smaller than the matrix. */
  readonly alpha: number;
  /** The qubits that `apply` allocates. */
  readonly numAncillas: number;
  /** How many operands it acts on. */
  readonly numOps: number;
  readonly #encoding: Encoding;

  private constructor(encoding: Encoding) {
    if (typeof encoding?.circuit !== "function")
      throw invalidArgument("a BlockEncoding", "one made by fromOperator, fromArray or fromLcu", encoding);
    if (!(encoding.alpha > 0 && encoding.alpha < Infinity)) throw alphaOutOfRange();
    this.#encoding = encoding;
    this.alpha = encoding.alpha;
    this.numAncillas = Math.max(1, encoding.ancillas);
    this.numOps = encoding.domain.widths.length;
  }

  /** Encodes the Hermitian part of an operator, (O + O†)/2. α is the 1-norm of its Pauli coefficients. */
  static fromOperator<Letter extends string>(operator: Operator<Letter>): BlockEncoding {
    requireOperator("the argument of fromOperator", operator);
    const terms = pauliTermsOf(operator.qubitTerms).map((term) => ({
      ...term,
      coefficient: complex(term.coefficient),
    }));
    return new BlockEncoding(pauliSum(terms, operator.numQubits));
  }

  /** Encodes any matrix of 2^n rows. α is the 1-norm of its Pauli coefficients. */
  static fromArray(matrix: readonly ArrayLike<ComplexLike>[]): BlockEncoding {
    const rows = toRows(matrix);
    return new BlockEncoding(pauliSum(pauliTermsOfMatrix(rows), Math.log2(rows.length)));
  }

  /** Encodes Σ coeffs[i]·unitaries[i], where each unitary acts in place on the operands. α is Σ |coeffs[i]|. */
  static fromLcu<Operands extends QubitsLike[] = QuantumFloat[]>(
    coeffs: ArrayLike<ComplexLike>,
    unitaries: readonly ((...operands: Operands) => unknown)[],
    options: FromLcuOptions = {},
  ): BlockEncoding {
    requireOptions("fromLcu", options, ["numOps", "isHermitian"]);
    const { numOps = 1, isHermitian = false } = options;
    return new BlockEncoding(sumOfUnitaries(coeffs, unitaries as readonly (() => unknown)[], numOps, isHermitian));
  }

  /** Applies the circuit with new ancillas, and returns them. Where they all read 0, A/α has been applied. */
  apply(...operands: QubitsLike[]): QuantumFloat[] {
    return statement(() => {
      const ancillas = new QuantumFloat(this.numAncillas, 0, { name: "ancillas*" });
      this.unitary(ancillas, ...operands);
      return [ancillas];
    });
  }

  /** Applies the circuit with the caller's own `numAncillas` ancillas, in any state. Use this to repeat a walk. */
  unitary(ancillas: QubitsLike, ...operands: QubitsLike[]): void {
    const { domain, circuit } = this.#encoding;
    if (operands.length !== this.numOps) {
      const summary = `this block encoding takes ${this.numOps} operand${this.numOps === 1 ? "" : "s"}`;
      throw new KetraceError("wrong-length", `${summary}, and is given ${operands.length}`, {
        help: "pass one for each factor of a kron, and as many as numOps says for fromLcu",
      });
    }
    statement(() => {
      const own = toQubits(ancillas, "the ancillas of a block encoding");
      const registers = operands.map((operand, position) =>
        qubitsFor(domain.widths[position], operand, "an operand of a block encoding"),
      );
      ensure(math.eq(own.size, this.numAncillas), WRONG_ANCILLAS, this.numAncillas, own.size);
      requireDistinct(own, ...registers);
      const used = Array.from({ length: this.#encoding.ancillas }, (_, position) => own.at(position));
      circuit(used, operands);
      // These run last, so that an error in a user's unitary is reported directly, and not as a failed test.
      for (const check of domain.checks) check(operands);
    });
  }

  /**
   * Returns a function that repeatedly prepares the operands and applies the circuit, until the ancillas read 0. That
   * returns what `prepare` does, a variable or an array of one for each operand, in the state A|ψ⟩, normalised.
   */
  applyRus<Args extends unknown[], Operands extends QubitsLike>(
    prepare: (...args: Args) => Operands,
    options: RusOptions = {},
  ): (...args: Args) => Operands {
    requireFunction("the argument of applyRus", prepare);
    const trial = (...args: Args): [boolean, Operands] => {
      const prepared = callUserFunction(prepare, args);
      const [ancillas] = this.apply(...(Array.isArray(prepared) ? prepared : [prepared]));
      const isWide = this.numAncillas > NUMBER_BITS;
      return [isWide ? math.eq(measureBigInt(ancillas), 0n) : math.eq(measure(ancillas), 0), prepared];
    };
    return RUS(trial, options);
  }

  /** A + B, with α + β. A number stands for that multiple of the identity. */
  add(other: BlockEncoding | ComplexLike): BlockEncoding {
    return this.#plus(1, other);
  }

  /** A − B, with α + β. */
  sub(other: BlockEncoding | ComplexLike): BlockEncoding {
    return this.#plus(-1, other);
  }

  /** The multiple, or the matrix product AB, in which `other` acts first. Its α is the product of theirs. */
  mul(other: BlockEncoding | ComplexLike): BlockEncoding {
    const encoding = this.#encoding;
    if (other instanceof BlockEncoding) return new BlockEncoding(product(encoding, other.#encoding));
    return new BlockEncoding(linearCombination(encoding.domain, [{ weight: toScalar(other), encoding }]));
  }

  /** A ⊗ B, which takes this one's operands and then those of `other`. */
  kron(other: BlockEncoding): BlockEncoding {
    if (!(other instanceof BlockEncoding)) throw invalidArgument("the argument of kron", "a BlockEncoding", other);
    return new BlockEncoding(tensorProduct(this.#encoding, other.#encoding));
  }

  /** The adjoint, A†. */
  dagger(): BlockEncoding {
    return new BlockEncoding(adjoint(this.#encoding));
  }

  /** The Hermitian part, (A + A†)/2, with the same α. */
  hermitize(): BlockEncoding {
    return new BlockEncoding(hermitianPart(this.#encoding));
  }

  /** The walk W of a Hermitian A. It encodes A too, and the block of W^k is T_k(A/α). */
  qubitization(): BlockEncoding {
    return new BlockEncoding(qubitization(this.#encoding));
  }

  /** T_k(A), for a Hermitian A. With `rescale: false` the block is T_k(A/α), and the new α is 1 unless k is 1. */
  chebyshev(k: number, options: ChebyshevOptions = {}): BlockEncoding {
    requireOptions("chebyshev", options, ["rescale"]);
    requireKnown("the order of chebyshev", k);
    requireInteger("the order of chebyshev", k, 0);
    const { rescale = true } = options;
    requireFlag("rescale", rescale);
    return new BlockEncoding(chebyshev(this.#encoding, k, rescale));
  }

  /** p(A), for a Hermitian A and any complex polynomial, whose coefficients start at the constant. */
  poly(coeffs: ArrayLike<ComplexLike>, options: PolyOptions = {}): BlockEncoding {
    requireOptions("poly", options, ["kind", "rescale"]);
    const { kind = "Polynomial", rescale = true } = options;
    requireChoice("kind", kind, ["Polynomial", "Chebyshev"]);
    requireFlag("rescale", rescale);
    const series = toSeries("the coefficients of poly", coeffs);
    return new BlockEncoding(polynomial(this.#encoding, series, kind === "Chebyshev", rescale));
  }

  /** A⁻¹ to within `eps`, for a Hermitian A. `kappa` must be at least α over the least singular value of A. */
  inv(eps: number, kappa: number): BlockEncoding {
    requireKnownNumber("the precision of inv", eps, "a positive number", () => eps > 0);
    requireKnownNumber("kappa", kappa, "a number of at least 1", () => kappa >= 1);
    return new BlockEncoding(inverse(this.#encoding, eps, kappa));
  }

  /** e^{−itA}, for a Hermitian A. Its α is just over 1, so the ancillas all but always read 0. */
  sim(t: number, options: SimOptions = {}): BlockEncoding {
    requireOptions("sim", options, ["tolerance"]);
    const { tolerance = 1e-10 } = options;
    requireKnownNumber("the time of sim", t, "a finite number");
    requireKnownNumber("tolerance", tolerance, "a number between 0 and 1", () => tolerance > 0 && tolerance < 1);
    return new BlockEncoding(evolution(this.#encoding, t, tolerance));
  }

  /** @internal Without it `2 * encoding` would be NaN. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return `BlockEncoding(alpha: ${this.alpha}, numAncillas: ${this.numAncillas})`;
    throw new KetraceError("invalid-argument", "JavaScript's arithmetic cannot take a block encoding", {
      help: "use add, sub and mul",
    });
  }

  #plus(sign: number, other: BlockEncoding | ComplexLike): BlockEncoding {
    const encoding = this.#encoding;
    const [{ re, im }, second] =
      other instanceof BlockEncoding ? [complex(1), other.#encoding] : [toScalar(other), identityOn(encoding.domain)];
    const summands = [
      { weight: complex(1), encoding },
      { weight: complex(sign * re, sign * im), encoding: second },
    ];
    return new BlockEncoding(linearCombination(commonDomain(encoding.domain, second.domain), summands));
  }
}

const WRONG_ANCILLAS = {
  code: "size-mismatch",
  message: "this block encoding has {0} ancillas, and is given {1}",
  help: "pass a register of numAncillas qubits first, and then the operands",
};

function toScalar(value: unknown): Complex {
  return toComplex("the other operand", value, "a BlockEncoding or a finite number");
}
