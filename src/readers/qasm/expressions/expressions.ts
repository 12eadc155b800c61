import { math } from "../../../tracer/core/math.js";
import { measure } from "../../../tracer/quantum/measure.js";
import type { Qubit } from "../../../tracer/variables/qubits.js";
import { asFloat, convert, integerView } from "../classical/conversions.js";
import { constantOf, deriveScalar, type QasmExpression } from "../classical/expression.js";
import { FUNCTIONS } from "../classical/functions.js";
import { integerConstant } from "../classical/integer-operators.js";
import { binary, unary } from "../classical/operators.js";
import { BIT, BOOL, COMPLEX, FLOAT, integerType, typeName } from "../classical/types.js";
import { LIMITS, misplaced, requireArity, requireAtMost, typeError, unsupported } from "../syntax/errors.js";
import { undeclared, type Checker } from "./checker.js";
import { checkIndexed } from "./lvalues.js";
import { checkOperand, withSize } from "./operands.js";
import type * as Syntax from "../syntax/tree.js";
import { checkType } from "./type-syntax.js";

export function checkExpression(checker: Checker, node: Syntax.Expression): QasmExpression {
  switch (node.kind) {
    case "integer":
      return integerConstant(node.value);
    case "real":
      return constantOf(FLOAT, [node.value]);
    case "imaginary":
      return constantOf(COMPLEX, [0, node.value]);
    case "boolean":
      return constantOf(BOOL, [node.value]);
    case "bits": {
      requireAtMost(node.digits.length, LIMITS.width, "the length of this string");
      const bits = [...node.digits].reverse().map((digit) => digit === "1");
      return constantOf({ kind: "bits", width: bits.length }, bits);
    }
    case "name":
      return checkName(checker, node);
    case "hardware":
      throw notClassical(`$${node.index}`);
    case "unary":
      return unary(node.operator, checker.expression(node.operand));
    case "binary":
      if (node.operator === "&&" || node.operator === "||") return checkShortCircuit(checker, node);
      return checkBinary(checker, node);
    case "cast": {
      const operand = checker.expression(node.operand);
      const { type, constant, evaluate } = convert(operand, checkType(checker, node.type));
      return { type, constant, evaluate, isCastOfBits: operand.type.kind === "bits" || operand.type.kind === "bit" };
    }
    case "index":
      return checkIndexed(checker, node);
    case "call":
      return checkCall(checker, node);
    case "measure":
      return checkMeasurement(checker, node.source, undefined);
  }
}

function notClassical(name: string): Error {
  return typeError(`${name} is quantum, and a classical value is needed here`, "measure it into a bit first");
}

function checkName(checker: Checker, node: Syntax.Name): QasmExpression {
  const binding = checker.lookUp(node);
  if (binding.kind === "constant") return binding.value;
  if (binding.kind === "qubits") throw notClassical(node.name);
  if (binding.kind === "lvalue") return { type: binding.type, evaluate: (frame) => binding.open(frame).get() };
  return { type: binding.type, evaluate: (frame) => frame.cells(binding) };
}

/** The operators that fail on some operands. */
const FALLIBLE = ["/", "%", "**", "<<", ">>"];

function checkBinary(checker: Checker, node: Syntax.Binary): QasmExpression {
  const { operator } = node;
  const [left, right] = [checker.expression(node.left), checker.expression(node.right)];
  if (checker.version === 2 && (operator === "/" || operator === "**")) return binary(operator, asFloat(left), right);
  if (operator === "==" || operator === "!=") return binary(operator, asPattern(left, right), asPattern(right, left));
  const result = binary(operator, left, right);
  checker.summary.hasEffects ||= result.constant === undefined && FALLIBLE.includes(operator);
  if (result.type.kind !== "int") return result;
  if (operator === "/" && integerView(left.type)) return markTruncation(checker, node, left, right, result);
  if (!["*", "+", "-"].includes(operator)) return result;
  return { ...result, warnOfTruncation: left.warnOfTruncation ?? right.warnOfTruncation };
}

