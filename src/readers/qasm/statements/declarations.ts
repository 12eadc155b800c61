import { plural } from "../../../support/plural.js";
import { convert } from "../classical/conversions.js";
import { constantOf, type Expression } from "../classical/expression.js";
import type { Action, QubitName, Variable } from "../classical/frame.js";
import { binary } from "../classical/operators.js";
import { cellCount, rowOf, typeName, zeroOf, type Type } from "../classical/types.js";
import type { Context } from "../expressions/context.js";
import { checkMeasurement } from "../expressions/expressions.js";
import { checkOperand, namesQubits, requireSize } from "../expressions/operands.js";
import { checkPlace, checkTarget } from "../expressions/places.js";
import { gather } from "../expressions/selectors.js";
import { misplaced, typeError, unsupported } from "../syntax/errors.js";
import { NOTHING } from "./control-flow.js";
import type * as Syntax from "../syntax/tree.js";
import { checkType } from "../expressions/type-syntax.js";

/** Setting this many bits or elements takes about as long as tracing one statement. */
const CELLS_PER_STATEMENT = 16;

/** A value that is to be stored as `type`. */
function checkValue(context: Context, node: Syntax.Expression | Syntax.List, type: Type): Expression {
  return context.descend(node, () => {
    if (node.kind === "measure" && (type.kind === "bit" || type.kind === "bits")) {
      const outcome = checkMeasurement(context, node.source, cellCount(type));
      requireSize(cellCount(outcome.type), cellCount(type));
      return outcome;
    }
    if (node.kind !== "set") return convert(context.expression(node), type);
    if (type.kind !== "array" || type.shape[0] !== node.items.length) {
      throw typeError(
        `a list of ${plural(node.items.length, "value")} does not fit ${typeName(type)}`,
        "make the sizes agree",
      );
    }
    return gather(
      node.items.map((item) => checkValue(context, item, rowOf(type))),
      type,
    );
  });
}

export function checkDeclaration(context: Context, node: Syntax.Statement<"declare">): Action {
  const { role, name } = node;
  if (context.routine.kind === "gate" && role !== "const") {
    throw misplaced("a gate cannot declare a variable", "make it a subroutine, with def");
  }
  if (role === "input" || role === "output") context.requireGlobal(`an ${role}`);
  if (role === "input" && node.value) throw typeError("an input takes its value from the caller", "remove the value");
  const type = checkType(context, node.type);
  context.reserve(cellCount(type));
  const value = node.value ? checkValue(context, node.value, type) : undefined;
  if (role === "const") {
    if (value?.constant === undefined) {
      throw typeError(
        `the value of ${name.name} must be a constant`,
        "use literals and other constants, or remove const",
      );
    }
    context.declare(name, { kind: "constant", value: constantOf(type, value.constant) });
    return NOTHING;
  }

  const variable = context.declareVariable(name, type);
  const port = { name: name.name, at: name.at, variable };
  if (role === "input") {
    context.inputs.push(port);
    return NOTHING;
  }
  if (role === "output") context.outputs.push(port);
  else if (context.isGlobal && (type.kind === "bit" || type.kind === "bits")) context.bitRegisters.push(port);
  context.summary.writes.add(variable);
  return (frame) => {
    frame.trace.count(Math.floor(cellCount(type) / CELLS_PER_STATEMENT));
    frame.set(variable, value?.evaluate(frame) ?? zeroOf(type));
  };
}

export function checkAssignment(context: Context, { target, operator, value }: Syntax.Statement<"assign">): Action {
  const { type, open } = checkTarget(context, target);
  if (!operator) {
    const { evaluate } = checkValue(context, value, type);
    return (frame) => {
      const cells = evaluate(frame);
      open(frame).set(cells);
    };
  }
  const old: Variable = { kind: "variable", type };
  const combined = convert(
    binary(operator, { type, evaluate: (frame) => frame.cells(old) }, context.expression(value)),
    type,
  );
  return (frame) => {
    const slot = open(frame);
    frame.set(old, slot.get());
    slot.set(combined.evaluate(frame));
  };
}

export function checkQubits(context: Context, { name, size }: Syntax.Statement<"qubits">): Action {
  context.requireGlobal("a declaration of qubits");
  const count = size === null ? 1 : context.size(size, 0);
  context.reserve(count);
  const binding = context.declare<QubitName>(name, { kind: "qubits", isSingle: size === null, size: count });
  return (frame) => {
    const register = frame.trace.allocate(count, name.name);
    frame.bind(binding, binding.isSingle ? register.at(0) : register);
  };
}

export function checkAlias(context: Context, { name, value }: Syntax.Statement<"alias">): Action {
  if (namesQubits(context, value)) {
    const { isSingle, size, evaluate } = checkOperand(context, value);
    const binding = context.declare<QubitName>(name, { kind: "qubits", isSingle, size });
    return (frame) => frame.bind(binding, evaluate(frame));
  }
  const place = value.kind === "binary" ? undefined : checkPlace(context, value);
  if (!place?.isFixed) {
    throw unsupported("this classical alias", "name one variable, or a part of it with constant indices", value.at);
  }
  context.declare(name, place);
  return NOTHING;
}
