import { checkAngle } from "../../ir/checks.js";
import { GATES, type GateName } from "../../ir/gates.js";
import { controlOperands } from "../../ir/operands.js";
import { requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { currentLocation, withLocation } from "../../support/location.js";
import { plural } from "../../support/plural.js";
import { forEachIndex } from "../control/control-flow.js";
import { emit, statement } from "../core/emit.js";
import { ensure, math } from "../core/math.js";
import { currentScope, isCertain } from "../core/scope.js";
import { classicalOperand, isTraced, requireScalar, scalarTypeOf } from "../core/traced.js";
import { Qubit, type Qubits } from "../variables/qubits.js";
import { partsOf, toQubits, type QubitsLike } from "../variables/register.js";
import { onOnes, prepareControls, requireDistinct, type ControlOptions, type PreparedControls } from "./controls.js";

/** Emits one gate. Call it inside a statement. */
export function emitGate(
  gate: GateName,
  angles: readonly number[],
  targets: readonly Qubit[],
  controls: PreparedControls,
): void {
  for (const angle of angles) {
    requireScalar(`an angle of ${gate}`, angle, "number");
    if (!isTraced(angle) && isCertain()) checkAngle(angle);
  }
  requireDistinct([...controls.qubits, ...targets]);
  const operands = [
    ...angles.map(classicalOperand),
    ...targets.map((target) => target.read()),
    ...controlOperands(controls.operands),
  ];
  emit("gate", operands, { gate });
}

/** One call by the user is one statement, and its ops share one capture of the stack. */
function instruction(body: () => void): void {
  withLocation(currentLocation(), () => statement(body));
}

/** Calls `apply` with the first qubit of each operand, then the second, and so on. A single qubit goes with them all. */
function broadcast(name: string, operands: readonly QubitsLike[], apply: (qubits: Qubit[]) => void): void {
  const lists = operands.map((operand) =>
    operand instanceof Qubit ? operand : toQubits(operand, `an operand of ${name}`),
  );
  const sizes = lists.flatMap((list) => (list instanceof Qubit ? [] : [list.size]));
  const indexIn = ({ size }: Qubits, index: number): number =>
    sizes.length === 1 ? index : math.select(math.eq(size, 1), 0, index);
  forEachIndex(commonSize(name, sizes), (index) =>
    apply(lists.map((list) => (list instanceof Qubit ? list : list.at(indexIn(list, index))))),
  );
}

/** Returns the size that the operands share. One of size 1 fits any other. */
function commonSize(name: string, sizes: readonly number[]): number {
  if (sizes.length < 2) return sizes[0] ?? 1;
  const count = sizes.reduce((longest, size) => math.select(math.eq(size, 1), longest, size));
  const message = `${name} is given {0} qubits and {1}`;
  const failure = { code: "size-mismatch", message, help: "pass registers of one size, or single qubits" };
  for (const size of sizes) ensure(math.or(math.eq(size, 1), math.eq(size, count)), failure, size, count);
  return count;
}

function wrongArity(name: string, parameters: readonly string[], args: ArrayLike<unknown>): KetraceError {
  const summary = `${name} takes ${plural(parameters.length, "argument")}, not ${args.length}`;
  return new KetraceError("invalid-argument", summary, { help: `call ${name}(${parameters.join(", ")})` });
}

/** JavaScript would ignore `b` in `reset(a, b)`. The index that `forEach` and `map` add is allowed. */
export function refuseExtraOperands(name: string, parameters: readonly string[], args: ArrayLike<unknown>): void {
  if (args.length > parameters.length && scalarTypeOf(args[parameters.length]) !== "number")
    throw wrongArity(name, parameters, args);
}

/** Returns the function that takes a gate's angles, then `controls` controls, then its targets. */
export function defineGate(
  name: string,
  gate: GateName,
  controls: number = 0,
): (...args: (number | QubitsLike)[]) => void {
  const { angles, targets } = GATES[gate];
  const parameters = [
    ...Array<string>(angles).fill("angle"),
    ...Array<string>(controls).fill("control"),
    ...Array<string>(targets).fill("target"),
  ];
  const arity = parameters.length;
  return (...args) => {
    // `x(register, 0)` looks like an index, but would flip every qubit.
    const isIndexed = args.length === arity + 1 && !(args[arity - 1] instanceof Qubit);
    if (args.length < arity || isIndexed) throw wrongArity(name, parameters, args);
    refuseExtraOperands(name, parameters, args);
    instruction(() =>
      broadcast(name, args.slice(angles, arity) as QubitsLike[], (qubits) =>
        emitGate(gate, args.slice(0, angles) as number[], qubits.slice(controls), onOnes(qubits.slice(0, controls))),
      ),
    );
  };
}

/** A one-qubit gate. Given a register or an array, it is applied to each qubit in turn. */
export type Gate = (target: QubitsLike) => void;
/** A gate with an angle, applied to each qubit of its target. */
export type Rotation = (angle: number, target: QubitsLike) => void;
/** A two-qubit gate. Registers of equal size are paired qubit by qubit, and a single qubit is paired with each. */
export type PairGate = (first: QubitsLike, second: QubitsLike) => void;
/** A gate with an angle, applied to pairs as a `PairGate` is. */
export type PairRotation = (angle: number, first: QubitsLike, second: QubitsLike) => void;

/** The Hadamard gate. */
export const h: Gate = defineGate("h", "h");
/** Pauli X. */
export const x: Gate = defineGate("x", "x");
/** Pauli Y. */
export const y: Gate = defineGate("y", "y");
/** Pauli Z. */
export const z: Gate = defineGate("z", "z");
/** P(π/2). */
export const s: Gate = defineGate("s", "s");
/** P(−π/2). */
export const sdg: Gate = defineGate("sdg", "sdg");
/** P(π/4). */
export const t: Gate = defineGate("t", "t");
/** P(−π/4). */
export const tdg: Gate = defineGate("tdg", "tdg");
/** The square root of X. */
export const sx: Gate = defineGate("sx", "sx");
/** The adjoint of `sx`. */
export const sxdg: Gate = defineGate("sxdg", "sxdg");
/** diag(1, e^{iθ}). */
export const p: Rotation = defineGate("p", "p");
/** exp(−iθX/2). */
export const rx: Rotation = defineGate("rx", "rx");
/** exp(−iθY/2). */
export const ry: Rotation = defineGate("ry", "ry");
/** exp(−iθZ/2). */
export const rz: Rotation = defineGate("rz", "rz");
/** The general one-qubit gate [[cos, −e^{iλ} sin], [e^{iφ} sin, e^{i(φ+λ)} cos]], with the sine and cosine of θ/2. */
export const u3: (theta: number, phi: number, lambda: number, target: QubitsLike) => void = defineGate("u3", "u3");
/** X on the second qubit where the first is 1. */
export const cx: PairGate = defineGate("cx", "x", 1);
/** Y on the second qubit where the first is 1. */
export const cy: PairGate = defineGate("cy", "y", 1);
/** Z on the second qubit where the first is 1. */
export const cz: PairGate = defineGate("cz", "z", 1);
/** Exchanges two qubits. */
export const swap: PairGate = defineGate("swap", "swap");
/** P on the second qubit where the first is 1. */
export const cp: PairRotation = defineGate("cp", "p", 1);
/** RX on the second qubit where the first is 1. */
export const crx: PairRotation = defineGate("crx", "rx", 1);
/** RY on the second qubit where the first is 1. */
export const cry: PairRotation = defineGate("cry", "ry", 1);
/** RZ on the second qubit where the first is 1. */
export const crz: PairRotation = defineGate("crz", "rz", 1);
/** exp(−iθ X⊗X/2). */
export const rxx: PairRotation = defineGate("rxx", "rxx");
/** exp(−iθ Y⊗Y/2). */
export const ryy: PairRotation = defineGate("ryy", "ryy");
/** exp(−iθ Z⊗Z/2). */
export const rzz: PairRotation = defineGate("rzz", "rzz");

/** Multiplies the state by e^{iθ}, which a `control` block makes visible. */
export function gphase(angle: number): void {
  if (currentScope() === undefined) {
    throw new KetraceError("bare-global-phase", "outside any trace or block, gphase belongs to no variable", {
      help: "call it inside a control block, a qache function or another trace",
    });
  }
  emitGate("gphase", [angle], [], onOnes([]));
}

/** Applies X to the target where the controls are in `ctrlState`. */
export function mcx(controls: QubitsLike, target: QubitsLike, options: ControlOptions = {}): void {
  requireOptions("mcx", options, ["ctrlState"]);
  instruction(() => {
    const prepared = prepareControls(partsOf(controls, "the controls of mcx"), options.ctrlState);
    broadcast("mcx", [target], (qubits) => emitGate("x", [], qubits, prepared));
  });
}

function phaseOnOnes(name: string, gate: GateName, angles: readonly number[], target: QubitsLike): void {
  instruction(() => {
    const qubits = toQubits(target, `the qubits of ${name}`);
    emitGate(gate, angles, [qubits.at(-1)], prepareControls([qubits.slice(0, -1)]));
  });
}

/** Applies the phase −1 where all the qubits are 1. */
export function mcz(qubits: QubitsLike): void {
  refuseExtraOperands("mcz", ["qubits"], arguments);
  phaseOnOnes("mcz", "z", [], qubits);
}

/** Applies the phase e^{iθ} where all the qubits are 1. */
export function mcp(angle: number, qubits: QubitsLike): void {
  refuseExtraOperands("mcp", ["angle", "qubits"], arguments);
  phaseOnOnes("mcp", "p", [angle], qubits);
}

/** Keeps the passes from combining gates across it. */
export function barrier(...qubits: QubitsLike[]): void {
  instruction(() => {
    const operands = partsOf(qubits, "an operand of barrier").map((part) => part.read());
    emit("barrier", operands, {});
  });
}
