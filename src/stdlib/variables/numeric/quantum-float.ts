import { requireOptions, scalarTypeOf, statement } from "../../../api/define-types.js";
import { conjugate, type Register } from "../../../api/index.js";
import { qubitsOf, requireCount } from "../../arguments.js";
import {
  accumulate,
  copyOnGrid,
  scale,
  writeProduct,
  writeQuotient,
  writeSum,
} from "../../arithmetic/fixed-point/fixed-point.js";
import type { Operation } from "../../arithmetic/fixed-point/fixed-point.js";
import {
  differenceFormat,
  msizeOf,
  productFormat,
  quotientFormat,
  requireFormat,
  sizeOf,
  sumFormat,
  unionOf,
} from "../../arithmetic/fixed-point/formats.js";
import type { Format } from "../../arithmetic/fixed-point/formats.js";
import { compare, type Relation } from "../../arithmetic/fixed-point/relations.js";
import type { Adder } from "../../arithmetic/integer/addition.js";
import { BITWISE, type BitwiseOperator } from "../base/bitwise.js";
import { QuantumBool, QuantumVariable, type VariableOperand, type VariableOptions } from "../base/quantum-variable.js";
import { adderOf, type ArithmeticOptions } from "./adders.js";
import { indexOfValue, valueAt, wideLabelAt } from "./float-labels.js";
import { addendOf, isConstant, operandOf, registerOperand, requireFactor, type ArithmeticOperand } from "./operands.js";

/** The options of a new `QuantumFloat`. */
export interface QuantumFloatOptions extends VariableOptions {
  /** Adds a sign qubit, for two's complement. */
  readonly signed?: boolean;
}

/** The options of `div`. */
export interface DivisionOptions extends ArithmeticOptions {
  /** The number of fractional bits. By default, the divisor's size, or a constant's number of binary digits. */
  readonly precision?: number;
}

/**
 * A fixed-point number: an integer of `msize` bits, times 2^exponent. Out of place, arithmetic returns a new variable
 * whose format holds every possible result, and only reads its operands. In place, it wraps around.
 */
export class QuantumFloat extends QuantumVariable<number, number> {
  static override readonly runTimeFields: readonly string[] = ["exponent"];
  /** @internal */
  static override readonly genericName: string = "qf";

  /** Its values are the multiples of 2^exponent. */
  readonly exponent: number;
  /** Whether it has one more qubit, and holds two's complement. */
  readonly signed: boolean;

  constructor(msize: number, exponent: number = 0, options: QuantumFloatOptions = {}) {
    requireOptions("QuantumFloat", options, ["signed", "name"]);
    const { signed = false, name } = options;
    requireFormat({ msize, exponent, signed });
    super(sizeOf({ msize, exponent, signed }), { name });
    this.exponent = exponent;
    this.signed = signed;
  }

  /** The number of qubits, without the sign. */
  get msize(): number {
    return msizeOf(this.size, this.signed);
  }

  /**
   * Past 53 qubits a label stays exact. With no fractional bits it is a bigint. Otherwise it is a number if that is
   * exact, and a string of all its decimals if not.
   */
  override decoder(index: number | bigint): number {
    if (scalarTypeOf(index) === "number") return valueAt(this, index as number);
    return wideLabelAt(this, index as bigint) as number;
  }

  /** The exact sum. */
  add(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumFloat {
    return this.operate("add", other, options, sumFormat, writeSum(1));
  }

  /** The exact difference, which is signed. */
  sub(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumFloat {
    return this.operate("sub", other, options, differenceFormat, writeSum(-1));
  }

  /** The exact product. */
  mul(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumFloat {
    return this.operate("mul", other, options, productFormat, writeProduct);
  }

  /** The quotient, rounded toward zero to `precision` fractional bits. A zero divisor yields 0. */
  div(other: ArithmeticOperand, options: DivisionOptions = {}): QuantumFloat {
    requireOptions("div", options, ["precision", "adder"]);
    const { precision, adder } = options;
    if (precision !== undefined) requireCount("precision", precision, 0);
    const formatOf = (left: Format, right: Format): Format =>
      quotientFormat(left, right, precision ?? (isConstant(other) ? right.msize : sizeOf(right)));
    return this.operate("div", other, { adder }, formatOf, writeQuotient);
  }

  /** Adds in place, wrapping around. The operand must lie on its grid. */
  iadd(other: ArithmeticOperand, options: ArithmeticOptions = {}): this {
    return this.shiftBy("iadd", other, 1, options);
  }

  /** Subtracts in place, wrapping around. The operand must lie on its grid. */
  isub(other: ArithmeticOperand, options: ArithmeticOptions = {}): this {
    return this.shiftBy("isub", other, -1, options);
  }

  /** Multiplies in place, wrapping around. Only an odd integer makes that a bijection. */
  imul(factor: number | bigint, options: ArithmeticOptions = {}): this {
    const adder = adderOf("imul", options);
    statement(() => scale(qubitsOf(this), requireFactor(factor), adder));
    return this;
  }

  /** A new `QuantumBool` that is true where its value equals the other's. */
  override eq(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "eq", other, adderOf("eq", options));
  }

  /** A new `QuantumBool` that is true where its value differs from the other's. */
  override ne(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "ne", other, adderOf("ne", options));
  }

  /** A new `QuantumBool` that is true where its value is less than the other's. */
  lt(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "lt", other, adderOf("lt", options));
  }

