// The public names that the tracer defines.

export {
  qCond,
  qCond as q_cond,
  qForiLoop,
  qForiLoop as q_fori_loop,
  qWhileLoop,
  qWhileLoop as q_while_loop,
} from "./control-flow.js";
export type { ControlOptions, ControlState } from "./controls.js";
export type { Decorator } from "./decorators.js";
export { conjugate, control, invert } from "./environments.js";
export { gphase, h, p, rx, ry, rz, s, sdg, sx, sxdg, t, tdg, u3, x, y, z } from "./gates.js";
export { barrier, cp, crx, cry, crz, cx, cy, cz, mcp, mcx, mcz, rxx, ryy, rzz, swap } from "./gates.js";
export type { Gate, PairGate, PairRotation, Rotation } from "./gates.js";
export { jaspify, makeJaspr, makeJaspr as make_jaspr, type Jaspify, type JaspifyOptions, type Jaspr } from "./jaspr.js";
export { jrange } from "./jrange.js";
export { math, type TracedMath } from "./math.js";
export { measure, measureBigInt, reset } from "./measure.js";
export type { OutcomeOf } from "./outcomes.js";
export { qache } from "./qache.js";
export type { Qubit, Qubits } from "./qubits.js";
export type { QubitsLike, Register } from "./register.js";
export { RUS, type RusOptions } from "./rus.js";
export { expectationValue, sample, terminalSampling, terminalSampling as terminal_sampling } from "./sampling.js";
export type { MeanOf, SampleOptions, TerminalSamplingOptions } from "./sampling.js";
export { multiMeasurement, type MeasurementOptions } from "./observe.js";
export { qSwitch, qSwitch as q_switch } from "./switch.js";
export { symbol, type SymbolValues } from "./symbol.js";
export type { AnyFunction, StaticArgsOption } from "./traced-function.js";
export type { DirtinessOption } from "./freshness.js";
export type { QuantumSession, SessionDrawOptions } from "./quantum-session.js";
export type { KetOptions, StatePlotOptions, Statevector } from "./statevector.js";
