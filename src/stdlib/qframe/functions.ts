import { invalidArgument, requireInteger } from "../../api/define-types.js";
import { KetraceError } from "../../api/index.js";
import { applyNetwork, CHOICE, MAJORITY, shiftedSum, type WordFunction } from "./circuits.js";
import { QFrameTemporary, requireWidth, type QFrameUInt } from "./frame.js";
import { rowsOf, synthesise } from "./linear-maps.js";

function temporaryOf(name: string, formula: WordFunction, operands: readonly QFrameUInt[]): QFrameTemporary {
  requireWidth(name, operands[0]);
  for (const operand of operands.slice(1)) requireWidth(name, operand, operands[0].width);
  return new QFrameTemporary(formula, operands);
}

/** SHA-2's Maj, as a temporary: each bit is the one that at least two of the operands have. */
export function maj(a: QFrameUInt, b: QFrameUInt, c: QFrameUInt): QFrameTemporary {
  return temporaryOf("maj", MAJORITY, [a, b, c]);
}

/** SHA-2's Ch, as a temporary: each bit is that of `b` where `a` has a 1, and that of `c` elsewhere. */
export function ch(a: QFrameUInt, b: QFrameUInt, c: QFrameUInt): QFrameTemporary {
  return temporaryOf("ch", CHOICE, [a, b, c]);
}

function amountsOf(kind: string, amounts: readonly number[]): readonly number[] {
  if (!Array.isArray(amounts)) throw invalidArgument(`the ${kind}s of Rotr`, "an array of integers", amounts);
  for (const amount of amounts) requireInteger(`a ${kind} of Rotr`, amount, 0);
  return amounts;
}

/** The XOR of some right rotations and right shifts of a word, as in SHA-2's Σ and σ. */
export class Rotr {
  readonly width: number;
  private readonly rotations: readonly number[];
  private readonly shifts: readonly number[];
  private readonly formula: WordFunction;

  constructor(width: number, rotations: readonly number[], shifts: readonly number[] = []) {
    requireInteger("the width of Rotr", width, 1);
    this.width = width;
    this.rotations = amountsOf("rotation", rotations).map((amount) => amount % width);
    this.shifts = amountsOf("shift", shifts).filter((amount) => amount < width);
    this.formula = shiftedSum(width, this.rotations, this.shifts);
  }

  /** Its value on a variable, as a temporary. */
  shift(variable: QFrameUInt): QFrameTemporary {
    requireWidth("shift", variable, this.width);
    return new QFrameTemporary(this.formula, [variable]);
  }

  /** Records that the variable is replaced by its value. Refused unless that is a bijection. */
  shiftInline(variable: QFrameUInt): void {
    requireWidth("shiftInline", variable, this.width);
    const network = synthesise(rowsOf(this.width, this.rotations, this.shifts));
    if (network === undefined) {
      throw new KetraceError("not-invertible", "this Rotr maps two words to one, so it cannot be applied in place", {
        help: "add shift(x) to another variable",
      });
    }
    const { controls, targets } = network;
    variable.record({
      operands: [],
      evaluate: (_, word) => this.formula.evaluate([word]),
      apply(_, word) {
        if (controls.length > 0) applyNetwork(word, controls, targets);
      },
    });
  }
}
