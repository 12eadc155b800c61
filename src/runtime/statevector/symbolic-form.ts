import { COPIED_OPERANDS } from "../../ir/derivatives.js";
import { evaluateOperator, type OperatorName } from "../../ir/operators.js";
import type { Datum } from "../../ir/values.js";
import { LinearForm } from "../../support/linear-form.js";
import { unboundSymbol, type Substitution, type SymbolAlgebra } from "../session/symbols.js";
import { TOLERANCE, writeSum, type Numerals, type Product } from "./numerals.js";

/** A form whose variables are *atoms*: the text of a symbol, or of an expression that is not linear in the symbols. */
export class SymbolicForm extends LinearForm<string> {
  static readonly ZERO: SymbolicForm = new SymbolicForm(0);

  static atom(text: string): SymbolicForm {
    return SymbolicForm.ZERO.plus(LinearForm.variable(text));
  }

  /** Drops the coefficients that cancel up to rounding. */
  override plus(other: number | LinearForm<string>, factor: number = 1): SymbolicForm {
    const { constant, coefficients } = super.plus(other, factor, TOLERANCE);
    return new SymbolicForm(constant, coefficients);
  }

  /** A key that is equal for forms whose coefficients agree up to rounding. */
  get key(): string {
    return JSON.stringify([...this.coefficients].map(([atom, weight]) => `${atom}:${weight.toPrecision(11)}`).sort());
  }

  terms(numerals: Numerals): Product[] {
    const terms = [...this.coefficients].map(([atom, weight]) => numerals.real(weight, [atom]));
    return this.constant === 0 ? terms : [...terms, numerals.angle(this.constant) ?? numerals.real(this.constant)];
  }
}

/** What a value holds in a symbolic run. An array may have forms among its elements. */
export type Symbolic = Datum | SymbolicForm;

function linear(operator: OperatorName, [left, right]: readonly (number | SymbolicForm)[]): SymbolicForm | undefined {
  const { ZERO } = SymbolicForm;
  if (operator === "add" || operator === "sub") return ZERO.plus(left).plus(right, operator === "add" ? 1 : -1);
  if (operator === "neg") return ZERO.plus(left, -1);
  if (operator === "mul" && typeof left === "number") return ZERO.plus(right, left);
  if (typeof right !== "number") return undefined;
  return operator === "mul" ? ZERO.plus(left, right) : operator === "div" ? ZERO.plus(left, 1 / right) : undefined;
}

/** An algebra that substitutes the symbols that have a value, and keeps the others symbolic. */
export function symbolicAlgebra(numerals: Numerals, substitution: Substitution): SymbolAlgebra<Symbolic> {
  const { notation } = numerals;
  const termsOf = (input: Symbolic): Product[] =>
    typeof input === "number" || input instanceof SymbolicForm
      ? SymbolicForm.ZERO.plus(input).terms(numerals)
      : [{ negative: false, factors: [String(input)] }];
  const opaque = (operator: OperatorName, inputs: readonly Symbolic[]): string => {
    const sums = inputs.map((input) => writeSum(termsOf(input)));
    if (operator !== "mul") return notation.call(operator, sums);
    const factors = sums.map((sum) => (/^[\\\p{L}\w]+$/u.test(sum) ? sum : notation.group(sum)));
    return notation.group(factors.sort().join(" "));
  };
  return {
    symbol: (name) => substitution.get(name) ?? SymbolicForm.atom(notation.symbol(name)),
    constant: (datum) => datum,
    apply(operator, inputs) {
      // An operator such as `select` or `element` may copy a form, so long as it does not inspect one.
      const isCopied = COPIED_OPERANDS[operator];
      if (inputs.every((input, at) => !(input instanceof SymbolicForm) || isCopied?.(at)))
        return evaluateOperator(operator, inputs as Datum[]);
      if (inputs.some(Array.isArray)) throw unboundSymbol();
      const form = linear(operator, inputs as (number | SymbolicForm)[]) ?? SymbolicForm.atom(opaque(operator, inputs));
      return form.isConstant ? form.constant : form;
    },
  };
}
