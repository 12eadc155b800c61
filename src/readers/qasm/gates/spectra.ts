import { finalState } from "../../../runtime/run/run.js";
import { math } from "../../../tracer/core/math.js";
import { Scope } from "../../../tracer/core/scope.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { Qubits } from "../../../tracer/variables/qubits.js";
import { QasmFrame, QasmTrace } from "../classical/frame.js";
import { emitControlled, type Application, type QasmGate, type Spectrum } from "./gate.js";

const TURN = 2 * Math.PI;

/** An eigenvalue this close to −1 is −1, whichever side of the branch cut rounding has put it on. */
const CUT_TOLERANCE = 1e-12;

/** Returns the equivalent phase in (−π, π]. */
export function principal(phase: number): number {
  return math.sub(phase, math.mul(TURN, math.ceil(math.div(math.sub(phase, Math.PI + CUT_TOLERANCE), TURN))));
}

/** Returns a one-qubit gate's matrix by columns, as `re, im`. That is √2 times its effect on half of a Bell pair. */
function matrixOf(gate: QasmGate, angles: readonly number[]): Float64Array {
  const body = new Scope("program").within(() => {
    const pair = Qubits.allocate(2, "pair");
    const [row, column] = pair;
    emitControlled("h", [], [column], []);
    emitControlled("x", [], [row], [[column, true]]);
    gate.apply({ angles, qubits: [row], controls: [], frame: new QasmFrame(new QasmTrace()) });
    return [pair.read()];
  });
  const state = finalState({ name: "matrix", body }, [], { backend: "interpreter", optimize: false });
  return state.map((part) => part / Math.SQRT1_2);
}

/** Writes a gate on one qubit as e^{iα}(cos ω − i sin ω n·σ), whose eigenvectors lie along ±n. */
export function spectrumOfMatrix(gate: QasmGate, { angles, qubits, controls }: Application): Spectrum | undefined {
  if (angles.some(isTraced)) return undefined;
  const [aRe, aIm, cRe, cIm, bRe, bIm, dRe, dIm] = matrixOf(gate, angles);
  const determinant = [aRe * dRe - aIm * dIm - bRe * cRe + bIm * cIm, aRe * dIm + aIm * dRe - bRe * cIm - bIm * cRe];
  const alpha = Math.atan2(determinant[1], determinant[0]) / 2;
  const [cos, sin] = [Math.cos(alpha), Math.sin(alpha)];
  const [x, y, z] = [cRe * sin - cIm * cos, cRe * cos + cIm * sin, aRe * sin - aIm * cos];
  const omega = Math.atan2(Math.hypot(x, y, z), aRe * cos + aIm * sin);
  const isDiagonal = x === 0 && y === 0;
  const [polar, azimuth] = [Math.atan2(Math.hypot(x, y), z), Math.atan2(y, x)];
  return {
    phases: isDiagonal ? [Math.atan2(aIm, aRe), Math.atan2(dIm, dRe)] : [alpha - omega, alpha + omega],
    apply: ([first, second]) => {
      if (!isDiagonal) emitControlled("u3", [-polar, 0, -azimuth], qubits, []);
      if (first !== 0) emitControlled("gphase", [first], [], controls);
      emitControlled("p", [math.sub(second, first)], qubits, controls);
      if (!isDiagonal) emitControlled("u3", [polar, azimuth, 0], qubits, []);
    },
  };
}

/** The spectrum of exp(−iθP/2), where P squares to the identity. */
export function spectrumOfRotation(gate: QasmGate, application: Application): Spectrum {
  const half = math.div(application.angles[0], 2);
  return {
    phases: [math.neg(half), half],
    apply: ([first, second]) => {
      emitControlled("gphase", [math.div(math.add(first, second), 2)], [], application.controls);
      gate.apply({ ...application, angles: [math.sub(second, first)] });
    },
  };
}

/** The spectrum of a gate whose angle is its only nonzero phase. */
export function spectrumOfPhase(gate: QasmGate, application: Application): Spectrum {
  return { phases: application.angles, apply: (angles) => gate.apply({ ...application, angles }) };
}
