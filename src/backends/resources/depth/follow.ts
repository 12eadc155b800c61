import { assertionError, checkShots, checkSize, checkTape, qubitPosition, sliceBound } from "../../../ir/checks.js";
import { OPERATORS } from "../../../ir/operators.js";
import type { ExecutableName, Program } from "../../../ir/program.js";
import type { Datum, Scalar, Tape } from "../../../ir/values.js";
import { locateError } from "../../../support/errors.js";
import { getOrCreate } from "../../../support/memoize.js";
import { callHost } from "../../machine/host.js";
import { Assumptions, statisticOf, type CountSettings } from "../count/assumptions.js";
import { planOfWires, UNUSED, type CountBlock, type CountStep, type StepOf } from "../count/plan.js";
import { CallMaps } from "./calls.js";
import { compileFor, compileWhile } from "./loops.js";
import { outcomesOf, type BlockRunner, type DepthState } from "./patterns.js";
import { cutSpans, quantumItems, qubitAt, sizeOfSpans, spansOf, unionOf } from "./spans.js";
import type { DepthQubits, Spans, StoreSpan } from "./spans.js";
import { DepthTimeline, type Totals } from "./timeline.js";

// Computes depth by running a plan that tracks each qubit. For speed, each step is compiled to a closure.

type StepAction = () => void;

interface FollowContext extends DepthState {
  readonly callMaps: CallMaps;
}

type DepthRule<Subject> = (step: Subject, context: FollowContext) => StepAction;

/** Makes a rule from a function of the operands' values, whose types the verifier has checked. */
function onValues<Subject extends CountStep>(
  prepare: (step: Subject, context: FollowContext) => (inputs: never) => readonly unknown[] | void,
): DepthRule<Subject> {
  return (step, context) => {
    const { slots } = context;
    const apply = prepare(step, context);
    return () => {
      const results = apply(step.inputs.map((slot) => slots[slot]) as never);
      step.outputs.forEach((slot, index) => (slots[slot] = results![index]));
    };
  };
}

const nothing = (): StepAction => () => {};

