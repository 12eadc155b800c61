import { allocateLike, isTraced, NUMBER_BITS, Register, requireOptions, statement } from "../../../api/define-types.js";
import { invert, KetraceError, math, type QubitsLike } from "../../../api/index.js";
import { qubitsOf } from "../../arguments.js";
import type { Adder } from "../../arithmetic/integer/addition.js";
import type { IntLike } from "../../arithmetic/integer/integers.js";
import { addModular, multiplyModular, multiplyModularInto } from "../../arithmetic/integer/modular.js";
import { inverseFactor, residueOf, toInteger } from "../../arithmetic/integer/number-theory.js";
import { fixedSize, QuantumVariable, type QuantumBool, type VariableOptions } from "../base/quantum-variable.js";
import { adderOf, type ArithmeticOptions } from "./adders.js";
import { requireFactor, selfUpdate, type ArithmeticOperand } from "./operands.js";
import { relate } from "./quantum-float.js";
import { indexOfResidue, OTHER_MODULUS, requireSameModulus, sizeOfResidues } from "./residues.js";

/** The options of a new `QuantumModulus`. */
export interface QuantumModulusOptions extends VariableOptions, ArithmeticOptions {}

/** A variable with the same modulus, or any integer. */
export type ModularOperand = QuantumModulus | number | bigint;

/**
 * An integer modulo `modulus`, on the fewest qubits that hold every residue. Its labels are numbers up to 53 qubits, and
 * bigints beyond. In-place arithmetic leaves a basis state at or above the modulus as it is.
 */
export class QuantumModulus extends QuantumVariable<number, number> {
  /** @internal */
  static override readonly genericName: string = "qm";

  /** Its values run from 0 to one less than this. */
  readonly modulus: number | bigint;
  /** The adder that its arithmetic uses, unless a call picks another. */
  readonly adder: Adder;

  constructor(modulus: number | bigint, options: QuantumModulusOptions = {}) {
    const adder = adderOf("QuantumModulus", options, ["name"]);
    super(sizeOfResidues(modulus), { name: options.name });
    this.modulus = modulus;
    this.adder = adder;
  }

  override decoder(index: number | bigint): number {
    if (isTraced(this.size)) return index as number;
    return this.size > NUMBER_BITS ? (math.toBigInt(index) as unknown as number) : math.toNumber(index);
  }

  /** Its modulus fixes its size. */
  override extend(_count: number, _position?: number): void {
    throw fixedSize(this);
  }

  /** Its modulus fixes its size. */
  override reduce(_qubits: QubitsLike): void {
    throw fixedSize(this);
  }

  /** A new variable that holds the sum. */
  add(other: ModularOperand, options: ArithmeticOptions = {}): this {
    return statement(() => this.blank("sum").shiftBy("add", this, 1, options).shiftBy("add", other, 1, options));
  }

  /** A new variable that holds the difference. */
  sub(other: ModularOperand, options: ArithmeticOptions = {}): this {
    return statement(() =>
      this.blank("difference").shiftBy("sub", this, 1, options).shiftBy("sub", other, -1, options),
    );
  }

  /** A new variable that holds the product. */
  mul(other: ModularOperand, options: ArithmeticOptions = {}): this {
    const adder = this.pickAdder("mul", options);
    return statement(() => {
      const [factor, product] = [this.operandOf("mul", other), this.blank("product")];
      multiplyModularInto(qubitsOf(this), factor, qubitsOf(product), math.toBigInt(this.modulus), adder);
      return product;
    });
  }

  /** Adds in place. */
  iadd(other: ModularOperand, options: ArithmeticOptions = {}): this {
    return this.shiftBy("iadd", other, 1, options);
  }

  /** Subtracts in place. */
  isub(other: ModularOperand, options: ArithmeticOptions = {}): this {
    return this.shiftBy("isub", other, -1, options);
  }

  /** Multiplies in place, by a constant that shares no divisor with the modulus. */
  imul(factor: number | bigint, options: ArithmeticOptions = {}): this {
    const adder = this.pickAdder("imul", options);
    statement(() => {
      const [integer, modulus] = [requireFactor(factor), math.toBigInt(this.modulus)];
      multiplyModular(qubitsOf(this), residueOf(integer, modulus), inverseFactor(integer, modulus), modulus, adder);
    });
    return this;
  }

  /** A new `QuantumBool` that is true where its label equals the other's, which is not reduced. */
  override eq(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "eq", other, this.pickAdder("eq", options));
  }

  /** A new `QuantumBool` that is true where its label differs from the other's, which is not reduced. */
  override ne(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "ne", other, this.pickAdder("ne", options));
  }

  /** A new `QuantumBool` that is true where its label is less than the other's, which is not reduced. */
  lt(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "lt", other, this.pickAdder("lt", options));
  }

  /** A new `QuantumBool` that is true where its label is at most the other's, which is not reduced. */
  le(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "le", other, this.pickAdder("le", options));
  }

  /** A new `QuantumBool` that is true where its label is greater than the other's, which is not reduced. */
  gt(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "gt", other, this.pickAdder("gt", options));
  }

  /** A new `QuantumBool` that is true where its label is at least the other's, which is not reduced. */
  ge(other: ArithmeticOperand, options: ArithmeticOptions = {}): QuantumBool {
    return relate(this, "ge", other, this.pickAdder("ge", options));
  }

  /** @internal */
  override get labelIsMeasuredValue(): boolean {
    return this.decoder === QuantumModulus.prototype.decoder;
  }

  /** @internal */
  protected override indexOf(label: unknown): bigint {
    return indexOfResidue(label as number | bigint, this.modulus);
  }

  private blank(name: string): this {
    return allocateLike(this, this.size, undefined, name);
  }

  private pickAdder(name: string, options: ArithmeticOptions): Adder {
    requireOptions(name, options, ["adder"]);
    return options.adder === undefined ? this.adder : adderOf(name, options);
  }

  private operandOf(name: string, other: ModularOperand): IntLike {
    if (!((other as unknown) instanceof Register)) {
      return residueOf(toInteger(`the operand of ${name}`, other as number), math.toBigInt(this.modulus));
    }
    if (!(other instanceof QuantumModulus)) {
      throw new KetraceError(OTHER_MODULUS.code, `the operand of ${name} is not a QuantumModulus`, OTHER_MODULUS);
    }
    requireSameModulus(name, this.modulus, other.modulus);
    return qubitsOf(other);
  }

  private shiftBy(name: string, other: ModularOperand, sign: 1 | -1, options: ArithmeticOptions): this {
    const adder = this.pickAdder(name, options);
    if (other === this) throw selfUpdate(`the operand of ${name}`);
    statement(() => {
      const addend = this.operandOf(name, other);
      const add = (): void => addModular(addend, qubitsOf(this), math.toBigInt(this.modulus), adder);
      if (sign > 0) add();
      else invert(add);
    });
    return this;
  }
}
