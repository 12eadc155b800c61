import type { OperatorName } from "../../ir/operators.js";
import { isConstant, type Operand } from "../../ir/values.js";
import { createEvaluator, isSymbolic, symbolsOf } from "../../runtime/session/symbols.js";
import { invalidArgument } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { plural } from "../../support/plural.js";
import { applyOperator, ensure, math } from "../../tracer/core/math.js";
import { isTraced, requireScalar, scalarTypeOf, traced } from "../../tracer/core/traced.js";
import { flattenCall } from "../../tracer/flattening/flatten.js";
import { applyTraced, traceFunction } from "../../tracer/functions/traced-function.js";
import { parsePolynomial, type Reading } from "./parse.js";
import { constant, divide, monomial, multiply, raise, scale, sum, type Polynomial } from "./polynomial.js";

/**
 * Text such as `"pi*x*y^2"`; a function such as `(x, y) => Math.PI * x * y ** 2`, whose coefficients may be run-time
 * values; or the same arithmetic on `symbol`s.
 */
export type PolynomialLike = string | number | ((...symbols: number[]) => number);

/** What the symbols of a polynomial stand for. */
export interface Slots {
  readonly count: number;
  readonly kind: "qubits" | "variables";
}

/** Tells a value that depends on the symbols from a classical one, which may be an array. */
class Dependent {
  constructor(readonly polynomial: Polynomial) {}
}

function polynomialOf(value: unknown): Polynomial {
  return value instanceof Dependent ? value.polynomial : constant(value as number);
}

function notPolynomial(cause: string): KetraceError {
  return new KetraceError("not-polynomial", `the expression is no polynomial: ${cause}`, {
    help: "add, subtract and multiply the symbols, and raise them to fixed whole powers; or use appPhaseFunction",
  });
}

function operate(operator: OperatorName, inputs: readonly unknown[], onBits: boolean): Polynomial {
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

function apply(operator: OperatorName, inputs: readonly unknown[], onBits: boolean): unknown {
  return inputs.some((input) => input instanceof Dependent)
    ? new Dependent(operate(operator, inputs, onBits))
    : applyOperator(operator, ...inputs);
}

const standIn = (symbol: string): Dependent => new Dependent([monomial(symbol)]);

/** Traces the function, and replays its arithmetic on polynomials. */
function readFunction(body: (...symbols: number[]) => number, count: number, onBits: boolean): Reading {
  const symbols = Array.from({ length: count }, (_, position) => String(position));
  const checked = (...inputs: number[]): unknown => {
    const result = applyTraced(body, undefined, inputs);
    requireScalar("the result of a polynomial", result, "number");
    return result;
  };
  const call = flattenCall(undefined, Array<number>(count).fill(0), []);
  const { routine, captures } = traceFunction("function", "polynomial", checked, call);
  const { parameters, ops, yields } = routine.body;
  const inputs = [...symbols.map(standIn), ...captures.map((reference) => traced(reference))];
  const values = new Map<Operand, unknown>(parameters.map((parameter, at) => [parameter, inputs[at]]));
  const read = (operand: Operand): unknown => (isConstant(operand) ? operand.constant : values.get(operand));
  for (const op of ops) {
    if (op.name === "math") values.set(op.results[0], apply(op.attributes.operator, op.operands.map(read), onBits));
    else throw notPolynomial(`its trace holds the op ${op.name}, and may hold only arithmetic`);
  }
  return { polynomial: polynomialOf(read(yields[0])), symbols };
}

function readNumber(expression: number, onBits: boolean): Reading {
  const value = isTraced(expression) ? expression.source.fixed?.value : undefined;
  if (value === undefined || !isSymbolic(value)) return { polynomial: constant(expression), symbols: [] };
  const evaluate = createEvaluator<unknown>({
    symbol: standIn,
    constant: (datum) => datum,
    apply: (operator, inputs) => apply(operator, inputs, onBits),
  });
  return { polynomial: polynomialOf(evaluate(value)), symbols: symbolsOf([value]) };
}

function namesOf(listed: readonly (string | number)[], written: readonly string[]): string[] {
  const nameOf = (symbol: unknown): string => {
    const value = isTraced(symbol) ? symbol.source.fixed?.value : undefined;
    if (typeof symbol === "string" || (value !== undefined && isSymbolic(value))) return String(symbol);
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

function readAny(source: PolynomialLike, listed: readonly (string | number)[] | undefined, slots: Slots): Reading {
  const onBits = slots.kind === "qubits";
  if (typeof source === "function") {
    if (listed !== undefined) throw invalidArgument("symbols", "left out where the polynomial is a function", listed);
    // A function that declares no parameters may take them all as a rest.
    return readFunction(source, source.length > 0 || isTraced(slots.count) ? source.length : slots.count, onBits);
  }
  if (typeof source !== "string" && scalarTypeOf(source) !== "number")
    throw invalidArgument("a polynomial", "text, a function or arithmetic on symbols", source);
  const { polynomial, symbols } =
    typeof source === "string" ? parsePolynomial(source, onBits) : readNumber(source, onBits);
  return { polynomial, symbols: listed === undefined ? symbols.toSorted() : namesOf(listed, symbols) };
}

/** Reads a polynomial, and gives its symbols in the order of the slots. */
export function readPolynomial(
  source: PolynomialLike,
  listed: readonly (string | number)[] | undefined,
  slots: Slots,
): Reading {
  const reading = readAny(source, listed, slots);
  const { length } = reading.symbols;
  const failure = {
    code: "symbol-mismatch",
    message: `the polynomial has ${plural(length, "symbol")}, and the number of ${slots.kind} is {0}`,
    help: `give one symbol for each of the ${slots.kind}; the option symbols may list some that the polynomial does not use`,
  };
  ensure(math.eq(slots.count, length), failure, slots.count);
  return reading;
}
