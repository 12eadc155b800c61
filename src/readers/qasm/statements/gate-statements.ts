import { KetraceError } from "../../../support/errors.js";
import { emit } from "../../../tracer/core/scope.js";
import { cached } from "../../../tracer/functions/qache.js";
import { requireDistinct } from "../../../tracer/quantum/controls.js";
import { control } from "../../../tracer/quantum/environments.js";
import type { Qubit } from "../../../tracer/variables/qubits.js";
import { asFloat, asInteger, integerView } from "../classical/conversions.js";
import type { Expression } from "../classical/expression.js";
import { Frame, Trace, type Action, type QubitName } from "../classical/frame.js";
import { FLOAT } from "../classical/types.js";
import { flag, redeclared, undeclared, type Context } from "../expressions/context.js";
import { LIMITS, overLimit, requireArity, requireAtMost, typeError, unsupported } from "../syntax/errors.js";
import { checkSequence } from "./control-flow.js";
import type * as Syntax from "../syntax/tree.js";
import type { Gate } from "../gates/gate.js";
import { libraries } from "../gates/libraries.js";
import { controlled, inverse, power } from "../gates/modifiers.js";
import { broadcast, checkOperand, requireSize, type Operand } from "../expressions/operands.js";
import { spectrumOfMatrix } from "../gates/spectra.js";

/** A defined gate of more statements than this is traced once and called, so that a trace stays near the file's size. */
const MAX_INLINED = 256;

/** The tracer keeps a wider broadcast as a loop. */
const MAX_COPIES = 32;

function lookUpGate(context: Context, node: Syntax.Name): Gate {
  const { name, at } = node;
  const gate = context.gates.get(name);
  if (gate?.isOpaque) throw unsupported(`the opaque gate ${name}`, "give it a body, with gate", at);
  if (context.routine.kind === "gate" && context.routine.name === name) {
    const help = "a gate's body may use only the gates defined before it";
    throw new KetraceError("qasm-recursive-gate", `the gate ${name} uses itself`, { help, location: at });
  }
  if (gate !== undefined) return gate;
  if (name === "delay") throw unsupported("timing (delay)", "remove it", at);
  if (context.subroutines.has(name))
    throw typeError(`${name} is a subroutine, not a gate`, `call it as ${name}(…)`, at);
  const files = [...libraries().files].filter(([, gates]) => Object.hasOwn(gates, name)).map(([file]) => file);
  const file = context.version === 2 ? files.at(-1) : files[0];
  throw undeclared(
    node,
    file ? `add include "${file}"; before this line` : "define the gate before this line, or correct its spelling",
  );
}

function modify(context: Context, gate: Gate, { word, argument }: Syntax.Modifier): Gate {
  if (word === "ctrl" || word === "negctrl") {
    const count = argument === null ? 1 : context.size(argument);
    return controlled(gate, new Array<boolean>(count).fill(word === "ctrl"));
  }
  requireArity(word, "argument", word === "pow" ? 1 : 0, argument === null ? 0 : 1);
  if (argument === null) return inverse(gate);
  const exponent = context.expression(argument);
  exponent.warnOfTruncation?.();
  return power(gate, integerView(exponent.type) ? asInteger(exponent, "an exponent") : asFloat(exponent));
}

export function checkApplication(context: Context, node: Syntax.Statement<"apply">): Action {
  const base = lookUpGate(context, node.name);
  requireAtMost(node.modifiers.length, LIMITS.nesting, "the number of modifiers");
  const gate = node.modifiers.reduceRight(
    (inner, modifier) => context.descend(modifier, () => modify(context, inner, modifier)),
    base,
  );
  const title = node.modifiers.length === 0 ? node.name.name : `${node.name.name} with these modifiers`;
  requireArity(node.name.name, "parameter", gate.angles, node.angles.length);
  requireArity(title, "qubit", gate.qubits, node.operands.length);

  const angles = node.angles.map((angle) => context.expressionAs(angle, FLOAT));
  const operands = node.operands.map((operand) => checkOperand(context, operand));
  const sizes = operands.filter(({ isSingle }) => !isSingle).map(({ size }) => size);
  for (const size of sizes) requireSize(size, sizes[0]);
  const [weight, copies] = [gate.weight ?? 0, sizes[0] ?? 1];
  context.addWeight(weight * copies, (gate.traced ?? 0) * Math.min(copies, MAX_COPIES));
  context.summary.depth = Math.max(context.summary.depth, base.depth ?? 0);
  // A library gate checks its own qubits, but a body, or a power of zero, may leave some of them alone.
  const needsCheck =
    operands.length > 1 && (base.at !== undefined || node.modifiers.some(({ word }) => word === "pow"));
  return applying(
    gate,
    angles.map((angle) => (angle.constant?.[0] as number | undefined) ?? angle),
    operands,
    needsCheck,
  );
}

