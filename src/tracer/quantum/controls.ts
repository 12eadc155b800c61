import { repeatedQubit } from "../../ir/checks.js";
import type { Control } from "../../ir/program.js";
import { TRUE, type Operand } from "../../ir/values.js";
import { invalidArgument } from "../../support/arguments.js";
import { fromBitString } from "../../support/integers.js";
import { ensure, isInteger, math } from "../core/math.js";
import { isCertain } from "../core/scope.js";
import { classicalOperand, isTraced, requireScalar } from "../core/traced.js";
import { Qubit, Qubits } from "../variables/qubits.js";

/** The state that activates the controls: an integer whose bit i, or a string whose character i, is for qubit i. */
export type ControlState = number | bigint | boolean | string;

/** Which state of the controls turns a gate or block on. */
export interface ControlOptions {
  /** The state that activates the controls. It is all ones by default. */
  readonly ctrlState?: ControlState;
}

/** Up to this many controls are listed one by one, so that passes can see each. */
const MAX_LISTED = 64;

/** The state as a bigint with one bit for each of `size` controls, or as a boolean for them all. */
export function controlPattern(ctrlState: ControlState, size: number): bigint | boolean {
  const failure = {
    code: "invalid-control-state",
    help: "give one bit for each control, with qubit 0 first in a string",
  };
  if (typeof ctrlState === "string") {
    if (!/^[01]*$/.test(ctrlState)) throw invalidArgument("ctrlState", "a string of 0 and 1", ctrlState);
    const message = `ctrlState "${ctrlState}" does not fit {0} controls`;
    ensure(math.eq(size, ctrlState.length), { ...failure, message }, size);
    return fromBitString(ctrlState);
  }
  const type = requireScalar("ctrlState", ctrlState);
  if (type === "boolean") return ctrlState as boolean;
  const misfit = { ...failure, message: "ctrlState {0} does not fit {1} controls" };
  if (type === "number") ensure(isInteger(ctrlState as number), misfit, ctrlState, size);
  const pattern = math.toBigInt(ctrlState);
  ensure(math.eq(math.shr(pattern, math.toBigInt(size)), 0n), misfit, ctrlState, size);
  return pattern;
}

export function patternBit(pattern: bigint | boolean, index: number): boolean {
  if (requireScalar("ctrlState", pattern) === "boolean") return pattern as boolean;
  return math.eq(math.and(math.shr(pattern as bigint, BigInt(index)), 1n), 1n);
}

/** The operands for some controls, and the single qubits among them. Create it inside a statement. */
export interface PreparedControls {
  readonly qubits: readonly Qubit[];
  readonly operands: readonly Control[];
}

export function onOnes(qubits: readonly Qubit[]): PreparedControls {
  return { qubits, operands: qubits.map((qubit) => ({ qubits: qubit.read(), state: TRUE })) };
}

export function prepareControls(parts: readonly (Qubit | Qubits)[], ctrlState: ControlState = true): PreparedControls {
  const size = parts.reduce((sum: number, part) => math.add(sum, part instanceof Qubit ? 1 : part.size), 0);
  const pattern = controlPattern(ctrlState, size);
  if (isTraced(size) || size > MAX_LISTED) {
    return { qubits: [], operands: [{ qubits: Qubits.join(parts).read(), state: classicalOperand(pattern) }] };
  }
  const qubits = parts.flatMap((part) => (part instanceof Qubit ? [part] : [...part]));
  const stateOf = (index: number): Operand => classicalOperand(patternBit(pattern, index));
  return { qubits, operands: qubits.map((qubit, index) => ({ qubits: qubit.read(), state: stateOf(index) })) };
}

/** Refuses, by name, a repeated qubit that the trace can see. Other repeats are caught when the gate runs. */
export function requireDistinct(qubits: readonly Qubit[]): void {
  const repeated = qubits.find((qubit, index) => qubits.indexOf(qubit) !== index);
  if (repeated !== undefined && isCertain()) throw repeatedQubit(String(repeated));
}
