import { Evaluator } from "../../../ir/analysis/evaluator.js";
import { assertionError, checkNumberWidth, indexOutOfRange, qubitPosition, sliceBound } from "../../../ir/checks.js";
import { gateParts } from "../../../ir/operands.js";
import { evaluateOperator } from "../../../ir/operators.js";
import type { ExecutableName, Op, OpOf, Region } from "../../../ir/program.js";
import { isQuantumType, isScalarType, type Constant, type Operand, type ScalarType } from "../../../ir/values.js";
import { invalidArgument } from "../../../support/arguments.js";
import { within, type ArrayOperator, type ScalarOperator } from "../circuit/arithmetic.js";
import { plainGate } from "../circuit/circuit.js";
import { spanning } from "../circuit/ranges.js";
import { lookUp } from "../circuit/tabulate.js";
import { createBits, isLiteral, literal, literalOf, type FlatTerm } from "../circuit/terms.js";
import { branch, countedLoop, retryLoop, testedLoop } from "./control-flow.js";
import { recordHostCall } from "./host-calls.js";
import { choose, OPEN_LENGTH } from "./merging.js";
import { fromDatum, presenceOf, pushed, type PartialValue, type Values } from "./partial-values.js";
import type { ExportObstacle, Recorder } from "./recorder.js";

type WireOrWires = FlatTerm | readonly FlatTerm[];

/** The values of one routine during an export. */
export class ExportFrame extends Evaluator<PartialValue> {
  constructor(readonly out: Recorder) {
    super();
  }

  override run(region: Region, inputs: Values): PartialValue[] {
    this.out.countSteps(region.ops.length);
    return super.run(region, inputs);
  }

  protected constant({ constant }: Constant): PartialValue {
    return fromDatum(constant);
  }

  protected apply(op: Op, inputs: Values): Values {
    const { out } = this;
    const outer = out.location;
    out.location = op.location?.orElse(outer) ?? outer;
    if (!forwardsOperands(op)) requireWhole(out, inputs);
    const results = (RULES[op.name as ExecutableName] as ExportRule<Op>)(inputs as never, this, op);
    out.location = outer;
    return results ?? [];
  }
}

/** Whether an op passes its operands on, or ignores them, without inspecting them. */
function forwardsOperands(op: Op): boolean {
  if (op.name === "print") return true;
  return op.regions.length > 0 || op.name === "call" || (op.name === "math" && op.attributes.operator === "select");
}

/** Refuses a list that is empty on some paths only. */
export function requireWhole(out: Recorder, values: Values): void {
  for (const value of values) {
    const presence = presenceOf.get(value);
    if (presence !== undefined) out.refuse(presence, OPEN_LENGTH);
  }
}

/** The verifier has checked the operands' types, so each rule states them. */
type ExportRule<Subject> = (inputs: never, frame: ExportFrame, op: Subject) => Values | void;

const flat = (parts: readonly WireOrWires[]): FlatTerm[] => parts.flat();

