import type { Complex } from "../../../support/complex.js";
import { KetraceError } from "../../../support/errors.js";
import { getOrCreate } from "../../../support/memoize.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { flatten, type Flat } from "../../../tracer/flattening/flatten.js";
import { isQuantumLeaf, type Leaf } from "../../../tracer/flattening/leaves.js";
import { Qubit, Qubits } from "../../../tracer/variables/qubits.js";
import type { QubitsLike } from "../../../tracer/variables/register.js";
import { hermitianPart, type Domain, type Encoding } from "./encoding.js";
import { createProbe, type Probe } from "./probe.js";

// A matrix is Hermitian exactly when ⟨ψ|A|ψ⟩ is real for every state ψ. The imaginary part is analytic in ψ, so one
// generic state tells, and one run of the circuit gives it.

const MAX_QUBITS = 18;
/** The most qubits that are tried for the operands whose sizes are run-time values. */
const MAX_GUESSED = 12;
const TOLERANCE = 1e-11;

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

/** The program meets these faults too, whatever its state, and reports them better. */
const PROGRAM_FAULTS = ["index-out-of-range", "size-mismatch", "repeated-qubit"];

/** What a leaf of the operands says of their type: the size of some qubits, or a field such as an exponent. */
function shapeOf(leaf: Leaf): number {
  return leaf instanceof Qubit ? 1 : leaf instanceof Qubits ? leaf.size : (leaf as number);
}

/** The same in a test, where all run-time sizes are `guess`, and a run-time exponent is 0. */
function testedShapeOf(leaf: Leaf, guess: number): number {
  if (!isTraced(shapeOf(leaf))) return shapeOf(leaf);
  return isQuantumLeaf(leaf) ? guess : 0;
}

function standInFor(leaf: Leaf, guess: number): Leaf {
  if (!isQuantumLeaf(leaf)) return testedShapeOf(leaf, guess);
  const qubits = Qubits.allocate(testedShapeOf(leaf, guess), "probe");
  return leaf instanceof Qubit ? qubits.at(0) : qubits;
}

/** The verdict for each guess of the run-time sizes. With none, there is one guess, which nothing reads. */
function judge(encoding: Encoding, claim: Claim, operands: Flat): Map<number, Verdict> {
  const registers = operands.leaves.filter(isQuantumLeaf);
  const unknown = registers.map(shapeOf).filter(isTraced).length;
  const allocate = (guess: number): QubitsLike[] =>
    operands.rebuild(operands.leaves.map((leaf) => standInFor(leaf, guess))) as QubitsLike[];
  let probe: Probe | undefined;
  const verdictAt = (guess: number): Verdict => {
    if (total(registers.map((leaf) => testedShapeOf(leaf, guess))) + encoding.ancillas > MAX_QUBITS) return "untested";
    try {
      probe ??= createProbe(encoding, claim.power, allocate);
      return claim.holds(probe(guess)) ? "holds" : "refuted";
    } catch (error) {
      if (!(error instanceof KetraceError)) throw error;
      // Nothing is learnt where a user's unitary reads a value of the trace round it, say.
      return PROGRAM_FAULTS.includes(error.code) ? "holds" : "untested";
    }
  };
  const guesses = Array.from({ length: unknown === 0 ? 1 : Math.floor(MAX_GUESSED / unknown) }, (_, less) => less + 1);
  return new Map(guesses.map((guess) => [guess, verdictAt(guess)]));
}

/** The domain with one more check, which looks up the verdict on the shape that the operands turn out to have. */
function claiming(encoding: Encoding, claim: Claim): Domain {
  const judged = new Map<string, Map<number, Verdict>>();
  const check = (given: readonly QubitsLike[]): void => {
    const operands = flatten(given, "static");
    const key = [operands.key, ...operands.leaves.map(shapeOf).map((part) => (isTraced(part) ? "?" : part))].join();
    const open = operands.leaves.filter((leaf) => isTraced(shapeOf(leaf)));
    const found = { holds: false, refuted: false };
    for (const [guess, verdict] of getOrCreate(judged, key, () => judge(encoding, claim, operands))) {
      if (verdict === "untested") continue;
      const isMet = open.reduce<boolean>(
        (all, leaf) => math.and(all, math.eq(shapeOf(leaf), testedShapeOf(leaf, guess))),
        true,
      );
      found[verdict] = math.or(found[verdict], isMet);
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
  const allocate = (): Qubits[] => widths.map((width) => Qubits.allocate(width, "probe"));
  if (canTest && claim.holds(createProbe(encoding, claim.power, allocate)(0))) return reflection;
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
