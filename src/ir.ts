// The entry point `ketrace/ir`: the IR as data, for those who write passes.

export { createOp, gateOp, verify, type GateOpOptions } from "./ir/authoring/checked.js";
export { print } from "./ir/text/checked-print.js";
export { edit, type Draft, type EditOptions } from "./ir/authoring/edit.js";
export type { GateName } from "./ir/gates.js";
export { gateParts, type GateParts } from "./ir/operands.js";
export type { OperatorName } from "./ir/operators.js";
export { parse, type ParseOptions } from "./ir/text/parse.js";
export type { PrintOptions } from "./ir/text/print.js";
export type {
  Attributes,
  Control,
  Facts,
  HostFunction,
  Meaning,
  Op,
  OpName,
  OpOf,
  Program,
  Region,
  Routine,
  StateEdge,
} from "./ir/program.js";
export { constant, isConstant, type Constant, type Operand, type Type, type Value } from "./ir/values.js";
export type { Datum, Scalar, Tape } from "./ir/values.js";
export { forEachOp, routinesOf } from "./ir/walk.js";

export { cancelGates } from "./passes/optimization/cancel-gates.js";
export { decomposeGates } from "./passes/synthesis/decompose-gates.js";
export { foldConstants } from "./passes/optimization/fold-constants.js";
export { fuseGates } from "./passes/optimization/fuse-gates.js";
export { inlineCalls } from "./passes/optimization/inline-calls.js";
export { joinMeasurements } from "./passes/optimization/join-measurements.js";
export { lowerControl } from "./passes/lowering/lower-control.js";
export { lowerInverseCalls } from "./passes/lowering/lower-inverse-calls.js";
export { lowerInversion } from "./passes/lowering/lower-inversion.js";
export { lowerUncomputation } from "./passes/uncomputation/lower-uncomputation.js";
export { mergeCalls } from "./passes/optimization/merge-calls.js";
export type { Pass, PassContext } from "./passes/core/pass.js";
export { removeDeadCode } from "./passes/optimization/remove-dead-code.js";
export { removeProvedChecks } from "./passes/optimization/remove-proved-checks.js";
export { shareSubexpressions } from "./passes/optimization/share-subexpressions.js";
export { definePass } from "./passes/core/user-pass.js";

export type { Counterexample, Equivalence } from "./runtime/verification/equivalence.js";
export type { QubitState } from "./runtime/verification/observation.js";
export type { Location } from "./support/location.js";
export { checkEquivalent, type EquivalenceOptions } from "./api/check-equivalent.js";
export { toJaspr } from "./api/to-jaspr.js";
