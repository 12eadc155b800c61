import { callUserFunction, isTraced, requireFunction, requireScalar, statement } from "../../../api/define-types.js";
import { gphase, KetraceError, qSwitch, type Register } from "../../../api/index.js";
import { qubitsOf } from "../../arguments.js";
import { applyDiagonal } from "../../state-preparation/multiplexed.js";

/** At this size the circuit has about 2^25 gates. */
const MAX_QUBITS = 24;

export function applyPhaseFunction<Label>(variable: Register<Label>, phaseOf: (label: Label) => number): void {
  requireFunction("the argument of appPhaseFunction", phaseOf);
  const qubits = qubitsOf(variable);
  const phaseAt = (index: number): number => {
    const label = variable.decoder(index);
    const phase = isTraced(label) ? callUserFunction(phaseOf, [label]) : phaseOf(label);
    requireScalar("the result of a phase function", phase, "number");
    if (isTraced(phase) || Number.isFinite(phase)) return phase;
    throw new KetraceError("invalid-angle", `the phase function returns ${phase}`, {
      help: "return a finite angle; look for a division by zero or a function outside its domain",
    });
  };
  // The labels cannot be listed before the size is known, so the function is traced on a run-time label.
  if (isTraced(qubits.size)) return qSwitch(qubits, (index) => gphase(phaseAt(index)));
  if (qubits.size > MAX_QUBITS) {
    throw new KetraceError("state-too-large", `a phase function on ${qubits.size} qubits has too many values to list`, {
      help: `use at most ${MAX_QUBITS} qubits, or a phase polynomial`,
    });
  }
  const phases = Array.from({ length: 2 ** qubits.size }, (_, index) => phaseAt(index));
  statement(() => applyDiagonal(qubits, phases));
}
