import { finalState } from "../../../runtime/run.js";
import { complex, type Complex } from "../../../support/complex.js";
import { KetraceError } from "../../../support/errors.js";
import { getOrCreate } from "../../../support/memoize.js";
import { conjugate } from "../../../tracer/environments.js";
import { flatten, flattenCall, type Flat } from "../../../tracer/flatten.js";
import { cx, u3 } from "../../../tracer/gates.js";
import { isQuantumLeaf, type Leaf } from "../../../tracer/leaves.js";
import { ensure, math } from "../../../tracer/math.js";
import { Qubit, Qubits } from "../../../tracer/qubits.js";
import type { QubitsLike } from "../../../tracer/register.js";
import { traceFunction } from "../../../tracer/traced-function.js";
import { isTraced } from "../../../tracer/traced.js";
import { hermitianPart, type Domain, type Encoding } from "./encoding.js";

// A matrix is Hermitian exactly when ⟨ψ|A|ψ⟩ is real for every state ψ. The imaginary part is analytic in ψ, so one
// generic state tells, and one run of the circuit gives it.

const MAX_QUBITS = 18;
/** The most qubits that are tried for the operands whose sizes are run-time values. */
const MAX_GUESSED = 12;
const TOLERANCE = 1e-11;
const LAYERS = 4;

/** Entangled, since in a product state some projector or Pauli product on all the qubits has a mean under the tolerance. */
function prepareGenericState(qubits: readonly Qubit[]): void {
  let count = 0;
  for (let layer = 0; layer < LAYERS; layer++) {
    if (layer > 0) qubits.slice(1).forEach((qubit, below) => cx(qubits[below], qubit));
    for (const qubit of qubits) u3(1.3 + Math.sin(++count) / 2, 1 + Math.cos(count), Math.sin(2 * count), qubit);
  }
}

/** ⟨0, ψ|U^power|0, ψ⟩ on `size` qubits, from which `operandsOf` takes the operands. */
function overlap(
  encoding: Encoding,
  power: number,
  size: number,
  operandsOf: (take: (count: number) => Qubits) => QubitsLike[],
): Complex {
  const probe = (): Qubits => {
    const qubits = Qubits.allocate(size + encoding.ancillas, "probe");
    let taken = 0;
    const operands = operandsOf((count) => qubits.slice(taken, (taken += count)));
    const ancillas = [...qubits].slice(size);
    conjugate(
      () => prepareGenericState([...qubits].slice(0, size)),
      () => {
        for (let pass = 0; pass < power; pass++) encoding.circuit(ancillas, operands);
      },
    );
    return qubits;
  };
  const [re, im] = finalState(traceFunction("program", "probe", probe, flattenCall(undefined, [], [])).routine, [], {});
  return complex(re, im);
}

const total = (sizes: readonly number[]): number => sizes.reduce((sum, size) => sum + size, 0);

/** What an overlap must satisfy, and the error where it does not. */
interface Claim {
  readonly power: number;
  readonly holds: (found: Complex) => boolean;
  readonly refuted: { readonly message: string; readonly help: string };
  /** The error where it cannot be tested. A claim that the user has made has none, and is then taken on trust. */
  readonly untested?: Claim["refuted"];
}

type Verdict = "holds" | "refuted" | "untested";

/** What a leaf of the operands says of their type: the size of some qubits, or a field such as an exponent. */
function shapeOf(leaf: Leaf): number {
  return leaf instanceof Qubit ? 1 : leaf instanceof Qubits ? leaf.size : (leaf as number);
}

/** A user's unitaries may read values of the trace round them. Then nothing is learnt. */
function judge(encoding: Encoding, { power, holds }: Claim, operands: Flat, shape: readonly number[]): Verdict {
  const size = total(shape.filter((_, at) => isQuantumLeaf(operands.leaves[at])));
  if (size + encoding.ancillas > MAX_QUBITS) return "untested";
  const standIns = (take: (count: number) => Qubits): Leaf[] =>
    operands.leaves.map((leaf, at) =>
      leaf instanceof Qubit ? take(1).at(0) : leaf instanceof Qubits ? take(shape[at]) : shape[at],
    );
  try {
    const found = overlap(encoding, power, size, (take) => operands.rebuild(standIns(take)) as QubitsLike[]);
    return holds(found) ? "holds" : "refuted";
  } catch (error) {
    if (!(error instanceof KetraceError)) throw error;
    // The program meets these faults too, whatever its state, and reports them better.
    return ["index-out-of-range", "size-mismatch", "repeated-qubit"].includes(error.code) ? "holds" : "untested";
  }
}