/** What each op records in an export. */
const RULES: { readonly [Name in ExecutableName]: ExportRule<OpOf<Name>> } = {
  math(inputs: Values, { out }, { attributes: { operator }, results }) {
    if (Object.hasOwn(ARRAY_RULES, operator)) return [ARRAY_RULES[operator as ArrayOperator](inputs as never, out)];
    if (isScalarType(results[0].type)) return [out.math(operator as ScalarOperator, ...(inputs as FlatTerm[]))];
    const [test, onTrue, onFalse] = inputs as [FlatTerm, WireOrWires, WireOrWires];
    if (isLiteral(test)) return [test.value ? onTrue : onFalse];
    out.checkOwned(flat([onTrue, onFalse]));
    return choose(out, test, [onTrue], [onFalse]);
  },
  assert([holds, ...values]: FlatTerm[], _, op) {
    if (!isLiteral(holds) || holds.value) return;
    const shown = values.map((value) => (isLiteral(value) ? value.value : "a run-time value"));
    throw assertionError(op.attributes, shown);
  },
  host: (inputs: Values, { out }, op) => recordHostCall(out, op, inputs),
  print() {},
  push: ([rest, ...top]: Values) => [pushed(top, rest)],
  pop([[top, rest]]: [[Values?, Values?]], { out }, op) {
    if (top?.length === op.results.length - 1) return [rest!, ...top];
    throw out.error({
      what: "an inverted loop whose tape is not known in advance",
      help: "fix the loop's bounds by the arguments",
    });
  },

  allocate: ([size]: [FlatTerm], { out }) => [out.allocate(out.known(size, "a register size"))],
  free: ([register]: [FlatTerm[]], { out }) => out.free(register),
  size: ([register]: [FlatTerm[]]) => [literal(register.length)],
  qubit: ([register, index]: [FlatTerm[], FlatTerm], { out }) => [wireAt(out, register, index)],
  slice([register, ...bounds]: [FlatTerm[], FlatTerm, FlatTerm], { out }) {
    const [start, stop] = bounds.map((bound) => sliceBound(out.known(bound, "a slice"), register.length));
    return [register.slice(start, stop)];
  },
  join: (parts: WireOrWires[]) => [flat(parts)],

  gate(_: Values, { out, read }, op) {
    const { angles, targets, controls } = gateParts(op);
    const termOf = (operand: Operand): FlatTerm => read(operand) as FlatTerm;
    const bits = controls.flatMap(({ qubits, state }) =>
      flat([termOf(qubits)]).map((wire, position) => ({ wire, state: stateBit(out, termOf(state), position) })),
    );
    // A control whose state is a run-time value acts on 1, between two X gates that run where the state is 0.
    const flip = (wire: FlatTerm): Values => {
      out.instruct(plainGate("x", [wire]));
      return [];
    };
    const flipZeros = (): void => {
      for (const { wire, state } of bits) {
        if (!isLiteral(state)) branch(out, out.math("not", state), () => flip(wire));
      }
    };
    const wires = [...bits.map(({ wire }) => wire), ...targets.map(termOf)];
    const states = bits.map(({ state }) => !isLiteral(state) || state.value === true);
    flipZeros();
    out.instruct({ kind: "gate", gate: op.attributes.gate, angles: angles.map(termOf), wires, states });
    flipZeros();
  },
  measure: (parts: WireOrWires[], { out }, op) =>
    parts.map((part, index) => measure(out, flat([part]), op.results[index].type as ScalarType)),
  reset: (parts: WireOrWires[], { out }) => out.instruct({ kind: "reset", wires: flat(parts) }),
  barrier: (parts: WireOrWires[], { out }) => out.instruct({ kind: "barrier", wires: [...new Set(flat(parts))] }),
  check(inputs: WireOrWires[], { out }, { operands }) {
    const ofKind = (quantum: boolean): FlatTerm[] =>
      flat(inputs.filter((_, at) => isQuantumType(operands[at].type) === quantum));
    out.check(ofKind(false), ofKind(true));
  },
  lock(parts: WireOrWires[], { out }) {
    for (const wire of flat(parts).filter(isLiteral)) out.wires.locked.add(wire.value as number);
  },
  unlock(parts: WireOrWires[], { out }) {
    for (const wire of flat(parts).filter(isLiteral)) out.wires.locked.delete(wire.value as number);
  },

  cond([test]: [FlatTerm], frame, { regions }) {
    const [onTrue, onFalse] = regions.map((arm) => () => frame.run(arm, []));
    return branch(frame.out, test, onTrue, onFalse);
  },
  for: (inputs: Values, frame, op) => countedLoop(frame, op, inputs.slice(0, 3) as FlatTerm[], inputs.slice(3)),
  while: (inputs: Values, frame, op) => testedLoop(frame, op, inputs),
  call: (inputs: Values, { out }, op) => new ExportFrame(out).run(op.attributes.callee.body, inputs),
  rus: (_: [], frame, op) => retryLoop(frame, op),
  sample(_: Values, { out }) {
    const help = "export the function that is sampled, and take the shots where it runs";
    throw out.error({ what: "sampling inside a program", help });
  },
};

