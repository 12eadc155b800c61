import { plural } from "../../../support/plural.js";
import { convert } from "../classical/conversions.js";
import { constantOf, type QasmExpression } from "../classical/expression.js";
import type { QasmAction, QasmVariable, QubitName } from "../classical/frame.js";
import { binary } from "../classical/operators.js";
import { cellCount, rowOf, typeName, zeroOf, type QasmType } from "../classical/types.js";
import type { Checker } from "../expressions/checker.js";
import { checkMeasurement } from "../expressions/expressions.js";
import { checkLvalue, checkTarget } from "../expressions/lvalues.js";
import { checkOperand, namesQubits, requireSize } from "../expressions/operands.js";
import { gather } from "../expressions/selectors.js";
import { misplaced, typeError, unsupported } from "../syntax/errors.js";
import { NOTHING } from "./control-flow.js";
import type * as Syntax from "../syntax/tree.js";
import { checkType } from "../expressions/type-syntax.js";

/** Setting this many bits or elements takes about as long as tracing one statement. */
const CELLS_PER_STATEMENT = 16;

/** A value that is to be stored as `type`. */
function checkValue(checker: Checker, node: Syntax.Expression | Syntax.List, type: QasmType): QasmExpression {
  return checker.descend(node, () => {
    if (node.kind === "measure" && (type.kind === "bit" || type.kind === "bits")) {
      const outcome = checkMeasurement(checker, node.source, cellCount(type));
      requireSize(cellCount(outcome.type), cellCount(type));
      return outcome;
    }
    if (node.kind !== "set") return convert(checker.expression(node), type);
    if (type.kind !== "array" || type.shape[0] !== node.items.length) {
      const summary = `a list of ${plural(node.items.length, "value")} does not fit ${typeName(type)}`;
      throw typeError(summary, "make the sizes agree");
    }
    const rows = node.items.map((item) => checkValue(checker, item, rowOf(type)));
    return gather(rows, type);
  });
}

export function checkDeclaration(checker: Checker, node: Syntax.Statement<"declare">): QasmAction {
  const { role, name } = node;
  if (checker.routine.kind === "gate" && role !== "const") {
    throw misplaced("a gate cannot declare a variable", "make it a subroutine, with def");
  }
  if (role === "input" || role === "output") checker.requireGlobal(`an ${role}`);
  if (role === "input" && node.value) throw typeError("an input takes its value from the caller", "remove the value");
  const type = checkType(checker, node.type);
  checker.reserve(cellCount(type));
  const value = node.value ? checkValue(checker, node.value, type) : undefined;
  if (role === "const") {
    if (value?.constant === undefined) {
      const help = "use literals and other constants, or remove const";
      throw typeError(`the value of ${name.name} must be a constant`, help);
    }
    checker.declare(name, { kind: "constant", value: constantOf(type, value.constant) });
    return NOTHING;
  }

  const variable = checker.declareVariable(name, type);
  const port = { name: name.name, at: name.at, variable };
  if (role === "input") {
    checker.inputs.push(port);
    return NOTHING;
  }
  if (role === "output") checker.outputs.push(port);
  else if (checker.isGlobal && (type.kind === "bit" || type.kind === "bits")) checker.bitRegisters.push(port);
  checker.summary.writes.add(variable);
  return (frame) => {
    frame.trace.count(Math.floor(cellCount(type) / CELLS_PER_STATEMENT));
    frame.set(variable, value?.evaluate(frame) ?? zeroOf(type));
  };
}

export function checkAssignment(checker: Checker, { target, operator, value }: Syntax.Statement<"assign">): QasmAction {
  const { type, open } = checkTarget(checker, target);
  if (!operator) {
    const { evaluate } = checkValue(checker, value, type);
    return (frame) => {
      const cells = evaluate(frame);
      open(frame).set(cells);
    };
  }
  const old: QasmVariable = { kind: "variable", type };
  const current: QasmExpression = { type, evaluate: (frame) => frame.cells(old) };
  const combined = convert(binary(operator, current, checker.expression(value)), type);
  return (frame) => {
    const slot = open(frame);
    frame.set(old, slot.get());
    slot.set(combined.evaluate(frame));
  };
}

export function checkQubits(checker: Checker, { name, size }: Syntax.Statement<"qubits">): QasmAction {
  checker.requireGlobal("a declaration of qubits");
  const count = size === null ? 1 : checker.size(size, 0);
  checker.reserve(count);
  const binding = checker.declare<QubitName>(name, { kind: "qubits", isSingle: size === null, size: count });
  return (frame) => {
    const register = frame.trace.allocate(count, name.name);
    frame.bind(binding, binding.isSingle ? register.at(0) : register);
  };
}

export function checkAlias(checker: Checker, { name, value }: Syntax.Statement<"alias">): QasmAction {
  if (namesQubits(checker, value)) {
    const { isSingle, size, evaluate } = checkOperand(checker, value);
    const binding = checker.declare<QubitName>(name, { kind: "qubits", isSingle, size });
    return (frame) => frame.bind(binding, evaluate(frame));
  }
  const place = value.kind === "binary" ? undefined : checkLvalue(checker, value);
  if (!place?.isFixed) {
    throw unsupported("this classical alias", "name one variable, or a part of it with constant indices", value.at);
  }
  checker.declare(name, place);
  return NOTHING;
}
