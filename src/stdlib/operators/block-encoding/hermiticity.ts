import { ensure, isTraced, Qubits, shapeOf } from "../../../api/define-types.js";
import { KetraceError, math, type Complex, type QubitsLike } from "../../../api/index.js";
import { hermitianPart, type Domain, type Encoding } from "./encoding.js";
import { createProbe, type OverlapProbe } from "./probe.js";

// A matrix is Hermitian exactly when ⟨ψ|A|ψ⟩ is real for every state ψ. The imaginary part is analytic in ψ, so one
// generic state decides the question, and one simulation of the circuit computes its mean.

const MAX_QUBITS = 18;
/** The most qubits that are tried for the operands whose sizes are run-time values. */
const MAX_GUESSED = 12;
const TOLERANCE = 1e-11;

const total = (sizes: readonly number[]): number => sizes.reduce((sum, size) => sum + size, 0);

/** A condition on an overlap, and the error to report if it does not hold. */
interface Claim {
  readonly power: number;
  readonly holds: (found: Complex) => boolean;
  readonly refuted: { readonly message: string; readonly help: string };
  /** The error where it cannot be tested. It is absent for a claim of the user's, which is then trusted. */
  readonly untested?: Claim["refuted"];
}

type Verdict = "holds" | "refuted" | "untested";

/** The real program raises these errors too, whatever its state, and with better messages. */
const PROGRAM_ERRORS = ["index-out-of-range", "size-mismatch", "repeated-qubit"];

type OperandShape = ReturnType<typeof shapeOf>;

/** Returns the dimensions that a test uses: each run-time size is `guess`, and each run-time exponent is 0. */
function testedDimensions({ dimensions }: OperandShape, guess: number): number[] {
  return dimensions.map(({ value, isSize }) => (!isTraced(value) ? value : isSize ? guess : 0));
}

/** Returns the verdict for each guess of the run-time sizes. If all sizes are known there is one, unused guess. */
function testClaim(encoding: Encoding, claim: Claim, shape: OperandShape): Map<number, Verdict> {
  const unknown = shape.dimensions.filter(({ value, isSize }) => isSize && isTraced(value)).length;
  const allocate = (guess: number): QubitsLike[] =>
    shape.allocate(testedDimensions(shape, guess), "probe") as QubitsLike[];
  let probe: OverlapProbe | undefined;

  const verdictAt = (guess: number): Verdict => {
    const sizes = testedDimensions(shape, guess).filter((_, at) => shape.dimensions[at].isSize);
    if (total(sizes) + encoding.ancillas > MAX_QUBITS) return "untested";
    try {
      probe ??= createProbe(encoding, claim.power, allocate);
      return claim.holds(probe(guess)) ? "holds" : "refuted";
    } catch (error) {
      if (!(error instanceof KetraceError)) throw error;
      // The test is inconclusive if, for example, a user's unitary reads a value of the enclosing trace.
      return PROGRAM_ERRORS.includes(error.code) ? "holds" : "untested";
    }
  };
  const guesses = Array.from({ length: unknown === 0 ? 1 : Math.floor(MAX_GUESSED / unknown) }, (_, less) => less + 1);
  return new Map(guesses.map((guess) => [guess, verdictAt(guess)]));
}

/** Adds a check to the domain, which looks up the verdict for the actual shape of the operands. */
function withClaimCheck(encoding: Encoding, claim: Claim): Domain {
  const verdicts = new Map<string, Map<number, Verdict>>();
  const check = (operands: readonly QubitsLike[]): void => {
    const shape = shapeOf(operands);
    const actual = shape.dimensions.map(({ value }) => value);
    const key = [shape.key, ...actual.map((value) => (isTraced(value) ? "?" : value))].join();
    if (!verdicts.has(key)) verdicts.set(key, testClaim(encoding, claim, shape));
    const found = { holds: false, refuted: false };
    for (const [guess, verdict] of verdicts.get(key)!) {
      if (verdict === "untested") continue;
      const isMet = testedDimensions(shape, guess).reduce<boolean>(
        (all, tested, at) => (isTraced(actual[at]) ? math.and(all, math.eq(actual[at], tested)) : all),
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
      message: `${need}; this one is not Hermitian by construction, and cannot be tested, because it is too large or depends on run-time values`,
      help: `if you know that it is Hermitian, call hermitize() before ${method}: that leaves the matrix and the gates as they are`,
    },
  };
  const { widths, isOpaque } = encoding.domain;
  if (isOpaque) return { ...reflection, domain: withClaimCheck(encoding, claim) };
  const canTest = total(widths) + encoding.ancillas <= MAX_QUBITS;
  const allocate = (): Qubits[] => widths.map((width) => Qubits.allocate(width, "probe"));
  if (canTest && claim.holds(createProbe(encoding, claim.power, allocate)(0))) return reflection;
  const { message, help } = canTest ? claim.refuted : claim.untested;
  throw new KetraceError("not-hermitian", message, { help });
}

/** Adds a check that some unitaries are their own inverses. Their unweighted sum is a reflection only in that case. */
export function withReflectionCheck(sum: Encoding): Domain {
  return withClaimCheck(sum, {
    power: 2,
    holds: ({ re, im }) => Math.hypot(re - 1, im) < TOLERANCE,
    refuted: {
      message: "isHermitian is set, but a unitary of fromLcu is not its own inverse",
      help: "leave the option out; it costs one more ancilla",
    },
  });
}
