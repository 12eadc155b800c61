import { assertionError, checkShots, checkSize, checkTape, qubitPosition } from "../../../ir/checks.js";
import { GATES } from "../../../ir/gates.js";
import type { Program } from "../../../ir/program.js";
import { isQuantumType, type Datum, type Operand, type Scalar, type Tape } from "../../../ir/values.js";
import { isLess, times } from "../symbolic/affine.js";
import { hostResults, operate, sliceSize } from "../symbolic/operators.js";
import { concrete } from "../symbolic/retry.js";
import { isInteger, isSymbolic, lift, Varying, type LoopValue } from "../symbolic/values.js";
import { Assumptions, statisticOf, uniformOutcome, type CountSettings } from "./assumptions.js";
import type { Cost } from "./cost.js";
import { CostCounter, type CountSubject } from "./counter.js";
import { gateName, MANY_CONTROLS } from "./gate-names.js";
import { countFor, countWhile } from "./loops.js";
import type { PlanRules } from "./plan-walker.js";
import { planOfSizes, UNUSED } from "./plan.js";

/** The number of qubits among some operands. */
function widthOf(inputs: readonly LoopValue[], operands: readonly Operand[], start: number = 0): LoopValue {
  let width: LoopValue = 0;
  for (let at = start; at < operands.length; at++) {
    const { type } = operands[at];
    if (isQuantumType(type)) width = operate("add", width, type === "qubit" ? 1 : inputs[at]);
  }
  return width;
}

const nothing = (): void => {};

// A run-time check is made only where it has a closed form. No loop is iterated just to make a check.
const RULES: PlanRules<CostCounter, LoopValue> = {
  math: (inputs: LoopValue[], _, { op }) => [operate(op.attributes.operator, ...inputs)],
  assert([holds, ...values]: LoopValue[], _, { op }) {
    if (holds === false) throw assertionError(op.attributes, values.map(concrete));
  },
  host: (inputs: LoopValue[], _, { op }) => hostResults(op.attributes, inputs),
  print: nothing,
  push: (inputs: LoopValue[]) => [lift((rest: Tape, ...top: Datum[]) => ({ top, rest }), inputs)],
  pop: ([tape]: [LoopValue], _, { outputs }) =>
    outputs.map((_, at) => {
      const entry = (whole: Tape): NonNullable<Tape> => checkTape(whole, outputs.length - 1);
      return lift((whole: Tape) => (at === 0 ? entry(whole).rest : entry(whole).top[at - 1]), [tape]);
    }),

  allocate([size]: [LoopValue], counter) {
    if (!isSymbolic(size) || (isInteger(size) && isLess(size, 0))) checkSize(concrete(size));
    counter.allocate(size, size);
    return [size];
  },
  free: ([size]: [LoopValue], counter) => counter.allocate(operate("sub", 0, size), 0),
  size: (inputs: LoopValue[]) => inputs,
  qubit([size, index]: [LoopValue, LoopValue]) {
    if (size instanceof Varying || index instanceof Varying) return [1];
    const valid = isInteger(size) && isInteger(index) && isLess(index, size) && !isLess(index, times(size, -1));
    if (!valid) qubitPosition(concrete(index), concrete(size));
    return [1];
  },
  slice: ([size, start, stop]: LoopValue[]) => [sliceSize(size, start, stop)],
  join: (inputs: LoopValue[], _, { op }) => [widthOf(inputs, op.operands)],

  gate(inputs: LoopValue[], counter, { op }) {
    if (counter.subject !== "gates") return;
    const { gate } = op.attributes;
    const controls = widthOf(inputs, op.operands, GATES[gate].angles + GATES[gate].targets);
    counter.count(gateName(gate, concrete(operate("min", MANY_CONTROLS, controls))));
  },
  measure(inputs: LoopValue[], counter, { op, outputs }) {
    const { assumptions } = counter;
    const { outcomes } = assumptions.settings;
    counter.count("measure", widthOf(inputs, op.operands));
    return op.results.map(({ type }, at) => {
      const size = type === "boolean" ? 1 : inputs[at];
      const wanted = outputs[at] !== UNUSED;
      if (typeof outcomes !== "boolean") return assumptions.measure(type, concrete(size), wanted);
      const known = !outcomes && isSymbolic(size) ? 0 : size;
      return wanted && lift((width: number) => uniformOutcome(outcomes, type, width), [known]);
    });
  },
  reset: (inputs: LoopValue[], counter, { op }) => counter.count("reset", widthOf(inputs, op.operands)),
  barrier: nothing,
  check: nothing,
  lock: nothing,
  unlock: nothing,

  cond([test]: [LoopValue], counter, { blocks, outputs }) {
    if (!(test instanceof Varying)) return counter.run(blocks[test ? 0 : 1]);
    const [onTrue, onFalse] = blocks.map((arm) => counter.capture(() => counter.run(arm)));
    counter.cost.appendEither(test, onTrue.cost, onFalse.cost);
    return outputs.map((slot, at) => slot !== UNUSED && operate("select", test, onTrue.yields[at], onFalse.yields[at]));
  },
  for: (inputs: LoopValue[], counter, step) =>
    counter.memoized(step, [step, ...step.reads.map(counter.read)], () => countFor(inputs, counter, step)),
  while: countWhile,
  call(inputs: LoopValue[], counter, step) {
    const [body] = step.blocks;
    const key = [body, ...inputs.filter((_, at) => body.parameters[at] !== UNUSED)];
    return counter.memoized(step, key, () => counter.run(body, inputs));
  },
  rus(_: [], counter, { op, blocks: [trial] }) {
    for (let trials = 1; ; trials++) {
      const { cost, yields } = counter.capture(() => counter.run(trial));
      const success = concrete(yields[0]);
      cost.live = success && counter.subject === "qubits" ? widthOf(yields, op.regions[0].yields) : 0;
      counter.cost.append(cost);
      if (success) return yields.slice(1);
      counter.assumptions.beforeRetry(op, trials);
    }
  },
  sample([given = 1]: LoopValue[], counter, { op, blocks: [body], outputs }) {
    const shots = concrete<number>(given);
    checkShots(shots);
    const runs = counter.assumptions.isUnrepeatable(op) ? shots : 1;
    const results = Array.from({ length: runs }, () => {
      const { cost, yields } = counter.capture(() => counter.run(body));
      counter.cost.gates.add(cost.gates, BigInt(shots / runs));
      counter.cost.allocate(0, cost.peak);
      return yields;
    });
    const statistic = (...values: Scalar[]): Datum => statisticOf(op, values, shots);
    const column = (at: number): LoopValue[] => results.map((yields) => yields[at]);
    return outputs.map((slot, at) => slot !== UNUSED && lift(statistic, column(at)));
  },
};

function costOf(program: Program, inputs: readonly Datum[], settings: CountSettings, subject: CountSubject): Cost {
  const plan = planOfSizes(program);
  const counter = new CostCounter(plan, RULES, new Assumptions(settings), subject);
  counter.run(plan.entry, inputs);
  return counter.cost;
}

/** How often a lowered program applies each gate. */
export function countGates(program: Program, inputs: readonly Datum[], settings: CountSettings): Map<string, bigint> {
  const { terms, denominator } = costOf(program, inputs, settings, "gates").gates;
  return new Map([...terms].map(([name, { coefficient }]) => [name, coefficient / denominator]));
}

/** The most qubits alive at once, provided that no RUS trial returns a qubit twice. */
export function countQubits(program: Program, inputs: readonly Datum[], settings: CountSettings): number {
  return costOf(program, inputs, settings, "qubits").peak as number;
}
