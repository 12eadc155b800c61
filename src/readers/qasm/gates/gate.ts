import type { GateName } from "../../../ir/gates.js";
import { FALSE, TRUE } from "../../../ir/values.js";
import type { Location } from "../../../support/location.js";
import { emitGate } from "../../../tracer/quantum/gates.js";
import type { Qubit } from "../../../tracer/variables/qubits.js";
import type { QasmFrame } from "../classical/frame.js";

/** Control qubits, each with the state on which it acts. */
type ControlList = readonly (readonly [Qubit, boolean])[];

/** One use of a gate, on single qubits. */
export interface Application {
  readonly angles: readonly number[];
  readonly qubits: readonly Qubit[];
  readonly controls: ControlList;
  readonly frame: QasmFrame;
}

/** A gate's eigenvalues as phases, and a function that applies the gate with the same eigenspaces and other phases. */
export interface Spectrum {
  readonly phases: readonly number[];
  readonly apply: (phases: readonly number[]) => void;
}

/** A library gate, a defined one, or either under modifiers. */
export interface QasmGate {
  readonly angles: number;
  readonly qubits: number;
  readonly apply: (application: Application) => void;
  /** It is absent, or returns undefined, if no fractional power can be computed. */
  readonly spectrum?: (application: Application) => Spectrum | undefined;
  /** A power of it that is the identity. */
  readonly period?: number;
  /** Whether applying it twice is applying it with twice the angle. */
  readonly isRotation?: boolean;
  /** Whether a file may define its own gate of this name. */
  readonly isReplaceable?: boolean;
  readonly isOpaque?: boolean;
  /** A defined gate has its location and the counts from its body's `CodeSummary`. */
  readonly at?: Location;
  readonly expanded?: number;
  readonly traced?: number;
  readonly depth?: number;
}

export function emitControlled(
  gate: GateName,
  angles: readonly number[],
  targets: readonly Qubit[],
  controls: ControlList,
): void {
  emitGate(gate, angles, targets, {
    qubits: controls.map(([qubit]) => qubit),
    operands: controls.map(([qubit, state]) => ({ qubits: qubit.read(), state: state ? TRUE : FALSE })),
  });
}
