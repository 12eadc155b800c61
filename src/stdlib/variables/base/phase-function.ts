import { checkAngle } from "../../../ir/checks.js";
import { requireFunction } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { statement } from "../../../tracer/core/scope.js";
import { isTraced, requireScalar } from "../../../tracer/core/traced.js";
import { qSwitch } from "../../../tracer/functions/switch.js";
import { applyTraced } from "../../../tracer/functions/traced-function.js";
import { gphase } from "../../../tracer/quantum/gates.js";
import { qubitsOf, type Register } from "../../../tracer/variables/register.js";
import { applyDiagonal } from "../../state-preparation/multiplexed.js";

/** The circuit then has some 2^25 gates. */
const MAX_QUBITS = 24;

export function applyPhaseFunction<Label>(variable: Register<Label>, phaseOf: (label: Label) => number): void {
  requireFunction("the argument of appPhaseFunction", phaseOf);
  const qubits = qubitsOf(variable);
  const phaseAt = (index: number): number => {
    const label = variable.decoder(index);
    const phase = isTraced(label) ? (applyTraced(phaseOf, undefined, [label]) as number) : phaseOf(label);
    requireScalar("the result of a phase function", phase, "number");
    if (!isTraced(phase)) checkAngle(phase);
    return phase;
  };
  // The labels cannot be listed before the size is known, so the function is traced on a run-time one.
  if (isTraced(qubits.size)) return qSwitch(qubits, (index) => gphase(phaseAt(index)));
  if (qubits.size > MAX_QUBITS) {
    throw new KetraceError("state-too-large", `a phase function on ${qubits.size} qubits has too many values to list`, {
      help: `use at most ${MAX_QUBITS} qubits, or a phase polynomial`,
    });
  }
  const phases = Array.from({ length: 2 ** qubits.size }, (_, index) => phaseAt(index));
  statement(() => applyDiagonal(qubits, phases));
}
