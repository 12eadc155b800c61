import { KetraceError } from "../../../support/errors.js";
import { emit } from "../../../tracer/core/emit.js";
import { cached } from "../../../tracer/functions/qache.js";
import { requireDistinct } from "../../../tracer/quantum/controls.js";
import { control } from "../../../tracer/quantum/environments.js";
import type { Qubit } from "../../../tracer/variables/qubits.js";
import { asFloat, asInteger, integerView } from "../classical/conversions.js";
import type { QasmExpression } from "../classical/expression.js";
import { QasmFrame, QasmTrace, type QasmAction, type QubitName } from "../classical/frame.js";
import { FLOAT } from "../classical/types.js";
import { flag, redeclared, undeclared, type Checker } from "../expressions/checker.js";
import { LIMITS, overLimit, requireArity, requireAtMost, typeError, unsupported } from "../syntax/errors.js";
import { checkSequence } from "./control-flow.js";
import type * as Syntax from "../syntax/tree.js";
import type { QasmGate } from "../gates/gate.js";
import { libraries } from "../gates/libraries.js";
import { controlled, inverse, power } from "../gates/modifiers.js";
import { broadcast, checkOperand, requireSize, type QubitOperand } from "../expressions/operands.js";
import { spectrumOfMatrix } from "../gates/spectra.js";

/** A defined gate of more statements than this is traced once and called, so that a trace stays near the file's size. */
const MAX_INLINED = 256;

/** The tracer keeps a wider broadcast as a loop. */
const MAX_COPIES = 32;

function lookUpGate(checker: Checker, node: Syntax.Name): QasmGate {
  const { name, at } = node;
  const gate = checker.gates.get(name);
  if (gate?.isOpaque) throw unsupported(`the opaque gate ${name}`, "give it a body, with gate", at);
  if (checker.routine.kind === "gate" && checker.routine.name === name) {
    const help = "a gate's body may use only the gates defined before it";
    throw new KetraceError("qasm-recursive-gate", `the gate ${name} uses itself`, { help, location: at });
  }
  if (gate !== undefined) return gate;
  if (name === "delay") throw unsupported("timing (delay)", "remove it", at);
  if (checker.subroutines.has(name))
    throw typeError(`${name} is a subroutine, not a gate`, `call it as ${name}(…)`, at);
  const files = [...libraries().files].filter(([, gates]) => Object.hasOwn(gates, name)).map(([file]) => file);
  const file = checker.version === 2 ? files.at(-1) : files[0];
  if (file !== undefined) throw undeclared(node, `add include "${file}"; before this line`);
  throw undeclared(node, "define the gate before this line, or correct its spelling");
}

function modify(checker: Checker, gate: QasmGate, { word, argument }: Syntax.Modifier): QasmGate {
  if (word === "ctrl" || word === "negctrl") {
    const count = argument === null ? 1 : checker.size(argument);
    return controlled(gate, new Array<boolean>(count).fill(word === "ctrl"));
  }
  requireArity(word, "argument", word === "pow" ? 1 : 0, argument === null ? 0 : 1);
  if (argument === null) return inverse(gate);
  const exponent = checker.expression(argument);
  exponent.warnOfTruncation?.();
  return power(gate, integerView(exponent.type) ? asInteger(exponent, "an exponent") : asFloat(exponent));
}

export function checkApplication(checker: Checker, node: Syntax.Statement<"apply">): QasmAction {
  const base = lookUpGate(checker, node.name);
  requireAtMost(node.modifiers.length, LIMITS.nesting, "the number of modifiers");
  const gate = node.modifiers.reduceRight(
    (inner, modifier) => checker.descend(modifier, () => modify(checker, inner, modifier)),
    base,
  );
  const title = node.modifiers.length === 0 ? node.name.name : `${node.name.name} with these modifiers`;
  requireArity(node.name.name, "parameter", gate.angles, node.angles.length);
  requireArity(title, "qubit", gate.qubits, node.operands.length);

  const angles = node.angles.map((angle) => checker.expressionAs(angle, FLOAT));
  const operands = node.operands.map((operand) => checkOperand(checker, operand));
  const sizes = operands.filter(({ isSingle }) => !isSingle).map(({ size }) => size);
  for (const size of sizes) requireSize(size, sizes[0]);
  const [expanded, copies] = [gate.expanded ?? 0, sizes[0] ?? 1];
  checker.countStatements(expanded * copies, (gate.traced ?? 0) * Math.min(copies, MAX_COPIES));
  checker.summary.depth = Math.max(checker.summary.depth, base.depth ?? 0);
  // A library gate checks its own qubits, but a body, or a power of zero, may leave some of them alone.
  const needsCheck =
    operands.length > 1 && (base.at !== undefined || node.modifiers.some(({ word }) => word === "pow"));
  const folded = angles.map((angle) => (angle.constant?.[0] as number | undefined) ?? angle);
  return applying(gate, folded, operands, needsCheck);
}

/** This is a separate function so that the action keeps no syntax alive. A large file has one action for each line. */
function applying(
  gate: QasmGate,
  angles: readonly (number | QasmExpression)[],
  operands: readonly QubitOperand[],
  needsCheck: boolean,
): QasmAction {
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

function declareGate(checker: Checker, name: Syntax.Name, gate: QasmGate): void {
  const earlier = checker.gates.get(name.name);
  if ((earlier && !earlier.isReplaceable) || checker.subroutines.has(name.name)) throw redeclared(name, earlier?.at);
  checker.gates.set(name.name, gate);
}

export function checkGateDefinition(checker: Checker, node: Syntax.Statement<"gate">): void {
  checker.requireGlobal("a gate's definition");
  const { name, at } = node.name;
  const signature = { angles: node.angles.length, qubits: node.qubits.length, at };
  const { body: statements } = node;
  if (statements === undefined)
    return declareGate(checker, node.name, { ...signature, isOpaque: true, apply: () => {} });

  const [{ angles, qubits, body }, { expanded, traced, depth }] = checker.within(
    { kind: "gate", name, finished: flag(), loops: [] },
    () => ({
      angles: node.angles.map((angle) => checker.declareVariable(angle, FLOAT, true)),
      qubits: node.qubits.map((qubit) =>
        checker.declare<QubitName>(qubit, { kind: "qubits", isSingle: true, size: 1 }),
      ),
      body: checkSequence(checker, statements),
    }),
  );
  if (depth >= LIMITS.nesting) throw overLimit("the depth of gate definitions", LIMITS.nesting);

  const inline = (trace: QasmTrace, values: readonly number[], targets: readonly Qubit[]): void => {
    const frame = new QasmFrame(trace, 1);
    angles.forEach((angle, index) => frame.set(angle, [values[index]]));
    qubits.forEach((qubit, index) => frame.bind(qubit, targets[index]));
    body(frame);
  };
  const called = (values: readonly number[], targets: readonly Qubit[]): void =>
    inline(new QasmTrace(), values, targets);
  const call = cached(name, called, {}) as typeof called;

  const gate: QasmGate = {
    ...signature,
    expanded,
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
  declareGate(checker, node.name, gate);
}
