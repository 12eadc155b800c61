// Everything that `ketrace` exports besides the library, which is written on these names.

export {
  qCond,
  qCond as q_cond,
  qForiLoop,
  qForiLoop as q_fori_loop,
  qWhileLoop,
  qWhileLoop as q_while_loop,
} from "../tracer/control/control-flow.js";
export type { ControlOptions, ControlState } from "../tracer/quantum/controls.js";
export type { Decorator } from "../tracer/functions/decorators.js";
export { condition, conjugate, control, environment, invert } from "../tracer/quantum/environments.js";
export { gphase, h, p, rx, ry, rz, s, sdg, sx, sxdg, t, tdg, u3, x, y, z } from "../tracer/quantum/gates.js";
export { barrier, cp, crx, cry, crz, cx, cy, cz, mcp, mcx, mcz, rxx, ryy, rzz, swap } from "../tracer/quantum/gates.js";
export type { Gate, PairGate, PairRotation, Rotation } from "../tracer/quantum/gates.js";
export { debugPrint } from "../tracer/host/debug-print.js";
export { hostCall, type HostCallOptions } from "../tracer/host/host-call.js";
export { jaspify, makeJaspr, makeJaspr as make_jaspr, type Jaspify, type JaspifyOptions, type Jaspr } from "./jaspr.js";
export { jrange } from "../tracer/core/jrange.js";
export { math, type TracedMath } from "../tracer/core/math.js";
export { measure, measureBigInt, reset } from "../tracer/quantum/measure.js";
export type { OutcomeOf } from "../tracer/readout/outcomes.js";
export { qache } from "../tracer/functions/qache.js";
export type { Qubit, Qubits } from "../tracer/variables/qubits.js";
export type { QubitsLike, Register, UncomputeOptions } from "../tracer/variables/register.js";
export { RUS, type RusOptions } from "../tracer/functions/rus.js";
export { expectationValue, sample, terminalSampling, terminalSampling as terminal_sampling } from "./sampling.js";
export type { MeanOf, SampleOptions, TerminalSamplingOptions } from "./sampling.js";
export { multiMeasurement, type MeasurementOptions } from "../tracer/session/observe.js";
export { qSwitch, qSwitch as q_switch } from "../tracer/quantum/switch.js";
export { symbol, type SymbolValues } from "../tracer/session/symbol.js";
export type { AnyFunction, StaticArgsOption } from "../tracer/functions/traced-function.js";
export type { DirtinessOption } from "../tracer/variables/freshness.js";
export type { QuantumSession, SessionDrawOptions } from "../tracer/session/quantum-session.js";
export type { KetOptions, StatePlotOptions, Statevector } from "../tracer/session/statevector.js";
export { autoUncompute } from "../tracer/blocks/auto-uncompute.js";
export { customControl, customInversion } from "../tracer/blocks/custom-forms.js";
export { defineEnvironment, type EnvironmentRule, type Instruction } from "../tracer/blocks/define-environment.js";
export { gateWrap, type GateWrapOptions } from "../tracer/blocks/gate-wrap.js";
export type { BasisImage, BasisMap, BasisState, BlockMeaning } from "../tracer/blocks/meaning.js";

export { fromQasm, type QasmFunction, type QasmOptions, type QasmValue, type QasmWarning } from "./from-qasm.js";
export type { IncludeResolver } from "../readers/qasm/includes.js";
export { grad, type GradOptions, type Point, type PointLike } from "./grad.js";
export * from "./resources.js";
export * from "./simulators.js";

export type { ExportOptions } from "../runtime/export.js";
export type { RunOptions } from "../runtime/options.js";
export type { PictureOptions } from "../runtime/picture.js";
export { Distribution, type ChartOptions, type HistogramOptions } from "../runtime/results/distribution.js";
export { complex, type Complex, type ComplexLike } from "../support/complex.js";
export { KetraceError, type ErrorNote } from "../support/errors.js";
export { onWarning, type KetraceWarning } from "../support/warnings.js";
export type { Position } from "../support/location.js";