/** Apart from the checker, so that the action keeps no syntax alive: a large file has one for each line. */
function applying(
  gate: Gate,
  angles: readonly (number | Expression)[],
  operands: readonly Operand[],
  needsCheck: boolean,
): Action {
  return (frame) => {
    const values = angles.map((angle) => (typeof angle === "number" ? angle : (angle.evaluate(frame)[0] as number)));
    const targets = operands.map((operand) => operand.evaluate(frame));
    broadcast(targets, (qubits) => {
      if (needsCheck) ensureDistinct(qubits);
      gate.apply({ angles: values, qubits, controls: [], frame });
    });
  };
}

function ensureDistinct(qubits: readonly Qubit[]): void {
  requireDistinct(qubits);
  const isProved = qubits.every((qubit) => qubit.index !== undefined) && new Set(qubits).size === qubits.length;
  if (isProved) return;
  const operands = qubits.map((qubit) => qubit.read());
  emit("check", operands, {});
}

function declareGate(context: Context, name: Syntax.Name, gate: Gate): void {
  const earlier = context.gates.get(name.name);
  if ((earlier && !earlier.isReplaceable) || context.subroutines.has(name.name)) throw redeclared(name, earlier?.at);
  context.gates.set(name.name, gate);
}

export function checkGateDefinition(context: Context, node: Syntax.Statement<"gate">): void {
  context.requireGlobal("a gate's definition");
  const { name, at } = node.name;
  const signature = { angles: node.angles.length, qubits: node.qubits.length, at };
  const { body: statements } = node;
  if (statements === undefined)
    return declareGate(context, node.name, { ...signature, isOpaque: true, apply: () => {} });

  const [{ angles, qubits, body }, { weight, traced, depth }] = context.within(
    { kind: "gate", name, finished: flag(), loops: [] },
    () => ({
      angles: node.angles.map((angle) => context.declareVariable(angle, FLOAT, true)),
      qubits: node.qubits.map((qubit) =>
        context.declare<QubitName>(qubit, { kind: "qubits", isSingle: true, size: 1 }),
      ),
      body: checkSequence(context, statements),
    }),
  );
  if (depth >= LIMITS.nesting) throw overLimit("the depth of gate definitions", LIMITS.nesting);

  const inline = (trace: Trace, values: readonly number[], targets: readonly Qubit[]): void => {
    const frame = new Frame(trace, 1);
    angles.forEach((angle, index) => frame.set(angle, [values[index]]));
    qubits.forEach((qubit, index) => frame.bind(qubit, targets[index]));
    body(frame);
  };
  const called = (values: readonly number[], targets: readonly Qubit[]): void => inline(new Trace(), values, targets);
  const call = cached(name, called, {}) as typeof called;

  const gate: Gate = {
    ...signature,
    weight,
    traced: traced > MAX_INLINED ? 1 : traced,
    depth: depth + 1,
    apply: ({ angles: values, qubits: targets, controls, frame }) => {
      const act = (): void => (traced > MAX_INLINED ? call(values, targets) : inline(frame.trace, values, targets));
      if (controls.length === 0) return act();
      const ctrlState = controls.map(([, state]) => Number(state)).join("");
      const controlQubits = controls.map(([qubit]) => qubit);
      control(controlQubits, act, { ctrlState });
    },
    spectrum: (application) => (qubits.length === 1 ? spectrumOfMatrix(gate, application) : undefined),
  };
  declareGate(context, node.name, gate);
}
