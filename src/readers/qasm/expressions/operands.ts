import { KetraceError } from "../../../support/errors.js";
import { withLocation } from "../../../support/location.js";
import { getOrCreate, memoize } from "../../../support/memoize.js";
import { plural } from "../../../support/plural.js";
import { forEachIndex } from "../../../tracer/control/control-flow.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { Qubit, Qubits } from "../../../tracer/variables/qubits.js";
import type { QasmFrame, QubitName } from "../classical/frame.js";
import { LIMITS, misplaced, overLimit, requireAtMost, typeError, unsupported } from "../syntax/errors.js";
import type { Checker } from "./checker.js";
import { checkIndex, checkRange, positionOf, positionsOfRange } from "./selectors.js";
import type * as Syntax from "../syntax/tree.js";

/** A checked expression that names qubits. */
export interface QubitOperand extends Omit<QubitName, "kind"> {
  readonly evaluate: (frame: QasmFrame) => Qubit | Qubits;
}

export function namesQubits(checker: Checker, node: Syntax.Expression): boolean {
  let leftmost = node;
  while (leftmost.kind === "index" || leftmost.kind === "binary") {
    leftmost = leftmost.kind === "index" ? leftmost.subject : leftmost.left;
  }
  return leftmost.kind === "hardware" || (leftmost.kind === "name" && checker.lookUp(leftmost).kind === "qubits");
}

export function checkOperand(checker: Checker, node: Syntax.Expression): QubitOperand {
  if (node.kind === "index")
    return literalMember(checker, node) ?? checker.descend(node, () => checkIndexed(checker, node));
  if (node.kind === "hardware") {
    const { hardware, routine } = checker;
    if (routine.kind === "gate")
      throw misplaced(`a gate's body cannot name $${node.index}`, "pass it as a parameter", node.at);
    if (node.index >= LIMITS.width) throw overLimit("the number of this qubit", LIMITS.width, node.at);
    hardware.size = Math.max(hardware.size, node.index + 1);
    return { isSingle: true, size: 1, evaluate: (frame) => (frame.qubits(hardware) as Qubits).at(node.index) };
  }
  if (node.kind === "binary" && node.operator === "++") {
    const parts = checker.descend(node, () => [node.left, node.right].map((part) => checkOperand(checker, part)));
    const size = parts.every((part) => part.size !== undefined) ? parts[0].size! + parts[1].size! : undefined;
    requireAtMost(size ?? 0, LIMITS.width, "the size of this register", node.at);
    return { isSingle: false, size, evaluate: (frame) => Qubits.join(parts.map((part) => part.evaluate(frame))) };
  }
  const binding = node.kind === "name" ? checker.lookUp(node) : undefined;
  if (binding?.kind !== "qubits") {
    const subject = node.kind === "name" ? node.name : "this";
    throw typeError(`${subject} is not a qubit`, "name a qubit or a register of qubits", node.at);
  }
  return { isSingle: binding.isSingle, size: binding.size, evaluate: (frame) => frame.qubits(binding) };
}

const members = memoize<QubitName, Map<bigint, QubitOperand>>(() => new Map());

/** Nearly every operand of a large file is like `q[3]`. In range it cannot fail, so all its uses share one object. */
function literalMember(checker: Checker, { subject, selectors }: Syntax.Indexed): QubitOperand | undefined {
  const [index] = selectors;
  if (subject.kind !== "name" || selectors.length > 1 || index.kind !== "integer") return undefined;
  const binding = checker.lookUp(subject);
  if (binding.kind !== "qubits" || binding.isSingle || index.value >= (binding.size ?? 0)) return undefined;
  return getOrCreate(members(binding), index.value, () => {
    const position = Number(index.value);
    return { isSingle: true, size: 1, evaluate: (frame) => (frame.qubits(binding) as Qubits).at(position) };
  });
}

