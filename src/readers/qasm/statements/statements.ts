import { withLocation, type Location } from "../../../support/location.js";
import { barrier } from "../../../tracer/quantum/gates.js";
import { reset } from "../../../tracer/quantum/measure.js";
import type { QasmAction } from "../classical/frame.js";
import type { Checker } from "../expressions/checker.js";
import { checkOperand } from "../expressions/operands.js";
import { libraries } from "../gates/libraries.js";
import { misplaced, requireArity } from "../syntax/errors.js";
import type { Statement, StatementKind } from "../syntax/tree.js";
import { checkBody, checkIf, checkJump, checkSwitch, NOTHING } from "./control-flow.js";
import { checkAlias, checkAssignment, checkDeclaration, checkQubits } from "./declarations.js";
import { checkApplication, checkGateDefinition } from "./gate-statements.js";
import { checkFor, checkWhile } from "./loops.js";
import { checkSubroutine } from "./subroutines.js";

type Rules = { readonly [Kind in StatementKind]: (checker: Checker, node: Statement<Kind>) => QasmAction | void };

const RULES: Rules = {
  apply: checkApplication,
  qubits: checkQubits,
  alias: checkAlias,
  declare: checkDeclaration,
  assign: checkAssignment,
  gate: checkGateDefinition,
  def: checkSubroutine,
  if: checkIf,
  switch: checkSwitch,
  for: checkFor,
  while: checkWhile,
  jump: checkJump,
  block: (checker, node) => checkBody(checker, node)[0],

  reset: (checker, node) => {
    if (checker.routine.kind === "gate") throw misplaced("a gate cannot reset", "make it a subroutine, with def");
    const operands = node.operands.map((operand) => checkOperand(checker, operand));
    return (frame) => reset(operands.map(({ evaluate }) => evaluate(frame)));
  },
  barrier: (checker, node) => {
    const operands = node.operands.map((operand) => checkOperand(checker, operand));
    if (operands.length > 0) return (frame) => barrier(operands.map(({ evaluate }) => evaluate(frame)));
    return checker.routine.kind === "gate" ? NOTHING : ({ trace }) => barrier(trace.registers);
  },
  evaluate: (checker, { value }) => {
    const gate = value.kind === "name" ? checker.gates.get(value.name) : undefined;
    if (value.kind === "name" && gate) requireArity(value.name, "qubit", gate.qubits, 0);
    return checker.expression(value).evaluate;
  },
  // Only includes of the standard files remain by now. They do not replace a gate that the program has defined.
  include: (checker, { path }) => {
    checker.requireGlobal("an include");
    for (const [name, gate] of Object.entries(libraries().files.get(path)!)) {
      if (!checker.gates.has(name)) checker.gates.set(name, gate);
    }
  },
  pragma: (checker, { at }) =>
    checker.services.warn("ignored-pragma", "this pragma has no effect", "ketrace runs the program without it", at),
};

export function checkStatement(checker: Checker, node: Statement): QasmAction {
  const { at } = node;
  const action = withLocation(at, () => {
    checker.countStatements(1);
    return RULES[node.kind](checker, node as never);
  });
  return action ? placed(at, action) : NOTHING;
}

function placed(at: Location, action: QasmAction): QasmAction {
  return (frame) =>
    withLocation(at, () => {
      frame.trace.count(1);
      action(frame);
    });
}