/** The shapes to test: run-time sizes are all alike and take a few values, and a run-time exponent is 0. */
function guessesFor(leaves: readonly Leaf[]): number[][] {
  const unknownSizes = leaves.filter((leaf) => leaf instanceof Qubits && isTraced(leaf.size)).length;
  const count = unknownSizes === 0 ? 1 : Math.floor(MAX_GUESSED / unknownSizes);
  return Array.from({ length: count }, (_, guess) =>
    leaves.map((leaf) => (!isTraced(shapeOf(leaf)) ? shapeOf(leaf) : isQuantumLeaf(leaf) ? guess + 1 : 0)),
  );
}

/** The domain with one more check, which looks up the verdict on the shape that the operands turn out to have. */
function claiming(encoding: Encoding, claim: Claim): Domain {
  const verdicts = new Map<string, Verdict>();
  const check = (given: readonly QubitsLike[]): void => {
    const operands = flatten(given, "static");
    const actual = operands.leaves.map(shapeOf);
    const found = { holds: false, refuted: false };
    for (const shape of guessesFor(operands.leaves)) {
      const key = [operands.key, ...shape].join();
      const verdict = getOrCreate(verdicts, key, () => judge(encoding, claim, operands, shape));
      if (verdict === "untested") continue;
      const isActual = shape.reduce(
        (all, part, at) => (part === actual[at] ? all : math.and(all, math.eq(part, actual[at]))),
        true,
      );
      found[verdict] = math.or(found[verdict], isActual);
    }
    ensure(math.not(found.refuted), { code: "not-hermitian", ...claim.refuted });
    if (claim.untested !== undefined) ensure(found.holds, { code: "not-hermitian", ...claim.untested });
  };
  return { ...encoding.domain, checks: [...encoding.domain.checks, check] };
}

/** A reflection with the same block, for a method that needs a Hermitian matrix. */
export function requireHermitian(method: string, encoding: Encoding): Encoding {
  const reflection = hermitianPart(encoding);
  if (encoding.isHermitian) return reflection;
  const need = `${method} needs a Hermitian matrix`;
  const claim: Required<Claim> = {
    power: 1,
    holds: ({ im }) => Math.abs(im) < TOLERANCE,
    refuted: {
      message: `${need}, and this one is not`,
      help: "hermitize() encodes its Hermitian part, and a.dagger().mul(a) is Hermitian for any a",
    },
    untested: {
      message: `${need}; this one is not so by construction, and cannot be tested, as it is too large or depends on run-time values`,
      help: `if you know that it is Hermitian, call hermitize() before ${method}: that leaves the matrix and the gates as they are`,
    },
  };
  const { widths, isOpaque } = encoding.domain;
  if (isOpaque) return { ...reflection, domain: claiming(encoding, claim) };
  const canTest = total(widths) + encoding.ancillas <= MAX_QUBITS;
  if (canTest && claim.holds(overlap(encoding, 1, total(widths), (take) => widths.map(take)))) return reflection;
  const { message, help } = canTest ? claim.refuted : claim.untested;
  throw new KetraceError("not-hermitian", message, { help });
}

/** The domain of unitaries that are declared their own inverses. Their plain sum is a reflection only if they all are. */
export function claimingReflections(sum: Encoding): Domain {
  return claiming(sum, {
    power: 2,
    holds: ({ re, im }) => Math.hypot(re - 1, im) < TOLERANCE,
    refuted: {
      message: "isHermitian is set, but a unitary of fromLcu is not its own inverse",
      help: "leave the option out; it costs one more ancilla",
    },
  });
}