function checkIndexed(checker: Checker, { at, subject, selectors }: Syntax.Indexed): QubitOperand {
  const whole = checkOperand(checker, subject);
  if (whole.isSingle) throw typeError("a single qubit cannot be indexed", "remove the index");
  if (selectors.length > 1)
    throw typeError("a register has one dimension", "pick several qubits with a set, as in q[{0, 2}]");
  const [selector] = selectors;
  const operand = (
    isSingle: boolean,
    size: number | undefined,
    pick: (register: Qubits, frame: QasmFrame) => Qubit | Qubits,
  ): QubitOperand => ({
    isSingle,
    size,
    evaluate: (frame) => withLocation(at, () => pick(whole.evaluate(frame) as Qubits, frame)),
  });

  if (selector.kind === "range") {
    const range = checkRange(checker, selector);
    const isFixed = range.constant !== undefined && whole.size !== undefined;
    checker.summary.wantsUnrolling ||= !isFixed;
    const size = isFixed ? positionsOfRange(range.constant as number[], whole.size, "qubits").length : undefined;
    return operand(false, size, (register, frame) => slice(register, range.evaluate(frame) as number[]));
  }
  const indices = (selector.kind === "set" ? selector.items : [selector]).map((item) => {
    const index = checkIndex(checker, item);
    const value = Number(index.constant?.[0] ?? 0);
    if (whole.size !== undefined && index.constant && !(value >= 0 && value < whole.size))
      positionOf(value, whole.size, "qubits");
    return index;
  });
  const member = (register: Qubits, frame: QasmFrame, place: number): Qubit =>
    register.at(math.toNumber(indices[place].evaluate(frame)[0]));
  if (selector.kind !== "set") return operand(true, 1, (register, frame) => member(register, frame, 0));
  return operand(false, indices.length, (register, frame) =>
    Qubits.join(indices.map((_, place) => member(register, frame, place))),
  );
}

function slice(register: Qubits, range: readonly number[]): Qubits {
  const [start, step, stop] = range;
  if (![...range, register.size].some(isTraced)) {
    const positions = positionsOfRange(range, register.size, "qubits");
    if (step === 1) return register.slice(positions[0], positions[0] + positions.length);
    return Qubits.join(positions.map((position) => register.at(position)));
  }
  if (step !== 1)
    throw unsupported("a slice with a step and with bounds known only at run time", "index the qubits in a loop");
  const [first, last] = [start, stop].map((bound) => positionOf(bound, register.size, "qubits"));
  const failure = {
    code: "invalid-range",
    message: "the range from {0} to {1} is empty",
    help: "put the lower bound first",
  };
  ensure(math.le(first, last), failure, start, stop);
  return register.slice(first, math.add(last, 1));
}

const SAME_SIZE = "registers that are paired up, measured into bits or passed to a subroutine must agree in size";

export function requireSize(actual: number | undefined, expected: number | undefined): void {
  if (actual === undefined || expected === undefined || actual === expected) return;
  const summary = `${plural(actual, "qubit")} ${actual === 1 ? "is" : "are"} given where the size is ${expected}`;
  throw new KetraceError("size-mismatch", summary, { help: SAME_SIZE });
}

function ensureSize(actual: number, expected: number): void {
  const failure = { code: "size-mismatch", message: "{0} qubits are given where the size is {1}", help: SAME_SIZE };
  ensure(math.eq(actual, expected), failure, actual, expected);
}

/** The qubits of an operand, in a register whose size the trace knows. */
export function withSize(qubits: Qubit | Qubits, size: number): Qubits {
  if (qubits instanceof Qubit) return Qubits.join([qubits]);
  ensureSize(qubits.size, size);
  return qubits.size === size ? qubits : Qubits.join(Array.from({ length: size }, (_, index) => qubits.at(index)));
}

/** Calls `apply` with the first qubit of each register, then the second, and so on. A single qubit goes with them all. */
export function broadcast(operands: readonly (Qubit | Qubits)[], apply: (qubits: readonly Qubit[]) => void): void {
  const registers = operands.filter((operand) => operand instanceof Qubits);
  if (registers.length === 0) return apply(operands as Qubit[]);
  const [{ size }, ...others] = registers;
  for (const other of others) ensureSize(other.size, size);
  forEachIndex(size, (index) =>
    apply(operands.map((operand) => (operand instanceof Qubit ? operand : operand.at(index)))),
  );
}
