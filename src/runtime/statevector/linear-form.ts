import { evaluateOperator, type OperatorName } from "../../ir/operators.js";
import type { Datum } from "../../ir/values.js";
import { unboundSymbol, type Algebra, type Substitution } from "../session/symbols.js";
import { TOLERANCE, writeSum, type Numerals, type Product } from "./numerals.js";

/** A constant plus multiples of atoms. An atom is the written form of a symbol, or of what is not linear in symbols. */
export class LinearForm {
  static readonly ZERO: LinearForm = new LinearForm(0, new Map());

  constructor(
    readonly constant: number,
    readonly weights: ReadonlyMap<string, number>,
  ) {}

  static of(value: number | LinearForm): LinearForm {
    return value instanceof LinearForm ? value : new LinearForm(value, LinearForm.ZERO.weights);
  }

  static atom(text: string, weight: number = 1): LinearForm {
    return new LinearForm(0, new Map([[text, weight]]));
  }

  /** This plus `factor` times `other`. */
  plus(other: LinearForm, factor: number = 1): LinearForm {
    const weights = new Map(this.weights);
    for (const [atom, weight] of other.weights) {
      const sum = (weights.get(atom) ?? 0) + factor * weight;
      if (Math.abs(sum) <= TOLERANCE * Math.abs(factor * weight)) weights.delete(atom);
      else weights.set(atom, sum);
    }
    return new LinearForm(this.constant + factor * other.constant, weights);
  }

  /** Equal for forms whose weights agree up to rounding. */
  get key(): string {
    return JSON.stringify([...this.weights].map(([atom, weight]) => `${atom}:${weight.toPrecision(11)}`).sort());
  }

  terms(numerals: Numerals): Product[] {
    const terms = [...this.weights].map(([atom, weight]) => numerals.real(weight, [atom]));
    return this.constant === 0 ? terms : [...terms, numerals.angle(this.constant) ?? numerals.real(this.constant)];
  }
}

/** What a value holds in a symbolic run. An array may have forms among its elements. */
export type Symbolic = Datum | LinearForm;

/** The operators that only move an array's elements, with the operand that must be plain. */
const MOVERS: Partial<Record<OperatorName, number>> = {
  array: -1,
  length: -1,
  append: -1,
  element: 1,
  with: 1,
  select: 0,
};

function linear(operator: OperatorName, [left, right]: readonly (number | LinearForm)[]): LinearForm | undefined {
  const scaled = (form: number | LinearForm, factor: number): LinearForm =>
    LinearForm.ZERO.plus(LinearForm.of(form), factor);
  if (operator === "add" || operator === "sub")
    return LinearForm.of(left).plus(LinearForm.of(right), operator === "add" ? 1 : -1);
  if (operator === "neg") return scaled(left, -1);
  if (operator === "mul" && typeof left === "number") return scaled(right, left);
  if (typeof right !== "number") return undefined;
  return operator === "mul" ? scaled(left, right) : operator === "div" ? scaled(left, 1 / right) : undefined;
}

/** Keeps the symbols that have no value. */
export function symbolicAlgebra(numerals: Numerals, substitution: Substitution): Algebra<Symbolic> {
  const { notation } = numerals;
  const termsOf = (input: Symbolic): Product[] =>
    typeof input === "number" || input instanceof LinearForm
      ? LinearForm.of(input).terms(numerals)
      : [{ negative: false, factors: [String(input)] }];
  const opaque = (operator: OperatorName, inputs: readonly Symbolic[]): string => {
    const sums = inputs.map((input) => writeSum(termsOf(input)));
    if (operator !== "mul") return notation.call(operator, sums);
    return notation.group(
      sums
        .map((sum) => (/^[\\\p{L}\w]+$/u.test(sum) ? sum : notation.group(sum)))
        .sort()
        .join(" "),
    );
  };
  return {
    symbol: (name) => substitution.get(name) ?? LinearForm.atom(notation.symbol(name)),
    constant: (datum) => datum,
    apply(operator, inputs) {
      const plain = MOVERS[operator];
      const moves = plain !== undefined && !(inputs[plain] instanceof LinearForm);
      if (moves || !inputs.some((input) => input instanceof LinearForm))
        return evaluateOperator(operator, inputs as Datum[]);
      if (inputs.some(Array.isArray)) throw unboundSymbol();
      const form = linear(operator, inputs as (number | LinearForm)[]) ?? LinearForm.atom(opaque(operator, inputs));
      return form.weights.size === 0 ? form.constant : form;
    },
  };
}
