import { evaluateOperator, type OperatorName } from "../../ir/operators.js";
import type { OpOf } from "../../ir/program.js";
import { createValue, isConstant, type Datum, type Operand, type Value } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";

// A symbol is a number that no op defines. Symbols, and the results of `math` ops on symbols alone, are free values of
// a session's program, which a run receives as inputs.

/** A symbol's name, or the op that computes a value from symbols. */
const definitions = new WeakMap<Operand, string | OpOf<"math">>();

/** A number for each symbol, by name. */
export type Substitution = ReadonlyMap<string, number>;

export function declareSymbol(name: string): Value {
  const value = createValue("number");
  definitions.set(value, name);
  return value;
}

export function defineSymbolic(op: OpOf<"math">): Value {
  definitions.set(op.results[0], op);
  return op.results[0];
}

export function isSymbolic(operand: Operand): boolean {
  return definitions.has(operand);
}

export function unboundSymbol(name?: string): KetraceError {
  const subject = name === undefined ? "a symbol" : `the symbol ${JSON.stringify(name)}`;
  return new KetraceError("unbound-symbol", `the value of ${subject} is needed, and it has none`, {
    help: "use symbols as angles, and give their values with getMeasurement({ subs }) or statevector().subs(values)",
  });
}

/** A domain in which symbolic values are evaluated: numbers, text, or linear forms that keep the symbols. */
export interface SymbolAlgebra<Item> {
  symbol(name: string): Item;
  constant(datum: Datum): Item;
  apply(operator: OperatorName, inputs: readonly Item[]): Item;
}

/** Returns a function that evaluates symbolic values. It does not recurse, so chains of ops may be long. */
export function createEvaluator<Item>(algebra: SymbolAlgebra<Item>): (value: Value) => Item {
  const items = new Map<Operand, Item>();
  const read = (operand: Operand): Item =>
    isConstant(operand) ? algebra.constant(operand.constant) : items.get(operand)!;
  return (value) => {
    for (const stack: Operand[] = [value]; stack.length > 0;) {
      const top = stack.at(-1)!;
      const definition = definitions.get(top)!;
      const waiting =
        typeof definition === "string"
          ? undefined
          : definition.operands.find((operand) => isSymbolic(operand) && !items.has(operand));
      if (waiting !== undefined) stack.push(waiting);
      else if (typeof definition === "string") items.set(stack.pop()!, algebra.symbol(definition));
      else items.set(stack.pop()!, algebra.apply(definition.attributes.operator, definition.operands.map(read)));
    }
    return items.get(value)!;
  };
}

export function substitute(substitution: Substitution): (value: Value) => Datum {
  return createEvaluator<Datum>({
    symbol(name) {
      if (!substitution.has(name)) throw unboundSymbol(name);
      return substitution.get(name)!;
    },
    constant: (datum) => datum,
    apply: evaluateOperator,
  });
}

/** The names of the symbols that some symbolic values depend on. */
export function symbolsOf(values: readonly Value[]): string[] {
  const names = new Set<string>();
  values.forEach(createEvaluator<unknown>({ symbol: (name) => names.add(name), constant() {}, apply() {} }));
  return [...names];
}
