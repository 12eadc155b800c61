import {
  assertionError,
  checkShots,
  checkSize,
  checkTape,
  qubitPosition,
  sliceBound,
  tripCount,
} from "../../../ir/checks.js";
import { OPERATORS } from "../../../ir/operators.js";
import type { ExecutableName, Program } from "../../../ir/program.js";
import type { Datum, Scalar, Tape } from "../../../ir/values.js";
import { locateError } from "../../../support/errors.js";
import { getOrCreate } from "../../../support/memoize.js";
import { Assumptions, endlessLoop, statisticOf, type CountSettings } from "../count/assumptions.js";
import { planOfWires, UNUSED, type Block, type Step, type StepOf } from "../count/plan.js";
import { CallMaps } from "./calls.js";
import { applyFor, MIN_PASSES, skipAhead } from "./loops.js";
import { outcomesOf, type Surroundings } from "./patterns.js";
import { repeat } from "./repetition.js";
import {
  cutSpans,
  quantumAmong,
  qubitAt,
  sizeOfSpans,
  spansOf,
  unionOf,
  type Reference,
  type Span,
  type Spans,
} from "./spans.js";
import { Timeline, type Totals } from "./timeline.js";

// Follows a program, knowing which qubit is which. Each step becomes a closure over the slots.

type Action = () => void;
type Runner = (inputs?: readonly unknown[]) => unknown[];

interface Context extends Surroundings {
  readonly callMaps: CallMaps;
  readonly runnerOf: (block: Block) => Runner;
}

type Rule<Subject> = (step: Subject, context: Context) => Action;

/** A rule from a function of the operands' values. The verifier has checked their types, so each states them. */
function onValues<Subject extends Step>(
  prepare: (step: Subject, context: Context) => (inputs: never) => readonly unknown[] | void,
): Rule<Subject> {
  return (step, context) => {
    const { slots } = context;
    const apply = prepare(step, context);
    return () => {
      const results = apply(step.inputs.map((slot) => slots[slot]) as never);
      step.outputs.forEach((slot, index) => (slots[slot] = results![index]));
    };
  };
}

/** Fewer passes are not worth watching for a pattern. */
const MIN_WATCHED = 8;

const nothing = (): Action => () => {};

const RULES: { readonly [Name in ExecutableName]: Rule<StepOf<Name>> } = {
  math({ op, inputs, outputs: [result] }, { slots }) {
    const evaluate = OPERATORS[op.attributes.operator].evaluate as (...inputs: unknown[]) => Datum;
    const [left, right] = inputs;
    if (inputs.length === 2) return () => (slots[result] = evaluate(slots[left], slots[right]));
    return () => (slots[result] = evaluate(...inputs.map((slot) => slots[slot])));
  },
  assert: onValues(({ op }) => ([holds, ...values]: Datum[]) => {
    if (!holds) throw assertionError(op.attributes, values);
  }),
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
  join: onValues(() => (parts: Reference[]) => [parts.flatMap(spansOf)]),

  gate({ op, inputs }, { slots, timeline }) {
    const qubits = quantumAmong(inputs, op.operands);
    if (op.operands.some(({ type }) => type === "qubits")) {
      const spansAt = (slot: number): Spans => spansOf(slots[slot] as Reference);
      return () => timeline.join(qubits.flatMap(spansAt), 1);
    }
    const spans: Span[] = [];
    return () => {
      for (let at = 0; at < qubits.length; at++) spans[at] = slots[qubits[at]] as Span;
      timeline.join(spans, 1);
    };
  },
  measure: onValues((step, { timeline, assumptions }) => (parts: Reference[]) => {
    timeline.advance(parts.flatMap(spansOf));
    return outcomesOf(parts, step, assumptions);
  }),
  reset: onValues((_, { timeline }) => (parts: Reference[]) => {
    timeline.advance(parts.flatMap(spansOf));
  }),
  barrier: onValues((_, { timeline }) => (parts: Reference[]) => {
    timeline.join(parts.flatMap(spansOf), 0);
  }),
  check: nothing,
  lock: nothing,
  unlock: nothing,

  cond: onValues(({ blocks }, { runnerOf }) => {
    const [onTrue, onFalse] = blocks.map(runnerOf);
    return ([test]: [boolean]) => (test ? onTrue() : onFalse());
  }),
  for: onValues(({ op, blocks: [body], carries }, context) => {
    const { runnerOf, timeline, assumptions } = context;
    const run = runnerOf(body);
    const isPlain = !carries && !assumptions.isUnrepeatable(op);
    const isAlike = isPlain && body.parameters[0] === UNUSED;
    return ([start, stop, step, ...carried]: [number, number, number, ...unknown[]]) => {
      const passes = tripCount(start, stop, step);
      if (passes === Infinity) throw endlessLoop();
      const pass = (number: number): void => {
        timeline.tick();
        const index = start + number * step;
        carried = run(carried.length === 0 ? [index] : [index, ...carried]);
      };
      if (isAlike && passes >= MIN_WATCHED) repeat(timeline, passes, () => pass(0));
      else if (isPlain) applyFor({ body, start, step, passes, carried, run: pass }, context);
      else for (let number = 0; number < passes; number++) pass(number);
      return carried;
    };
  }),
  while: onValues(({ op, blocks: [test, body] }, context) => {
    const { runnerOf, timeline, assumptions } = context;
    const [runTest, runBody] = [test, body].map(runnerOf);
    const run = (values: readonly unknown[]): unknown[] => {
      timeline.tick();
      return runTest(runBody(values));
    };
    return (initial: unknown[]) => {
      let [proceed, ...current] = runTest(initial);
      let previous = current;
      let nextStudy = assumptions.isUnrepeatable(op) ? Infinity : MIN_PASSES;
      for (let passes = 0; proceed; passes++) {
        assumptions.beforePass(passes);
        if (passes === nextStudy) {
          current = skipAhead({ test, body, current, previous, run }, context);
          nextStudy *= 2;
        }
        previous = current;
        [proceed, ...current] = run(current);
      }
      return current;
    };
  }),
  call: onValues((step, { runnerOf, timeline, assumptions, callMaps }) => {
    const run = runnerOf(step.blocks[0]);
    const call = (inputs: readonly unknown[]): unknown[] => {
      timeline.tick();
      return run(inputs);
    };
    return assumptions.isUnrepeatable(step.op) ? call : callMaps.remembering(step, call);
  }),
  rus: onValues(({ op, blocks: [trial] }, { runnerOf, timeline, assumptions }) => () => {
    const { live } = timeline.totals;
    for (let trials = 1; ; trials++) {
      const [success, ...results] = runnerOf(trial)();
      const kept = success ? (quantumAmong(results, op.results) as Reference[]) : [];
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

function compile({ parameters, steps, yields }: Block, context: Context): Runner {
  const { slots } = context;
  const actions = steps.map((step) => (RULES[step.op.name as ExecutableName] as Rule<Step>)(step, context));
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
  const runners = new Map<Block, Runner>();
  const assumptions = new Assumptions(settings);
  const timeline = new Timeline(() => assumptions.tick());
  const context: Context = {
    slots: [...plan.slots],
    timeline,
    assumptions,
    callMaps: new CallMaps(timeline),
    runnerOf: (block) => getOrCreate(runners, block, () => compile(block, context)),
  };
  context.runnerOf(plan.entry)(inputs);
  return timeline.totals;
}
