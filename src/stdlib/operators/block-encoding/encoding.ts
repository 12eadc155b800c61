import { conjugate, control, h, invert, KetraceError, x } from "../../../api/index.js";
import type { Complex, Qubit, QubitsLike } from "../../../api/index.js";
import { namedRoutine } from "../../named-routine.js";

/** Ancillas are passed one by one, so that their number is still known inside a cached function. */
export type EncodingCircuit = (ancillas: readonly Qubit[], operands: readonly QubitsLike[]) => void;

/** What an encoding requires of its operands. */
export interface Domain {
  /** The least size of each. */
  readonly widths: readonly number[];
  /** Whether it calls a user's functions, so that its matrix depends on the operands' types and sizes. */
  readonly isOpaque: boolean;
  /** Checks that can run only once the operands are known. */
  readonly checks: readonly ((operands: readonly QubitsLike[]) => void)[];
}

/** A unitary U that leaves the matrix A/α where its ancillas start and end at zero. */
export interface Encoding {
  readonly alpha: number;
  readonly ancillas: number;
  readonly domain: Domain;
  readonly circuit: EncodingCircuit;
  /** Whether A = A† is known. */
  readonly isHermitian: boolean;
  /** Whether U = U† is known, which implies `isHermitian`. */
  readonly isReflection: boolean;
  /** Present if the encoding was built as a sum. */
  readonly summands?: readonly Summand[];
  /** Present if the encoding was built as an adjoint. */
  readonly adjointOf?: Encoding;
}

export interface Summand {
  readonly weight: Complex;
  readonly encoding: Encoding;
}

/** A circuit that is traced once, and then called. */
export function routine(name: string, circuit: EncodingCircuit): EncodingCircuit {
  const call = namedRoutine(name, (wires: { both: Parameters<EncodingCircuit> }) => circuit(...wires.both));
  return (...both) => call({ both });
}

/** An encoding that is a reflection, and has no ancilla. */
export function reflectionOn(domain: Domain, circuit: EncodingCircuit): Encoding {
  return { alpha: 1, ancillas: 0, domain, circuit, isHermitian: true, isReflection: true };
}

export function identityOn(domain: Domain): Encoding {
  return reflectionOn(domain, () => {});
}

/** The domain of encodings that act on the same operands. */
export function commonDomain(first: Domain, second: Domain): Domain {
  if (first === second) return first;
  if (first.widths.length !== second.widths.length) {
    const summary = `block encodings of ${first.widths.length} and ${second.widths.length} operands cannot be combined`;
    throw new KetraceError("wrong-length", summary, { help: "extend the narrower by kron with an identity" });
  }
  return {
    widths: first.widths.map((width, position) => Math.max(width, second.widths[position])),
    isOpaque: first.isOpaque || second.isOpaque,
    checks: [...new Set([...first.checks, ...second.checks])],
  };
}

export function adjoint(encoding: Encoding): Encoding {
  if (encoding.isReflection) return encoding;
  return (
    encoding.adjointOf ?? {
      ...encoding,
      circuit: (ancillas, operands) => invert(() => encoding.circuit(ancillas, operands)),
      summands: undefined,
      adjointOf: encoding,
    }
  );
}

/** The factors cannot share ancillas: what the first leaves outside its block, the second would bring back in. */
export function product(left: Encoding, right: Encoding): Encoding {
  return {
    alpha: left.alpha * right.alpha,
    ancillas: left.ancillas + right.ancillas,
    domain: commonDomain(left.domain, right.domain),
    circuit(ancillas, operands) {
      right.circuit(ancillas.slice(left.ancillas), operands);
      left.circuit(ancillas.slice(0, left.ancillas), operands);
    },
    isHermitian: left === right ? left.isHermitian : left.adjointOf === right || right.adjointOf === left,
    isReflection: false,
  };
}

export function tensorProduct(first: Encoding, second: Encoding): Encoding {
  const split = first.domain.widths.length;
  const checksOf = ({ domain }: Encoding, start: number, stop?: number): Domain["checks"] =>
    domain.checks.map((check) => (operands) => check(operands.slice(start, stop)));
  return {
    alpha: first.alpha * second.alpha,
    ancillas: first.ancillas + second.ancillas,
    domain: {
      widths: [...first.domain.widths, ...second.domain.widths],
      isOpaque: first.domain.isOpaque || second.domain.isOpaque,
      checks: [...checksOf(first, 0, split), ...checksOf(second, split)],
    },
    circuit(ancillas, operands) {
      first.circuit(ancillas.slice(0, first.ancillas), operands.slice(0, split));
      second.circuit(ancillas.slice(first.ancillas), operands.slice(split));
    },
    isHermitian: first.isHermitian && second.isHermitian,
    isReflection: first.isReflection && second.isReflection,
  };
}

/** A reflection that encodes (A + A†)/2: the matrix [[0, U†], [U, 0]], on one more ancilla in |+⟩. */
export function hermitianPart(encoding: Encoding): Encoding {
  if (encoding.isReflection) return encoding;
  const circuit: EncodingCircuit = ([side, ...ancillas], operands) =>
    conjugate(
      () => h(side),
      () => {
        control(side, () => encoding.circuit(ancillas, operands), { ctrlState: 0 });
        control(side, () => adjoint(encoding).circuit(ancillas, operands));
        x(side);
      },
    );
  return { ...reflectionOn(encoding.domain, circuit), alpha: encoding.alpha, ancillas: encoding.ancillas + 1 };
}

export function alphaOutOfRange(): KetraceError {
  return new KetraceError("alpha-out-of-range", "the α of this block encoding is outside the range of a double", {
    help: "scale the matrix; for a polynomial of high degree, pass { rescale: false } to apply it to A/α",
  });
}
