import {
  callUserFunction,
  ensure,
  invalidArgument,
  isTraced,
  replayArithmetic,
  requireScalar,
  scalarTypeOf,
} from "../../api/define-types.js";
import { KetraceError, math, type AnyFunction } from "../../api/index.js";
import { parsePolynomial, type ParsedPolynomial } from "./parse.js";
import { constant, divide, monomial, multiply, raise, scale, sum, type SparsePolynomial } from "./polynomial.js";

/**
 * Text such as `"pi*x*y^2"`; a function such as `(x, y) => Math.PI * x * y ** 2`, whose coefficients may be run-time
 * values; or the same arithmetic on `symbol`s.
 */
export type PolynomialLike = string | number | ((...symbols: number[]) => number);

/** The names of a polynomial's symbols in order, if the user lists them, and what the symbols stand for. */
interface SymbolSlots {
  readonly listed: readonly (string | number)[] | undefined;
  readonly count: number;
  readonly kind: "qubits" | "variables";
}

/** Marks a value that depends on the symbols. A bare polynomial could be mistaken for a classical array. */
class Dependent {
  constructor(readonly polynomial: SparsePolynomial) {}
}

function polynomialOf(value: unknown): SparsePolynomial {
  return value instanceof Dependent ? value.polynomial : constant(value as number);
}

function notPolynomial(cause: string): KetraceError {
  return new KetraceError("not-polynomial", `the expression is not a polynomial: ${cause}`, {
    help: "add, subtract and multiply the symbols, and raise them to fixed whole powers; or use appPhaseFunction",
  });
}

function operate(operator: string, inputs: readonly unknown[], onBits: boolean): SparsePolynomial {
  const [first, second] = inputs;
  if (operator === "neg") return scale(polynomialOf(first), -1);
  if (operator === "add") return sum([...polynomialOf(first), ...polynomialOf(second)]);
  if (operator === "sub") return sum([...polynomialOf(first), ...scale(polynomialOf(second), -1)]);
  if (operator === "mul") return multiply(polynomialOf(first), polynomialOf(second), onBits);
  if (operator !== "div" && operator !== "pow") throw notPolynomial(`it applies ${operator} to a symbol`);
  if (operator === "div") {
    if (second instanceof Dependent || second === 0) throw notPolynomial("it divides by a symbol, or by 0");
    return divide(polynomialOf(first), second as number);
  }
  if (!Number.isSafeInteger(second) || (second as number) < 0)
    throw notPolynomial("an exponent is not a fixed integer of at least 0");
  return raise(polynomialOf(first), second as number, onBits);
}

/** Replays the arithmetic of a function, or of an expression in symbols, on polynomials. */
function replay(source: number | AnyFunction, onBits: boolean, arity?: number): ParsedPolynomial {
  const symbols = new Set<string>();
  const rules = {
    symbol(name: string): Dependent {
      symbols.add(name);
      return new Dependent([monomial(name)]);
    },
    apply: (operator: string, inputs: readonly unknown[]): Dependent | undefined =>
      inputs.some((input) => input instanceof Dependent) ? new Dependent(operate(operator, inputs, onBits)) : undefined,
    refuse: (name: string): KetraceError => notPolynomial(`its trace contains the op ${name}, which is not arithmetic`),
  };
  return { polynomial: polynomialOf(replayArithmetic(source, rules, arity)), symbols: [...symbols] };
}

function readFunction(body: (...symbols: number[]) => number, count: number, onBits: boolean): ParsedPolynomial {
  const checked = (...inputs: number[]): number => {
    const result = callUserFunction(body, inputs);
    requireScalar("the result of a polynomial", result, "number");
    return result;
  };
  return replay(checked, onBits, count);
}

/** A replay changes a symbol and an expression in symbols, and returns any other number as it is. */
function isSymbolic(value: number): boolean {
  return replayArithmetic(value, { symbol: () => 0, apply: () => 0, refuse: notPolynomial }) !== value;
}

function namesOf(listed: readonly (string | number)[], written: readonly string[]): string[] {
  const nameOf = (symbol: string | number): string => {
    if (typeof symbol === "string" || (isTraced(symbol) && isSymbolic(symbol))) return String(symbol);
    throw invalidArgument("an element of symbols", "a name or a symbol", symbol);
  };
  if (!Array.isArray(listed)) throw invalidArgument("symbols", "an array of names", listed);
  const names = listed.map(nameOf);
  const repeated = names.find((name, position) => names.indexOf(name) !== position);
  const missing = written.find((name) => !names.includes(name));
  if (repeated === undefined && missing === undefined) return names;
  const cause = repeated === undefined ? `leaves out ${missing}` : `lists ${repeated} twice`;
  throw new KetraceError("symbol-mismatch", `symbols ${cause}`, { help: "list each symbol of the polynomial once" });
}

function readAny(source: PolynomialLike, { listed, count, kind }: SymbolSlots): ParsedPolynomial {
  const onBits = kind === "qubits";
  if (typeof source === "function") {
    if (listed !== undefined) throw invalidArgument("symbols", "left out where the polynomial is a function", listed);
    // A function that declares no parameters may take them all as a rest.
    return readFunction(source, source.length > 0 || isTraced(count) ? source.length : count, onBits);
  }
  if (typeof source !== "string" && scalarTypeOf(source) !== "number")
    throw invalidArgument("a polynomial", "text, a function or arithmetic on symbols", source);
  const { polynomial, symbols } = typeof source === "string" ? parsePolynomial(source, onBits) : replay(source, onBits);
  return { polynomial, symbols: listed === undefined ? symbols.toSorted() : namesOf(listed, symbols) };
}

/** Reads a polynomial, and returns its symbols in the order of the slots. */
export function readPolynomial(source: PolynomialLike, slots: SymbolSlots): ParsedPolynomial {
  const reading = readAny(source, slots);
  const { length } = reading.symbols;
  const failure = {
    code: "symbol-mismatch",
    message: `the polynomial has ${length} symbol${length === 1 ? "" : "s"}, and the number of ${slots.kind} is {0}`,
    help: `use one symbol for each of the ${slots.kind}; the option symbols may list some that the polynomial does not use`,
  };
  ensure(math.eq(slots.count, length), failure, slots.count);
  return reading;
}
