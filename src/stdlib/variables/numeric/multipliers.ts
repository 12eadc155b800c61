import { invalidArgument, requireOptions, statement } from "../../../api/define-types.js";
import type { QubitsLike } from "../../../api/index.js";
import { requireChoice, requireFlag } from "../../arguments.js";
import { constantOperand, factorOnGrid } from "../../arithmetic/fixed-point/fixed-point.js";
import { productFormat } from "../../arithmetic/fixed-point/formats.js";
import { addProduct, type FourierForm } from "../../arithmetic/integer/fourier-products.js";
import { requireDisjoint } from "../../arithmetic/integer/integers.js";
import { registerOperand, selfUpdate } from "./operands.js";
import { floatOf, QuantumFloat } from "./quantum-float.js";

/** The options of `sbpMult`. */
export interface SbpMultOptions {
  /** A variable to add the product to, wrapping around, in place of a new one that holds it exactly. */
  readonly output?: QuantumFloat;
}

/** The options of `hybridMult`. */
export interface HybridMultOptions extends SbpMultOptions {
  /**
   * How the output enters Fourier space: `"h"` if it is zero, `"qft"` from any value, and null if it is there already,
   * as `QFT(output, { swaps: false })` leaves it. By default `"qft"` for a given output, and `"h"` for a new one.
   */
  readonly initOp?: "h" | "qft" | null;
  /** Null leaves the output in Fourier space, for another product to be added. `"qft"` by default. */
  readonly terminalOp?: "qft" | null;
  /** Saves gates, and leaves a phase that depends on the factors. */
  readonly phaseTolerant?: boolean;
  /** A classical third factor. It only scales the angles. */
  readonly clFactor?: number | bigint;
}

function multiply(
  method: FourierForm["method"],
  x: QubitsLike,
  y: QubitsLike,
  options: HybridMultOptions,
): QuantumFloat {
  const name = `${method}Mult`;
  const { output, initOp = output ? "qft" : "h", terminalOp = "qft", phaseTolerant = false, clFactor } = options;
  if (output !== undefined && !(output instanceof QuantumFloat))
    throw invalidArgument("output", "a QuantumFloat", output);
  if (output !== undefined && (output === x || output === y)) throw selfUpdate(`a factor of ${name}`);
  requireChoice("initOp", initOp, ["h", "qft", null]);
  requireChoice("terminalOp", terminalOp, ["qft", null]);
  requireFlag("phaseTolerant", phaseTolerant);

  return statement(() => {
    const [left, right] = [x, y].map((factor) => registerOperand(`a factor of ${name}`, factor));
    const constant = constantOperand("clFactor", clFactor === undefined ? 1 : clFactor);
    const product = productFormat(left, right);
    const result = output ?? floatOf(clFactor === undefined ? product : productFormat(product, constant));
    const target = registerOperand(name, result);
    const factor = factorOnGrid(constant, product, target);
    if (output !== undefined) for (const { bits } of [left, right]) requireDisjoint(bits, target.bits);

    const form = { method, leftSigned: left.signed, rightSigned: right.signed, initOp, terminalOp, phaseTolerant };
    addProduct(left.bits, right.bits, factor, target.bits, form);
    return result;
  });
}

/** The product, made in Fourier space: each bit of `x` adds a shifted copy of `y`. */
export function hybridMult(x: QubitsLike, y: QubitsLike, options: HybridMultOptions = {}): QuantumFloat {
  requireOptions("hybridMult", options, ["output", "initOp", "terminalOp", "phaseTolerant", "clFactor"]);
  return multiply("hybrid", x, y, options);
}

/** The product, made in Fourier space by encoding its semi-Boolean polynomial term by term. */
export function sbpMult(x: QubitsLike, y: QubitsLike, options: SbpMultOptions = {}): QuantumFloat {
  requireOptions("sbpMult", options, ["output"]);
  return multiply("sbp", x, y, options);
}
