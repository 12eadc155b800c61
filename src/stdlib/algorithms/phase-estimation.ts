"use ketrace";

import { isTraced, requireFunction, requireOptions, statement } from "../../api/define-types.js";
import { control, h, jrange, measure, p, reset } from "../../api/index.js";
import { requireCount, requireFlag } from "../arguments.js";
import { QFT } from "../transforms/qft.js";
import { QuantumBool } from "../variables/base/quantum-variable.js";
import { QuantumFloat } from "../variables/numeric/quantum-float.js";

/** The options of `QPE`. */
export interface QpeOptions {
  /** The number of bits. */
  readonly precision: number;
  /** Calls `U(args, power)` once for each bit, instead of `U(args)` that many times. */
  readonly iterSpec?: boolean;
}

/** The options of `IQPE`. */
export interface IqpeOptions extends QpeOptions {
  /** Skips k leading bits, so that the result is 2^k·φ mod 1. */
  readonly startPower?: number;
}

/** The unitary whose phase is estimated. `power` is passed only with `iterSpec`. */
export type Unitary<Args> = (args: Args, power: number) => unknown;

function applyPower<Args>(args: Args, unitary: Unitary<Args>, power: number, iterSpec: boolean): void {
  if (iterSpec) unitary(args, power);
  else for (const _ of jrange(power)) (unitary as (args: Args) => unknown)(args);
}

/** With `iterSpec` and a fixed precision the loop is unrolled, so that `U` sees each power as a plain number. */
function bitsOf({ precision, iterSpec }: QpeOptions): Iterable<number> {
  requireFlag("iterSpec", iterSpec);
  return iterSpec && !isTraced(precision) ? Array.from({ length: precision }, (_, bit) => bit) : jrange(precision);
}

/** Allocates a register for a phase, as a fraction of a turn. */
export function phaseRegister(precision: number): QuantumFloat {
  requireCount("precision", precision, 1);
  return new QuantumFloat(precision, -precision, { name: "phase*" });
}

/** The circuit of phase estimation, on a register that the caller owns. */
export function estimatePhase<Args>(phase: QuantumFloat, args: Args, U: Unitary<Args>, options: QpeOptions): void {
  const { iterSpec = false } = options;
  h(phase);
  for (const bit of bitsOf(options)) control(phase.at(bit), () => applyPower(args, U, 2 ** bit, iterSpec));
  QFT(phase, { inverse: true });
}

/** Phase estimation. Returns a `QuantumFloat` that holds φ where `args` is an eigenstate of `U` with e^{2πiφ}. */
export function QPE<Args>(args: Args, U: Unitary<Args>, options: QpeOptions): QuantumFloat {
  requireFunction("the unitary of QPE", U);
  requireOptions("QPE", options, ["precision", "iterSpec"]);
  return statement(() => {
    const phase = phaseRegister(options.precision);
    estimatePhase(phase, args, U, options);
    return phase;
  });
}

/**
 * Iterative phase estimation (Dobšíček et al., arXiv:quant-ph/0610214). One qubit reads φ from its last bit to its
 * first, and the bits already read are rotated away before each next one.
 */
export function IQPE<Args>(args: Args, U: Unitary<Args>, options: IqpeOptions): number {
  requireFunction("the unitary of IQPE", U);
  requireOptions("IQPE", options, ["precision", "iterSpec", "startPower"]);
  const { precision, iterSpec = false, startPower = 0 } = options;
  requireCount("precision", precision, 1);
  requireCount("startPower", startPower, 0);
  const bits = bitsOf(options);
  const probe = new QuantumBool({ name: "probe*" });
  let phase = 0;
  for (const bit of bits) {
    h(probe);
    control(probe, () => applyPower(args, U, 2 ** (precision + startPower - (bit + 1)), iterSpec));
    p(-Math.PI * phase, probe);
    h(probe);
    phase = (phase + Number(measure(probe))) / 2;
    reset(probe);
  }
  probe.delete();
  return phase;
}
