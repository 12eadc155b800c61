import { describe, invalidArgument, requireOptions } from "../../support/arguments.js";
import { currentLocation } from "../../support/location.js";
import { attributesAreValid } from "../attributes.js";
import { createOp as createTrustedOp, invalidIr } from "../builder.js";
import type { GateName } from "../gates.js";
import type { Attributes, Op, OpName, OpOf, Program, Region } from "../program.js";
import { constant, isScalarType, TRUE, TYPES, type Operand, type Scalar } from "../values.js";
import { verify as verifyTrusted } from "../verify.js";
import { requireShape } from "./shape.js";

// The public forms of the IR's functions. They validate arguments that the compiler's own callers never get wrong.

/** Throws a `KetraceError` unless the program is well formed: types, scopes, the state chain and declarations. */
export function verify(program: Program): void {
  requireShape(program);
  verifyTrusted(program);
}

function toOperand(operand: Operand | Scalar): Operand {
  if (isScalarType(typeof operand)) return constant(operand as Scalar);
  if (TYPES.includes((operand as Operand | undefined)?.type as never)) return operand as Operand;
  throw invalidArgument("an operand", "a value of the IR, a number, a boolean or a bigint", operand);
}

function toOperands(subject: string, operands: readonly (Operand | Scalar)[]): Operand[] {
  if (!Array.isArray(operands)) throw invalidArgument(subject, "an array", operands);
  return operands.map(toOperand);
}

/** Creates a well-typed op with fresh results. A plain number, boolean or bigint operand becomes a constant. */
export function createOp<Name extends OpName>(
  name: Name,
  operands: readonly (Operand | Scalar)[],
  attributes: Attributes[Name] = {} as Attributes[Name],
  regions: readonly Region[] = [],
): OpOf<Name> {
  if (!attributesAreValid({ name, attributes: attributes ?? {} } as Op)) {
    const summary = `${describe(name)} is not an op, or has the wrong attributes`;
    throw invalidIr(summary, undefined, "docs/ir.md lists the ops and the gates");
  }
  const given = toOperands("the operands", operands);
  return createTrustedOp(name, given, attributes ?? {}, regions, currentLocation()) as OpOf<Name>;
}

/** A gate's operands besides its targets. */
export interface GateOpOptions {
  readonly angles?: readonly (Operand | number)[];
  /** A bare qubit is a control on |1⟩. */
  readonly controls?: readonly (Operand | { readonly qubits: Operand; readonly state: Operand | Scalar })[];
}

/**
 * Creates a `gate` op, such as `gateOp("x", [target], { controls: [control] })` for CX. It also accepts the controls
 * that `gateParts` returns.
 */
export function gateOp(gate: GateName, targets: readonly Operand[], options: GateOpOptions = {}): OpOf<"gate"> {
  requireOptions("gateOp", options, ["angles", "controls"]);
  const { angles = [], controls = [] } = options;
  if (!Array.isArray(controls)) throw invalidArgument("the controls", "an array", controls);
  const pairs = controls.flatMap((control) => (control?.qubits ? [control.qubits, control.state] : [control, TRUE]));
  return createOp("gate", [...toOperands("the angles", angles), ...toOperands("the targets", targets), ...pairs], {
    gate,
  });
}
