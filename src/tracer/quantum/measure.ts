import { checkNumberWidth } from "../../ir/checks.js";
import type { ScalarType } from "../../ir/values.js";
import { emit, evaluateResults, requireRunnable, statement } from "../core/emit.js";
import { checkCallers } from "../core/rewrite-check.js";
import { currentScope, isCertain, isTracing } from "../core/scope.js";
import { isTraced, traced } from "../core/traced.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { partsOf, Register, toQubits, type QubitsLike } from "../variables/register.js";
import { refuseExtraOperands } from "./gates.js";

function measureAs<Outcome>(type: ScalarType, target: () => Qubit | Qubits): Outcome {
  // Under an environment that forbids measuring, `emit` has the better error.
  if (currentScope()?.unitary === undefined) requireRunnable("a measurement's outcome");
  const results = statement(() => {
    const qubits = target();
    if (type === "number" && qubits instanceof Qubits && !isTraced(qubits.size) && isCertain())
      checkNumberWidth(qubits.size);
    const operand = qubits.read();
    if (!isTracing()) for (const session of currentScope()!.root.touched) session.current.requireNoSymbols();
    return emit("measure", [operand], { types: [type] });
  });
  if (isTracing()) return traced(results[0]);
  return evaluateResults(results)[0] as Outcome;
}

/** Measures a qubit. Outside any trace this runs the session so far, and later results are conditional on it. */
export function measure(qubit: Qubit): boolean;
/** Returns a boolean for a `QuantumBool`, the value of a `QuantumFloat`, and the integer of any other variable. */
export function measure<Measured>(variable: Register<unknown, Measured>): Measured;
/** Returns the integer whose bit i is qubit i. Past 53 qubits, use `measureBigInt`. */
export function measure(qubits: Qubits | readonly QubitsLike[]): number;
export function measure(target: QubitsLike): unknown {
  refuseExtraOperands("measure", ["qubits"], arguments);
  checkCallers(measure, "traced");
  if (target instanceof Qubit) return measureAs("boolean", () => target);
  const index = measureAs<number>("number", () => toQubits(target, "the operand of measure"));
  return target instanceof Register ? target.measuredValue(index) : index;
}

/** Measures any number of qubits, and returns the unsigned integer whose bit i is qubit i. */
export function measureBigInt(target: QubitsLike): bigint {
  refuseExtraOperands("measureBigInt", ["qubits"], arguments);
  checkCallers(measureBigInt, "traced");
  return measureAs("bigint", () => toQubits(target, "the operand of measureBigInt"));
}

/** Puts qubits in |0⟩. What they were entangled with collapses, as if they had been measured. */
export function reset(target: QubitsLike): void {
  refuseExtraOperands("reset", ["qubits"], arguments);
  statement(() => {
    const operands = partsOf(target, "the operand of reset").map((part) => part.read());
    emit("reset", operands, {});
  });
}
