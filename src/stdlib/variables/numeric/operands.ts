import { isTraced, Qubits, Register, toQubits } from "../../../api/define-types.js";
import { KetraceError, type QubitsLike } from "../../../api/index.js";
import { constantOperand, stepsIn, type FixedPoint } from "../../arithmetic/fixed-point/fixed-point.js";
import { msizeOf, type Format } from "../../arithmetic/fixed-point/formats.js";
import { toInteger } from "../../arithmetic/integer/number-theory.js";
import { QuantumVariable } from "../base/quantum-variable.js";

/** A `QuantumFloat`, other qubits as an unsigned integer, or a constant. */
export type ArithmeticOperand = QubitsLike | number | bigint;

/** Anything that is not an object counts as a constant, so a string, say, is refused as an invalid constant. */
export function isConstant(operand: ArithmeticOperand): operand is number | bigint {
  return typeof operand !== "object" || isTraced(operand);
}

/** A fixed-point variable has a format of its own, and any other qubits are an unsigned integer. */
export function registerOperand(subject: string, operand: QubitsLike): FixedPoint<Qubits> {
  const bits = toQubits(operand, subject);
  if (!(operand instanceof Register)) return { bits, msize: bits.size, exponent: 0, signed: false };
  const isNumeric = "exponent" in operand || operand.labelIsMeasuredValue;
  if (!isNumeric && operand.decoder !== QuantumVariable.prototype.decoder) {
    throw new KetraceError("type-mismatch", `${subject} is ${operand.name}, whose labels are not numbers`, {
      help: "use a QuantumFloat, or pass slice() of the variable to compute with its index",
    });
  }
  const { exponent = 0, signed = false } = operand as Partial<Format>;
  return { bits, msize: msizeOf(bits.size, signed), exponent, signed };
}

export function operandOf(subject: string, operand: ArithmeticOperand): FixedPoint {
  return isConstant(operand) ? constantOperand(subject, operand) : registerOperand(subject, operand);
}

/** The operand of an in-place addition to `target`. */
export function addendOf(subject: string, operand: ArithmeticOperand, target: FixedPoint<Qubits>): FixedPoint {
  if (isConstant(operand)) return { ...target, bits: stepsIn(operand, target.exponent) };
  const addend = registerOperand(subject, operand);
  if (addend.bits === target.bits) throw selfUpdate(subject);
  return addend;
}

export function selfUpdate(subject: string): KetraceError {
  return new KetraceError("not-invertible", `${subject} is the same variable as the target`, {
    help: "work out of place, or on a copy from duplicate({ init: true })",
  });
}

/** The factor of an in-place multiplication, which must be classical and whole. */
export function requireFactor(factor: number | bigint): bigint {
  if ((factor as unknown) instanceof Register) {
    throw new KetraceError("not-invertible", "a quantum factor may be zero, so imul by it cannot be undone", {
      help: "use a whole constant, or multiply out of place with mul",
    });
  }
  return toInteger("the factor of imul", factor, "not-invertible");
}