const RULES: { readonly [Name in ExecutableName]: DepthRule<StepOf<Name>> } = {
  math({ op, inputs, outputs: [result] }, { slots }) {
    const evaluate = OPERATORS[op.attributes.operator].evaluate as (...inputs: unknown[]) => Datum;
    const [left, right] = inputs;
    if (inputs.length === 2) return () => (slots[result] = evaluate(slots[left], slots[right]));
    return () => (slots[result] = evaluate(...inputs.map((slot) => slots[slot])));
  },
  assert: onValues(({ op }) => ([holds, ...values]: Datum[]) => {
    if (!holds) throw assertionError(op.attributes, values);
  }),
  host: onValues(
    ({ op }) =>
      (inputs: Datum[]) =>
        callHost(op.attributes, inputs),
  ),
  print: nothing,
  push: onValues(() => ([rest, ...top]: Datum[]) => [{ top, rest }]),
  pop: onValues(({ outputs }) => ([tape]: [Tape]) => [checkTape(tape, outputs.length - 1).rest, ...tape!.top]),

  allocate: onValues((_, { timeline }) => ([size]: [number]) => {
    checkSize(size);
    return [timeline.allocate(size)];
  }),
  free: onValues((_, { timeline }) => ([spans]: [Spans]) => {
    timeline.totals.live -= sizeOfSpans(spans);
  }),
  size: onValues(() => ([spans]: [Spans]) => [sizeOfSpans(spans)]),
  qubit:
    ({ inputs: [register, index], outputs: [result] }, { slots }) =>
    () => {
      const spans = slots[register] as Spans;
      slots[result] = qubitAt(spans, qubitPosition(slots[index] as number, sizeOfSpans(spans)));
    },
  slice: onValues(() => ([spans, start, stop]: [Spans, number, number]) => [
    cutSpans(spans, sliceBound(start, sizeOfSpans(spans)), sliceBound(stop, sizeOfSpans(spans))),
  ]),
  join: onValues(() => (parts: DepthQubits[]) => [parts.flatMap(spansOf)]),

  gate({ op, inputs }, { slots, timeline }) {
    const qubits = quantumItems(inputs, op.operands);
    if (op.operands.some(({ type }) => type === "qubits")) {
      const spansAt = (slot: number): Spans => spansOf(slots[slot] as DepthQubits);
      return () => timeline.join(qubits.flatMap(spansAt), 1);
    }
    const spans: StoreSpan[] = [];
    return () => {
      for (let at = 0; at < qubits.length; at++) spans[at] = slots[qubits[at]] as StoreSpan;
      timeline.join(spans, 1);
    };
  },
  measure: onValues((step, { timeline, assumptions }) => (parts: DepthQubits[]) => {
    timeline.advance(parts.flatMap(spansOf));
    return outcomesOf(parts, step, assumptions);
  }),
  reset: onValues((_, { timeline }) => (parts: DepthQubits[]) => {
    timeline.advance(parts.flatMap(spansOf));
  }),
  barrier: onValues((_, { timeline }) => (parts: DepthQubits[]) => {
    timeline.join(parts.flatMap(spansOf), 0);
  }),
  check: nothing,
  lock: nothing,
  unlock: nothing,

  cond: onValues(({ blocks }, { runnerOf }) => {
    const [onTrue, onFalse] = blocks.map(runnerOf);
    return ([test]: [boolean]) => (test ? onTrue() : onFalse());
  }),
  for: onValues(compileFor),
  while: onValues(compileWhile),
  call: onValues((step, { runnerOf, timeline, assumptions, callMaps }) => {
    const run = runnerOf(step.blocks[0]);
    const call = (inputs: readonly unknown[]): unknown[] => {
      timeline.tick();
      return run(inputs);
    };
    return assumptions.isUnrepeatable(step.op) ? call : callMaps.memoizing(step, call);
  }),
  rus: onValues(({ op, blocks: [trial] }, { runnerOf, timeline, assumptions }) => () => {
    const { live } = timeline.totals;
    for (let trials = 1; ; trials++) {
      const [success, ...results] = runnerOf(trial)();
      const kept = success ? (quantumItems(results, op.results) as DepthQubits[]) : [];
      timeline.totals.live = live + sizeOfSpans(unionOf(kept.flatMap(spansOf)));
      if (success) return results;
      assumptions.beforeRetry(op, trials);
    }
  }),
  sample: onValues(
    ({ op, blocks: [body], outputs }, { runnerOf, timeline, assumptions }) =>
      ([shots = 1]: number[]) => {
        checkShots(shots);
        const { live } = timeline.totals;
        const runs = Array.from({ length: assumptions.isUnrepeatable(op) ? shots : 1 }, () => {
          const yields = runnerOf(body)() as Scalar[];
          timeline.totals.live = live;
          return yields;
        });
        const column = (at: number): Scalar[] => runs.map((yields) => yields[at]);
        return outputs.map((slot, at) => slot !== UNUSED && statisticOf(op, column(at), shots));
      },
  ),
};

function compile({ parameters, steps, yields }: CountBlock, context: FollowContext): BlockRunner {
  const { slots } = context;
  const actions = steps.map((step) => (RULES[step.op.name as ExecutableName] as DepthRule<CountStep>)(step, context));
  return (inputs) => {
    for (let at = 0; at < parameters.length; at++) slots[parameters[at]] = inputs![at];
    let at = 0;
    try {
      for (; at < actions.length; at++) actions[at]();
    } catch (error) {
      throw locateError(error, steps[at].op.location);
    }
    return yields.map((slot) => slots[slot]);
  };
}

/** The depth and the peak of live qubits of a lowered program. */
export function follow(program: Program, inputs: readonly Datum[], settings: CountSettings): Totals {
  const plan = planOfWires(program);
  const runners = new Map<CountBlock, BlockRunner>();
  const assumptions = new Assumptions(settings);
  const timeline = new DepthTimeline(() => assumptions.tick());
  const context: FollowContext = {
    slots: [...plan.slots],
    timeline,
    assumptions,
    callMaps: new CallMaps(timeline),
    runnerOf: (block) => getOrCreate(runners, block, () => compile(block, context)),
  };
  context.runnerOf(plan.entry)(inputs);
  return timeline.totals;
}