/** An inexact quotient of literals gets a warning at once. Any other gets one when it is used as a real number. */
function markTruncation(
  checker: Checker,
  node: Syntax.Binary,
  dividend: QasmExpression,
  divisor: QasmExpression,
  quotient: QasmExpression,
): QasmExpression {
  const remainder = binary("%", dividend, divisor).constant;
  if (remainder && !remainder[0]) return quotient;
  const effect = remainder ? `equals ${quotient.constant![0]}` : "drops the remainder";
  const summary = `both sides of this division are integers, so it ${effect}`;
  const help = "for a real quotient, make one side a float, as in 3.0 / 5";
  const warnOfTruncation = (): void => checker.services.warn("integer-division", summary, help, node.at);
  if (node.left.kind === "integer" && node.right.kind === "integer") warnOfTruncation();
  return { ...quotient, warnOfTruncation };
}

/**
 * The specification's own examples test `int[2](syndrome) == 3`, which no signed value could meet. So a cast of bits that is
 * compared with a constant above its range is read as unsigned.
 */
function asPattern(cast: QasmExpression, other: QasmExpression): QasmExpression {
  const { type } = cast;
  if (!cast.isCastOfBits || type.kind !== "int" || other.type.kind !== "int" || !other.constant) return cast;
  return BigInt(other.constant[0]) > type.max ? convert(cast, integerType(false, type.width!)) : cast;
}

function checkShortCircuit(checker: Checker, node: Syntax.Binary): QasmExpression {
  const left = convert(checker.expression(node.left), BOOL);
  const [right, { hasEffects, writes }] = checker.summarize(() => convert(checker.expression(node.right), BOOL));
  const isAnd = node.operator === "&&";
  if (!hasEffects) return deriveScalar<boolean>(BOOL, [left, right], isAnd ? math.and : math.or);
  return {
    type: BOOL,
    evaluate: (frame) => {
      const [test] = left.evaluate(frame) as boolean[];
      const [goOn, stop] = [() => right.evaluate(frame), () => [!isAnd]];
      return frame.branch(test, [...writes], isAnd ? goOn : stop, isAnd ? stop : goOn);
    },
  };
}

function checkCall(checker: Checker, { name, args }: Syntax.Call): QasmExpression {
  const subroutine = checker.subroutines.get(name.name);
  if (subroutine !== undefined) return subroutine(args);
  if (name.name === "sizeof") return checkSizeof(checker, args);
  const builtIn = FUNCTIONS.get(name.name);
  if (builtIn === undefined) {
    const gate = checker.gates.get(name.name);
    if (gate !== undefined) requireArity(name.name, "qubit", gate.qubits, 0);
    throw undeclared(name, "define it with def before this line, or correct its spelling");
  }
  requireArity(name.name, "argument", builtIn.arity, args.length);
  const result = builtIn.apply(...args.map((argument) => checker.expression(argument)));
  checker.summary.hasEffects ||= builtIn.arity > 1 && result.constant === undefined;
  return result;
}

function checkSizeof(checker: Checker, args: readonly Syntax.Expression[]): QasmExpression {
  requireArity("sizeof", "argument", args.length > 1 ? 2 : 1, args.length);
  const { type } = checker.expression(args[0]);
  if (type.kind !== "array") throw typeError(`sizeof takes an array, not ${typeName(type)}`, "pass an array");
  const axis = args.length > 1 ? checker.constantInteger(args[1], "a dimension") : 0n;
  const size: number | undefined = type.shape[Number(axis)];
  if (size === undefined) throw typeError(`${typeName(type)} has no dimension ${axis}`, "dimensions count from 0");
  return integerConstant(BigInt(size));
}

/** `width` is the number of bits that receive the outcome. It fixes the size of a slice with run-time bounds. */
export function checkMeasurement(
  checker: Checker,
  source: Syntax.Expression,
  width: number | undefined,
): QasmExpression {
  if (checker.routine.kind === "gate") throw misplaced("a gate cannot measure", "make it a subroutine, with def");
  const { isSingle, size = width, evaluate } = checkOperand(checker, source);
  if (size === undefined) {
    throw unsupported("this measurement of a slice whose size is not constant", "assign it straight to a bit register");
  }
  checker.summary.hasEffects = true;
  checker.countStatements(size);
  if (isSingle) return { type: BIT, evaluate: (frame) => [measure(evaluate(frame) as Qubit)] };
  return {
    type: { kind: "bits", width: size },
    evaluate: (frame) => {
      frame.trace.count(size);
      return Array.from(withSize(evaluate(frame), size), (qubit) => measure(qubit));
    },
  };
}
