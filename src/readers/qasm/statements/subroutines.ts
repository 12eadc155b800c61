import { currentLocation, withLocation } from "../../../support/location.js";
import { ensure } from "../../../tracer/core/math.js";
import { convert } from "../classical/conversions.js";
import type { QasmExpression } from "../classical/expression.js";
import { QasmFrame, type QasmAction, type QasmVariable, type QubitName } from "../classical/frame.js";
import { cellCount, typeName, VOID, type QasmType } from "../classical/types.js";
import { CodeSummary, flag, redeclared, type Checker } from "../expressions/checker.js";
import { checkTarget } from "../expressions/lvalues.js";
import { checkOperand, requireSize, withSize } from "../expressions/operands.js";
import { LIMITS, misplaced, overLimit, requireArity, typeError } from "../syntax/errors.js";
import { checkSequence, NOTHING } from "./control-flow.js";
import type * as Syntax from "../syntax/tree.js";
import { checkElementType, checkType } from "../expressions/type-syntax.js";

/** A subroutine's body, checked for one shape of each array that is declared with `#dim`. */
interface Instance {
  readonly parameters: (QasmVariable | QubitName)[];
  body: QasmAction;
  summary: CodeSummary;
}

/** A checked argument. `pass` binds the parameter, and for a mutable array returns the function that copies it back. */
interface Argument {
  readonly type?: QasmType;
  readonly pass: (caller: QasmFrame, callee: QasmFrame, parameter: QasmVariable | QubitName) => (() => void) | void;
}

type Formal = QubitName | { readonly kind: "classical"; readonly type: QasmType; readonly rank?: number };

function checkFormal(checker: Checker, { type }: Syntax.Parameter): Formal {
  if (type.kind === "qubit")
    return { kind: "qubits", isSingle: !type.size, size: type.size ? checker.size(type.size) : 1 };
  if (type.kind === "scalar" || type.rank === undefined) return { kind: "classical", type: checkType(checker, type) };
  return { kind: "classical", type: checkElementType(checker, type.element), rank: checker.size(type.rank) };
}

function checkArgument(checker: Checker, formal: Formal, isMutable: boolean, node: Syntax.Expression): Argument {
  if (formal.kind === "qubits") {
    const { size, isSingle, evaluate } = checkOperand(checker, node);
    requireSize(size, formal.size);
    return {
      pass: (caller, callee, parameter) => {
        if (isSingle && formal.isSingle) return callee.bind(parameter as QubitName, evaluate(caller));
        const register = withSize(evaluate(caller), formal.size!);
        callee.bind(parameter as QubitName, formal.isSingle ? register.at(0) : register);
      },
    };
  }
  const place = isMutable ? checkTarget(checker, node) : undefined;
  const source = place ?? checker.expression(node);
  const given = source.type;
  let { type } = formal;
  if (formal.rank !== undefined) {
    if (given.kind !== "array" || given.shape.length !== formal.rank) {
      throw typeError(`${typeName(given)} is not an array with #dim=${formal.rank}`, "make the dimensions agree");
    }
    type = { ...given, element: formal.type as typeof given.element };
  }
  if (place === undefined) {
    const value = convert(source as QasmExpression, type);
    return { type, pass: (caller, callee, parameter) => callee.set(parameter as QasmVariable, value.evaluate(caller)) };
  }
  if (typeName(given) !== typeName(type)) {
    throw typeError(`${typeName(given)} cannot be passed as mutable ${typeName(type)}`, "make the types agree");
  }
  return {
    type,
    pass: (caller, callee, parameter) => {
      const slot = place.open(caller);
      callee.set(parameter as QasmVariable, slot.get());
      return () => slot.set(callee.cells(parameter as QasmVariable));
    },
  };
}

export function checkSubroutine(checker: Checker, node: Syntax.Statement<"def">): void {
  checker.requireGlobal("a subroutine's definition");
  const { name } = node.name;
  if (checker.subroutines.has(name) || checker.gates.has(name))
    throw redeclared(node.name, checker.gates.get(name)?.at);
  const formals = node.parameters.map((parameter) => checkFormal(checker, parameter));
  const result: QasmVariable | undefined = node.result
    ? { kind: "variable", type: checkType(checker, node.result) }
    : undefined;
  const finished = flag();
  const instances = new Map<string, Instance>();

  const instantiate = (types: readonly (QasmType | undefined)[]): Instance => {
    const key = types.map((type) => type && typeName(type)).join();
    let instance = instances.get(key);
    if (instance !== undefined) return instance;
    if (instances.size >= LIMITS.nesting)
      throw overLimit(`the number of shapes that ${name} is called with`, LIMITS.nesting);
    // It is listed before its body is checked, since the body may call it.
    instances.set(key, (instance = { parameters: [], body: NOTHING, summary: new CodeSummary() }));
    const { parameters } = instance;
    const [body, summary] = checker.within({ kind: "def", name, finished, result, loops: [] }, () => {
      node.parameters.forEach(({ name: parameter, access }, index) => {
        const formal = formals[index];
        if (formal.kind === "qubits") return parameters.push(checker.declare(parameter, { ...formal }));
        checker.reserve(cellCount(types[index]!));
        return parameters.push(checker.declareVariable(parameter, types[index]!, access === "readonly"));
      });
      return checkSequence(checker, node.body);
    });
    return Object.assign(instance, { body, summary });
  };

  const missingResult = {
    code: "qasm-no-result",
    message: `${name} ends without returning a value`,
    help: "return on every path",
  };
  const call = (nodes: readonly Syntax.Expression[]): QasmExpression => {
    if (checker.routine.kind === "gate")
      throw misplaced("a gate cannot call a subroutine", "make it a subroutine too, with def");
    requireArity(name, "argument", formals.length, nodes.length);
    const args = nodes.map((argument, index) =>
      checker.descend(argument, () =>
        checkArgument(checker, formals[index], node.parameters[index].access === "mutable", argument),
      ),
    );
    const instance = instantiate(args.map(({ type }) => type));
    checker.countStatements(instance.summary.expanded, instance.summary.traced);
    checker.summary.hasEffects = true;
    checker.summary.wantsUnrolling ||= instance.summary.wantsUnrolling;
    const at = currentLocation();
    const evaluate: QasmExpression["evaluate"] = (caller) => {
      const callee = new QasmFrame(caller.trace, caller.depth + 1);
      const passed = args.map(({ pass }, index) => pass(caller, callee, instance.parameters[index]));
      instance.body(callee);
      for (const copyBack of passed) copyBack?.();
      if (result === undefined) return [];
      withLocation(node.at, () => ensure(callee.cells(finished)[0] as boolean, missingResult));
      return callee.cells(result);
    };
    return { type: result?.type ?? VOID, evaluate: (caller) => withLocation(at, () => evaluate(caller)) };
  };

  checker.subroutines.set(name, call);
  if (formals.every((formal) => formal.kind === "qubits" || formal.rank === undefined)) {
    instantiate(formals.map((formal) => (formal.kind === "qubits" ? undefined : formal.type)));
  }
}
