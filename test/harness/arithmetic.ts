import { h, QuantumFloat } from "ketrace";
import { expect } from "vitest";
import { finalState } from "../../src/runtime/run/run.js";
import { flattenCall } from "../../src/tracer/flattening/flatten.js";
import { traceFunction } from "../../src/tracer/functions/traced-function.js";
import { toQubits } from "../../src/tracer/variables/register.js";

export const ADDERS = ["cuccaro", "gidney", "draper"] as const;

/** A meaning is the same for every adder, so under emulation one stands for all. */
export const addersFor = ({ emulate }) => (emulate ? ADDERS.slice(0, 1) : ADDERS);

export const SIGN_PAIRS = [false, true].flatMap((left) => [false, true].map((right) => [left, right]));

export const EMULATION = [{ emulate: true }, { emulate: false }];

/** A float of `size` qubits, the sign among them, that holds all its values at once. */
export function uniform(size, exponent, signed) {
  const variable = new QuantumFloat(signed ? size - 1 : size, exponent, { signed });
  h(variable);
  return variable;
}

export function valuesOf(size, exponent, signed) {
  return Array.from({ length: 2 ** size }, (_, index) => (index - (signed ? 2 ** (size - 1) : 0)) * 2 ** exponent);
}

/** The value that a float of this format holds after it has wrapped round. */
export function wrap(value, size, exponent, signed) {
  return Number((signed ? BigInt.asIntN : BigInt.asUintN)(size, BigInt(value / 2 ** exponent))) * 2 ** exponent;
}

/** The distribution is uniform on exactly these outcomes. */
export function expectUniform(distribution, outcomes, context?) {
  const listed = (all) => all.map(String).sort();
  const entries = [...distribution];
  expect(listed(entries.map(([outcome]) => outcome)), context).toEqual(listed(outcomes));
  expect(Math.max(...entries.map(([, weight]) => Math.abs(weight - 1 / outcomes.length))), context).toBeLessThan(1e-9);
}

/** Traces a body that returns all its live variables. Returns their amplitudes, as `re, im`, for arguments and options. */
export function stateOf(body, ...example) {
  const call = flattenCall(undefined, example, []);
  const { routine } = traceFunction("program", "state", (...args) => toQubits(body(...args), "the state"), call);
  return (args, options) => finalState(routine, args, options);
}

/** A uniform state that was only permuted has amplitudes that are real and not negative. */
export function expectNoPhase(state: Float64Array, context?) {
  const stray = state.reduce((worst, part, index) => Math.max(worst, index % 2 === 0 ? -part : Math.abs(part)), 0);
  expect(stray, context).toBeLessThan(1e-9);
}