  /** A new `QuantumBool` that is true where its value is at most the other's. */
  le(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "le", other, adderOf("le", options));
  }

  /** A new `QuantumBool` that is true where its value is greater than the other's. */
  gt(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "gt", other, adderOf("gt", options));
  }

  /** A new `QuantumBool` that is true where its value is at least the other's. */
  ge(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "ge", other, adderOf("ge", options));
  }

  /** The AND of the bits of equal weight, in the format that holds both operands. */
  override and(other: VariableOperand<number>): this {
    return this.combineAcrossFormats("and", other) ?? super.and(other);
  }

  /** The OR of the bits of equal weight, in the format that holds both operands. */
  override or(other: VariableOperand<number>): this {
    return this.combineAcrossFormats("or", other) ?? super.or(other);
  }

  /** The XOR of the bits of equal weight, in the format that holds both operands. */
  override xor(other: VariableOperand<number>): this {
    return this.combineAcrossFormats("xor", other) ?? super.xor(other);
  }

  /** @internal */
  override measuredValue(index: number): number {
    return valueAt(this, index);
  }

  /** @internal */
  override get labelIsMeasuredValue(): boolean {
    return this.decoder === QuantumFloat.prototype.decoder;
  }

  /** @internal */
  protected override indexOf(label: unknown): bigint {
    return indexOfValue(this, label as number | bigint | string);
  }

  private operate(
    name: string,
    other: ArithmeticOperand,
    options: ArithmeticOptions,
    formatOf: (left: Format, right: Format) => Format,
    write: Operation,
  ): QuantumFloat {
    const adder = adderOf(name, options);
    return statement(() => {
      const [left, right] = [registerOperand(name, this), operandOf(`the operand of ${name}`, other)];
      const result = floatOf(formatOf(left, right));
      write(left, right, registerOperand(name, result), adder);
      return result;
    });
  }

  private shiftBy(name: string, other: ArithmeticOperand, sign: 1 | -1, options: ArithmeticOptions): this {
    const adder = adderOf(name, options);
    statement(() => {
      const target = registerOperand(name, this);
      accumulate(addendOf(`the operand of ${name}`, other, target), target, sign, adder);
    });
    return this;
  }

  /** Returns undefined if the formats are known to be equal, so that the bits need no alignment. */
  private combineAcrossFormats(operator: BitwiseOperator, other: VariableOperand<number>): this | undefined {
    if (!(other instanceof QuantumFloat) || (other.signed === this.signed && other.exponent === this.exponent)) return;
    return statement(() => {
      const terms = [this, other].map((operand) => registerOperand(operator, operand));
      const format = unionOf(terms[0], terms[1]);
      const result = floatOf(format);
      conjugate(
        () => terms.map((term) => copyOnGrid(term, format.exponent, result.size)),
        ([left, right]) => BITWISE[operator](left, right, qubitsOf(result), { signed: false }),
      );
      return result as this;
    });
  }
}

/** A new `QuantumBool` that is true where the relation holds between the values. */
export function relate(variable: Register, relation: Relation, other: ArithmeticOperand, adder: Adder): QuantumBool {
  return statement(() => {
    const [left, right] = [registerOperand(relation, variable), operandOf(`the operand of ${relation}`, other)];
    const flag = new QuantumBool();
    compare({ left, relation, flag: flag.at(0), adder }, right);
    return flag;
  });
}

/** A new variable at zero. */
export function floatOf({ msize, exponent, signed }: Format): QuantumFloat {
  return new QuantumFloat(msize, exponent, { signed });
}
