"use ketrace";

import {
  callUserFunction,
  invalidArgument,
  partsOf,
  requireFunction,
  requireOptions,
  scalarTypeOf,
} from "../../api/define-types.js";
import { conjugate, control, jrange, measure, RUS, ry, type ComplexLike, type QubitsLike } from "../../api/index.js";
import { requireFlag } from "../arguments.js";
import { QuantumBool } from "../variables/base/quantum-variable.js";
import { QuantumFloat } from "../variables/numeric/quantum-float.js";
import { estimatePhase, phaseRegister, type QpeOptions, type Unitary } from "./phase-estimation.js";

/** The options of `HHL`. */
export interface HhlOptions extends QpeOptions {
  /** Reads the phases from half a turn up as negative, for a matrix with eigenvalues of both signs. */
  readonly signed?: boolean;
}

/** Rotates `flag` to the amplitude 1/k where the phase is k steps. It skips a zero phase, as a pseudo-inverse does. */
function rotateByReciprocal(phase: QuantumFloat, flag: QuantumBool, signed: boolean): void {
  const turn = 2 ** phase.size;
  for (const ctrlState of jrange(1, turn)) {
    const steps = signed && 2 * ctrlState >= turn ? ctrlState - turn : ctrlState;
    control(phase, () => ry(2 * Math.asin(1 / steps), flag), { ctrlState });
  }
}

function load(amplitudes: ArrayLike<ComplexLike>, size: number | undefined): QuantumFloat {
  if (scalarTypeOf(amplitudes?.length) !== "number")
    throw invalidArgument("the vector of HHL", "an array of amplitudes, or a function that prepares it", amplitudes);
  const vector = new QuantumFloat(size ?? Math.ceil(Math.log2(Math.max(1, amplitudes.length))), 0, {
    name: "solution*",
  });
  vector.initState(amplitudes);
  return vector;
}

/**
 * Solves Ax = b (Harrow, Hassidim and Lloyd, arXiv:0811.3171), and returns a variable in the normalised state x.
 * `evolution` applies e^{itA}, for any t that keeps tA's eigenvalues between 0 and 2π. The result is exact if they are
 * multiples of 2π/2^precision.
 */
export function HHL(b: ArrayLike<ComplexLike>, evolution: Unitary<QuantumFloat>, options: HhlOptions): QuantumFloat;
/** The same for a function that makes variables in the state b. */
export function HHL<Args extends QubitsLike>(b: () => Args, evolution: Unitary<Args>, options: HhlOptions): Args;
/** The same, with Qrisp's list of arguments. */
export function HHL(
  b: ArrayLike<ComplexLike>,
  evolution: Unitary<QuantumFloat>,
  size: number,
  precision: number,
): QuantumFloat;
export function HHL(
  b: ArrayLike<ComplexLike> | (() => QubitsLike),
  evolution: Unitary<never>,
  ...rest: [HhlOptions] | [number, number]
): QubitsLike {
  requireFunction("the evolution of HHL", evolution);
  const [size, options] = rest.length === 2 ? [rest[0], { precision: rest[1] }] : [undefined, rest[0]];
  requireOptions("HHL", options, ["precision", "iterSpec", "signed"]);
  const { precision, signed = false }: HhlOptions = options;
  requireFlag("signed", signed);

  return RUS(function HHL(): [boolean, QubitsLike] {
    const vector = b instanceof Function ? callUserFunction(b, []) : load(b, size);
    partsOf(vector, "what the first argument of HHL returns");
    const phase = phaseRegister(precision);
    const flag = new QuantumBool({ name: "inverted*" });
    conjugate(
      () => estimatePhase(phase, vector as never, evolution, options),
      () => rotateByReciprocal(phase, flag, signed),
    );
    // An eigenvalue off the grid leaves the phase register entangled. Postselecting it on zero keeps the result pure.
    return [measure([flag, phase]) === 1, vector];
  })();
}
