import { qForiLoop } from "../../../tracer/control/control-flow.js";
import { ensure, isInteger, math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { invert } from "../../../tracer/quantum/environments.js";
import type { QasmExpression } from "../classical/expression.js";
import type { Application, QasmGate, Spectrum } from "./gate.js";
import { principal } from "./spectra.js";

/** Returns the gate with one more leading control for each of `states`. */
export function controlled(gate: QasmGate, states: readonly boolean[]): QasmGate {
  const inner = (application: Application): Application => ({
    angles: application.angles,
    frame: application.frame,
    qubits: application.qubits.slice(states.length),
    controls: [...application.controls, ...states.map((state, index) => [application.qubits[index], state] as const)],
  });
  return {
    ...gate,
    qubits: gate.qubits + states.length,
    apply: (application) => gate.apply(inner(application)),
    spectrum: (application) => gate.spectrum?.(inner(application)),
  };
}

function mapPhases(spectrum: Spectrum | undefined, map: (phase: number) => number): Spectrum | undefined {
  return spectrum && { ...spectrum, phases: spectrum.phases.map(map) };
}

export function inverse(gate: QasmGate): QasmGate {
  return {
    ...gate,
    apply: (application) => invert(() => gate.apply(application)),
    spectrum: (application) => mapPhases(gate.spectrum?.(application), (phase) => math.neg(phase)),
  };
}

function repeat(gate: QasmGate, application: Application, count: number): void {
  const { angles, frame } = application;
  if (gate.isRotation) return gate.apply({ ...application, angles: [math.mul(angles[0], count)] });
  const reduced = gate.period === undefined ? count : math.mod(count, gate.period);
  const forward = (): void => {
    if (reduced === 1 || reduced === -1) gate.apply(application);
    else qForiLoop(0, math.abs(reduced), () => gate.apply(application));
  };
  frame.branch(math.lt(reduced, 0), [], () => invert(forward), forward);
}

const FRACTION = {
  code: "qasm-unsupported",
  message: "the power {0} of this gate is not supported",
  help: "a fractional power needs a library gate, or a defined gate on one qubit whose angles are constants",
};

/** The principal power, which takes the phase of each eigenvalue in (−π, π]. The exponent is an integer or a float. */
export function power(gate: QasmGate, exponent: QasmExpression): QasmGate {
  const raised = (application: Application, value: number): Spectrum | undefined =>
    mapPhases(gate.spectrum?.(application), (phase) => math.mul(principal(phase), value));
  const evaluate = ({ frame }: Application): number => {
    const [value] = exponent.evaluate(frame);
    const isPeriodic = exponent.type.kind === "int" && gate.period !== undefined;
    return math.toNumber(isPeriodic ? math.mod(math.toBigInt(value), BigInt(gate.period)) : value);
  };
  return {
    ...gate,
    period: undefined,
    isRotation: false,
    // Where the sign may be known only at run time, both the gate and its inverse are traced.
    traced: exponent.constant ? gate.traced : 2 * (gate.traced || 1),
    apply: (application) => {
      const value = evaluate(application);
      if (exponent.type.kind !== "int" && (isTraced(value) || !Number.isInteger(value))) {
        const spectrum = raised(application, value);
        if (spectrum !== undefined) return spectrum.apply(spectrum.phases);
        ensure(isInteger(value), FRACTION, value);
      }
      repeat(gate, application, value);
    },
    spectrum: (application) => raised(application, evaluate(application)),
  };
}
