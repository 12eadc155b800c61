import { Evaluator } from "../../ir/analysis/evaluator.js";
import { assertionError, checkTape, tripCount } from "../../ir/checks.js";
import { GATES } from "../../ir/gates.js";
import { evaluateOperator } from "../../ir/operators.js";
import type { ExecutableName, Op, OpOf } from "../../ir/program.js";
import { isQuantumType, type Constant, type Datum, type Scalar, type Tape } from "../../ir/values.js";
import { capturesOf } from "../../ir/walk.js";
import type { Executor, Machine } from "../machine/machine.js";
import type { Handle, Handles } from "../machine/qubit-table.js";
import { BoundGate } from "../simulator/core/bound-gate.js";

/** The reference executor: it defines what each op means. */
export const interpret: Executor = (region) => (machine, inputs) => {
  const frame = new InterpreterFrame(machine);
  frame.bind(capturesOf(region), inputs.slice(region.parameters.length));
  return frame.run(region, inputs);
};

/** The values of one routine's run. */
export class InterpreterFrame extends Evaluator<Datum> {
  constructor(readonly machine: Machine) {
    super();
  }

  createCallee(): InterpreterFrame {
    return new InterpreterFrame(this.machine);
  }

  protected constant({ constant }: Constant): Datum {
    return constant;
  }

  protected apply(op: Op, inputs: Datum[]): readonly Datum[] {
    const rule = RULES[op.name as ExecutableName] as InterpreterRule<Op>;
    return rule(inputs as never, this, op) ?? [];
  }
}

/** The verifier has checked the operands' types, so each rule states them. */
type InterpreterRule<Subject> = (inputs: never, frame: InterpreterFrame, op: Subject) => readonly Datum[] | void;

const RULES: { readonly [Name in ExecutableName]: InterpreterRule<OpOf<Name>> } = {
  math: (inputs: Datum[], _, op) => [evaluateOperator(op.attributes.operator, inputs)],
  assert([holds, ...values]: Datum[], _, op) {
    if (!holds) throw assertionError(op.attributes, values);
  },
  host: (inputs: Datum[], { machine }, op) => machine.callHost(op.attributes, inputs),
  print: (inputs: Datum[], { machine }, op) => machine.context.print(op.attributes, inputs),
  push: ([rest, ...top]: [Tape, ...Datum[]]) => [{ top, rest }],
  pop: ([tape]: [Tape], _, op) => [checkTape(tape, op.results.length - 1).rest, ...tape!.top],

  allocate: ([size]: [number], { machine }) => [machine.allocate(size)],
  free: ([register]: [Handle[]], { machine }) => machine.free(register),
  size: ([register]: [Handle[]]) => [register.length],
  qubit: ([register, index]: [Handle[], number], { machine }) => [machine.qubit(register, index)],
  slice: ([register, start, stop]: [Handle[], number, number], { machine }) => [machine.slice(register, start, stop)],
  join: (parts: Handles[]) => [parts.flat()],

  gate(inputs: number[], { machine }, { attributes }) {
    const { angles, targets } = GATES[attributes.gate];
    const gate = new BoundGate(attributes.gate).bind(...inputs.slice(0, angles));
    for (let index = angles + targets; index < inputs.length; index += 2) {
      machine.controlAll(inputs[index], inputs[index + 1] as Scalar);
    }
    machine.apply(gate, ...inputs.slice(angles, angles + targets));
  },
  measure: (parts: Handles[], { machine }, op) =>
    parts.map((part, index) => machine.measure(part, op.results[index].type)),
  reset: (parts: Handles[], { machine }) => machine.reset(parts.flat()),
  barrier: (parts: Handles[], { machine }) => machine.barrier(parts),
  check(inputs: number[], { machine }, { operands }) {
    const ofKind = (quantum: boolean): number[] =>
      inputs.filter((_, at) => isQuantumType(operands[at].type) === quantum);
    machine.check(ofKind(false), ofKind(true));
  },
  lock: (parts: Handles[], { machine }) => machine.lock(parts.flat()),
  unlock: (parts: Handles[], { machine }) => machine.unlock(parts.flat()),

  cond: ([test]: [boolean], frame, { regions }) => frame.run(regions[test ? 0 : 1], []),
  for([start, stop, step, ...carried]: [number, number, number, ...Datum[]], frame, { regions: [body] }) {
    const iterations = tripCount(start, stop, step);
    for (let iteration = 0; iteration < iterations; iteration++) {
      frame.machine.tick();
      carried = frame.run(body, [start + iteration * step, ...carried]);
    }
    return carried;
  },
  while(carried: Datum[], frame, { regions: [test, body] }) {
    for (;;) {
      frame.machine.tick();
      const [proceed, ...tested] = frame.run(test, carried);
      if (!proceed) return tested;
      carried = frame.run(body, tested);
    }
  },
  call: (inputs: Datum[], frame, op) => frame.createCallee().run(op.attributes.callee.body, inputs),
  rus(_: [], frame, op) {
    const { machine } = frame;
    for (let trials = 1; ; trials++) {
      const mark = machine.mark();
      const [success, ...results] = frame.run(op.regions[0], []);
      const kept = results.filter((_, at) => success && isQuantumType(op.results[at].type));
      machine.discard(mark, kept as Handles[]);
      const outcome = success
        ? results
        : machine.context.retry(op, machine, trials, capturesOf(op.regions[0]).map(frame.read));
      if (outcome !== undefined) return outcome;
    }
  },
  sample: (inputs: Datum[], { machine, read }, op) =>
    machine.context.sample(op, [...inputs, ...capturesOf(op.regions[0]).map(read)]),
};
