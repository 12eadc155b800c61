"use ketrace";

import {
  invalidArgument,
  isTraced,
  isTracing,
  requireDistinct,
  requireOptions,
  requireScalar,
  statement,
  toQubits,
} from "../../api/define-types.js";
import { control, gphase, mcp, rx, ry, rz, type Qubit, type QubitsLike } from "../../api/index.js";
import { onlyQubitOf, repeatedOperand } from "../arguments.js";
import { QuantumArray, type SomeVariable } from "../variables/collections/quantum-array.js";
import { registerOperand } from "../variables/numeric/operands.js";
import { expandOverBits } from "./expand.js";
import { monomial, scale, sum } from "./polynomial.js";
import { readPolynomial, type PolynomialLike } from "./read.js";

/** The options of `appPhasePolynomial` and `appSbPhasePolynomial`. */
export interface PhasePolynomialOptions {
  /** The symbols, or their names, in the order of what they stand for. By default, alphabetical order. */
  readonly symbols?: readonly (string | number)[];
  /** Multiplies the polynomial. It may be a symbol or a run-time value, and is 1 by default. */
  readonly t?: number;
}

/** The options of `polynomialPauliRotations`. */
export interface PauliRotationsOptions {
  /** The axis, "Y" by default. */
  readonly basis?: "X" | "Y" | "Z" | "x" | "y" | "z";
}

const ROTATIONS = new Map(Object.entries({ X: rx, Y: ry, Z: rz }));

/** Fails if a qubit is passed twice, even if no term uses both. It also puts a global phase in their session. */
function requireDistinctQubits(operands: QubitsLike): void {
  const qubits = toQubits(operands, "an operand");
  requireDistinct(qubits);
  // Outside any trace that check would fail only at the next run, which would make the session unusable.
  if (isTracing()) return;
  const seen = new Set<Qubit>();
  for (const qubit of qubits) {
    if (seen.has(qubit)) throw repeatedOperand(String(qubit));
    seen.add(qubit);
  }
}

function phaseOnOnes(angle: number, bits: Qubit[]): void {
  if (bits.length === 0) gphase(angle);
  else mcp(angle, bits);
}

function factorOf(name: string, options: PhasePolynomialOptions): number {
  requireOptions(name, options, ["symbols", "t"]);
  const { t = 1 } = options;
  requireScalar("t", t, "number");
  return t;
}

/** Multiplies each basis state by e^{itP}, where P has one symbol, 0 or 1, for each qubit of the variables. */
export function appSbPhasePolynomial(
  variables: QubitsLike,
  polynomial: PolynomialLike,
  options: PhasePolynomialOptions = {},
): void {
  const t = factorOf("appSbPhasePolynomial", options);
  statement(() => {
    const qubits = toQubits(variables, "the first argument of appSbPhasePolynomial");
    const reading = readPolynomial(polynomial, { listed: options.symbols, count: qubits.size, kind: "qubits" });
    const positions = new Map(reading.symbols.map((symbol, position) => [symbol, position]));
    requireDistinctQubits(qubits);
    for (const { coefficient, powers } of scale(reading.polynomial, t)) {
      const bits = [...powers.keys()].map((symbol) => qubits.at(positions.get(symbol)!));
      phaseOnOnes(coefficient, bits);
    }
  });
}

function elementsOf(array: QuantumArray<SomeVariable>, indices: readonly number[]): SomeVariable[] {
  if (indices.length === array.shape.length) return [array.get(...indices)];
  const length = array.shape[indices.length];
  if (isTraced(length)) throw invalidArgument("an array under a polynomial", "of a fixed shape", array);
  return Array.from({ length }, (_, index) => elementsOf(array, [...indices, index])).flat();
}

/**
 * Multiplies each basis state by e^{itP}, where P has one symbol for the value of each variable, or of each element of
 * a `QuantumArray`. Qubits that are not a `QuantumFloat` count as an unsigned integer.
 */
export function appPhasePolynomial(
  variables: QubitsLike,
  polynomial: PolynomialLike,
  options: PhasePolynomialOptions = {},
): void {
  const t = factorOf("appPhasePolynomial", options);
  const subject = "a variable of appPhasePolynomial";
  statement(() => {
    const listed: readonly QubitsLike[] = Array.isArray(variables) ? variables : [variables];
    const registers = listed
      .flatMap((part) => (part instanceof QuantumArray ? elementsOf(part, []) : [part]))
      .map((part) => registerOperand(subject, part));
    const reading = readPolynomial(polynomial, { listed: options.symbols, count: registers.length, kind: "variables" });
    // Under a traced branch a wrong count fails only when that path runs.
    if (reading.symbols.length !== registers.length) return;
    requireDistinctQubits(variables);
    const bindings = registers.map((register, position) => ({ ...register, symbol: reading.symbols[position] }));
    expandOverBits(scale(reading.polynomial, t), bindings, phaseOnOnes);
  });
}

/** Rotates `target` by p(x) = Σ coeffs[k]·x^k, where x is the value of `state`. */
export function polynomialPauliRotations(
  state: QubitsLike,
  target: QubitsLike,
  coeffs: ArrayLike<number>,
  options: PauliRotationsOptions = {},
): void {
  requireOptions("polynomialPauliRotations", options, ["basis"]);
  const { basis = "Y" } = options;
  const rotate = typeof basis === "string" ? ROTATIONS.get(basis.toUpperCase()) : undefined;
  if (rotate === undefined) throw invalidArgument("basis", '"X", "Y" or "Z"', basis);
  if (isTraced(coeffs) || !(Array.isArray(coeffs) || ArrayBuffer.isView(coeffs)))
    throw invalidArgument("the coefficients", "an array of numbers, of a fixed length", coeffs);
  const coefficients = Array.from(coeffs as ArrayLike<number>);
  for (const coefficient of coefficients) requireScalar("a coefficient", coefficient, "number");

  statement(() => {
    const register = registerOperand("the state of polynomialPauliRotations", state);
    const qubit = onlyQubitOf("the target of polynomialPauliRotations", target);
    requireDistinctQubits([state, target]);
    const polynomial = sum(coefficients.map((coefficient, power) => monomial("x", power, coefficient)));
    expandOverBits(polynomial, [{ ...register, symbol: "x" }], (angle, bits) => {
      control(bits, () => rotate(angle, qubit));
    });
  });
}