function measure(out: Recorder, wires: readonly FlatTerm[], type: ScalarType): FlatTerm {
  if (type === "number") checkNumberWidth(wires.length);
  if (wires.length === 0) return literalOf(type, 0);
  const bits = createBits(type, wires.length, out.measurements++);
  out.instruct({ kind: "measure", wires, bits });
  return bits.type === type ? bits : out.math(type === "number" ? "toNumber" : "toBigInt", bits);
}

function stateBit(out: Recorder, state: FlatTerm, position: number): FlatTerm {
  if (state.type === "boolean") return state;
  if (isLiteral(state) && state.type === "number" && !Number.isInteger(state.value))
    throw invalidArgument("ctrlState", "an integer", state.value);
  const shifted = out.math("shr", out.math("toBigInt", state), literal(BigInt(position)));
  return out.math("toBoolean", out.math("and", shifted, literal(1n)));
}

/** Narrows a run-time index to the integers from `min` to below `length`, since the program fails on any other. */
function clamped(index: FlatTerm, min: number, length: number, items: string): FlatTerm {
  const { range } = index;
  const [low, high] = [Math.max(min, Math.ceil(range.min)), Math.min(length - 1, Math.floor(range.max))];
  if (low > high) throw indexOutOfRange(range.min, length, items);
  return range.integer && low === range.min && high === range.max
    ? index
    : within(spanning(true, low, high), "trunc", index);
}

/** A lookup table inside a loop is longer than the unrolled loop. */
const TABLE: ExportObstacle = { what: "a table", help: "use a fixed index" };

function pick(out: Recorder, items: readonly FlatTerm[], position: FlatTerm): FlatTerm {
  out.preferUnrolling(position, TABLE);
  const { min, max } = position.range;
  const reached = Array.from({ length: max - min + 1 }, (_, offset) => items.at(min + offset));
  return lookUp(position, min, reached)!;
}

function wireAt(out: Recorder, register: readonly FlatTerm[], index: FlatTerm): FlatTerm {
  const { length } = register;
  if (isLiteral(index)) return register[qubitPosition(index.value as number, length)];
  const position = clamped(index, -length, length, "qubits");
  if (isLiteral(position)) return wireAt(out, register, position);
  out.checkOwned(register);
  const first = register[0].range.min;
  const stride = (register[1]?.range.min ?? first) - first;
  if (!register.every((wire, at) => isLiteral(wire) && wire.value === first + stride * at))
    return pick(out, register, position);
  const wrap = out.math("mul", out.math("toNumber", out.math("lt", position, literal(0))), literal(length));
  const offset = clamped(out.math("add", position, wrap), 0, length, "qubits");
  return out.math("add", literal(first), out.math("mul", literal(stride), offset));
}

function elementIndex(array: readonly FlatTerm[], index: FlatTerm): FlatTerm {
  if (!isLiteral(index)) return clamped(index, 0, array.length, "elements");
  evaluateOperator("element", [array as never, index.value]);
  return index;
}

const ARRAY_RULES: { readonly [Name in ArrayOperator]: (inputs: never, out: Recorder) => PartialValue } = {
  array: (elements: FlatTerm[]) => elements,
  length: ([array]: [FlatTerm[]]) => literal(array.length),
  element: ([array, index]: [FlatTerm[], FlatTerm], out) => pick(out, array, elementIndex(array, index)),
  with([array, index, element]: [FlatTerm[], FlatTerm, FlatTerm], out) {
    const position = elementIndex(array, index);
    if (isLiteral(position)) return array.with(position.value as number, element);
    out.preferUnrolling(position, TABLE);
    return array.map((old, at) => out.math("select", out.math("eq", position, literal(at)), element, old));
  },
  append: ([array, element]: [FlatTerm[], FlatTerm]) => [...array, element],
};
