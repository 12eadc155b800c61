import { withLocation, type Location } from "../../../support/location.js";
import { barrier } from "../../../tracer/quantum/gates.js";
import { reset } from "../../../tracer/quantum/measure.js";
import type { Action } from "../classical/frame.js";
import type { Context } from "../expressions/context.js";
import { checkOperand } from "../expressions/operands.js";
import { libraries } from "../gates/libraries.js";
import { misplaced, requireArity } from "../syntax/errors.js";
import type { Statement, StatementKind } from "../syntax/tree.js";
import { checkBody, checkIf, checkJump, checkSwitch, NOTHING } from "./control-flow.js";
import { checkAlias, checkAssignment, checkDeclaration, checkQubits } from "./declarations.js";
import { checkApplication, checkGateDefinition } from "./gate-statements.js";
import { checkFor, checkWhile } from "./loops.js";
import { checkSubroutine } from "./subroutines.js";

type Rules = { readonly [Kind in StatementKind]: (context: Context, node: Statement<Kind>) => Action | void };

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
  block: (context, node) => checkBody(context, node)[0],

  reset: (context, node) => {
    if (context.routine.kind === "gate") throw misplaced("a gate cannot reset", "make it a subroutine, with def");
    const operands = node.operands.map((operand) => checkOperand(context, operand));
    return (frame) => reset(operands.map(({ evaluate }) => evaluate(frame)));
  },
  barrier: (context, node) => {
    const operands = node.operands.map((operand) => checkOperand(context, operand));
    if (operands.length > 0) return (frame) => barrier(operands.map(({ evaluate }) => evaluate(frame)));
    return context.routine.kind === "gate" ? NOTHING : ({ trace }) => barrier(trace.registers);
  },
  evaluate: (context, { value }) => {
    const gate = value.kind === "name" ? context.gates.get(value.name) : undefined;
    if (value.kind === "name" && gate) requireArity(value.name, "qubit", gate.qubits, 0);
    return context.expression(value).evaluate;
  },
  // Only the standard files are left by now. A gate that the file has defined stays its own.
  include: (context, { path }) => {
    context.requireGlobal("an include");
    for (const [name, gate] of Object.entries(libraries().files.get(path)!)) {
      if (!context.gates.has(name)) context.gates.set(name, gate);
    }
  },
  pragma: (context, { at }) =>
    context.services.warn("ignored-pragma", "this pragma has no effect", "ketrace runs the program without it", at),
};

export function checkStatement(context: Context, node: Statement): Action {
  const { at } = node;
  const action = withLocation(at, () => {
    context.addWeight(1);
    return RULES[node.kind](context, node as never);
  });
  return action ? placed(at, action) : NOTHING;
}

function placed(at: Location, action: Action): Action {
  return (frame) =>
    withLocation(at, () => {
      frame.trace.count(1);
      action(frame);
    });
}
