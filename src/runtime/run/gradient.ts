import type { ResultVisitor } from "../../backends/branching/core/branch.js";
import type { Execution } from "../../backends/branching/execution.js";
import { summandsOf } from "../../backends/branching/sample.js";
import { meanByAdjoint } from "../../backends/gradient/adjoint.js";
import { ActiveFrame } from "../../backends/gradient/frame.js";
import { ActiveNumber, activesIn, GradientTape, plainOf } from "../../backends/gradient/tape.js";
import type { PartialDerivative } from "../../backends/gradient/tape.js";
import { hasEffect, prints } from "../../ir/effects.js";
import { noGradient } from "../../ir/no-gradient.js";
import { Effect } from "../../ir/op-table.js";
import { gateParts } from "../../ir/operands.js";
import type { OpOf, Program, Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { capturesOf, forEachOp, routinesOf } from "../../ir/walk.js";
import { COUNTDOWN_END, shiftParameter } from "../../passes/autodiff/shift-parameter.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { executableForm } from "../compile.js";
import type { RunOptions } from "../options.js";
import { createExecution } from "./setup.js";

type ShiftRule = readonly (readonly [shift: number, factor: number])[];

const oddRule = (...half: ShiftRule): ShiftRule => half.flatMap((term): ShiftRule => [term, [-term[0], -term[1]]]);

const TWO_TERMS = oddRule([Math.PI / 2, 1 / 2]);

/** Under a control a rotation also has the frequency ½ (Anselmetti et al., arXiv:2104.05695). */
const FOUR_TERMS = oddRule([Math.PI / 2, (1 + Math.SQRT1_2) / 4], [(3 * Math.PI) / 2, (Math.SQRT1_2 - 1) / 4]);

/** Angles that a run reaches with less than this probability are left out, as the end of an unbounded loop is. */
const NEGLIGIBLE = 1e-13;

const shiftingOf = memoize((body: Region) => {
  let rule = TWO_TERMS;
  for (const routine of routinesOf({ name: "mean", body })) {
    forEachOp(routine.body, (op) => {
      if (op.name !== "gate" || op.attributes.gate === "p") return;
      const { angles, targets, controls } = gateParts(op);
      if (angles.length * targets.length * controls.length > 0) rule = FOUR_TERMS;
    });
  }
  return { rule, forms: new Map<string, Region>() };
});

/** Every run is exact and merges its branches, so this takes whatever `expectationValue` takes. */
function meanByShifts(
  execution: Execution,
  tape: GradientTape,
  op: OpOf<"sample">,
  captured: readonly unknown[],
): ActiveNumber[] {
  const [body] = op.regions;
  const { rule, forms } = shiftingOf(body);
  const active = captured.map((datum) => activesIn(datum).length > 0);
  const shifted = getOrCreate(forms, active.join(), () => shiftParameter(body, active));
  const values = captured.map(plainOf);
  const numeric = captured.filter((_, at) => capturesOf(body)[at].type.startsWith("number"));
  const count = body.yields.length;

  const means = execution.sample(op, values) as number[];
  const derivatives = means.map((): PartialDerivative[] => []);
  for (const source of new Set(captured.flatMap(activesIn))) {
    const tangentOf = (datum: unknown): unknown =>
      Array.isArray(datum) ? datum.map(tangentOf) : Number(datum === source);
    const inputs = [...values, ...numeric.map(tangentOf)] as Datum[];
    const exploreShifted = (countdown: number, shift: number, visit: ResultVisitor): number =>
      execution.explore({ region: shifted, inputs: [...inputs, countdown, shift, 0] }, undefined, visit);
    const sums = means.map(() => 0);

    if (body.yields.some(({ type }) => type === "number")) {
      exploreShifted(COUNTDOWN_END, 0, (results, probability) => {
        let next = count;
        body.yields.forEach(
          ({ type }, at) => type === "number" && (sums[at] += probability * (results[next++] as number)),
        );
      });
    }
    for (let position = 0, beyond = 1; beyond > NEGLIGIBLE; position++) {
      beyond = 0;
      for (const [shift, factor] of rule) {
        exploreShifted(position, shift, (results, probability, machine) => {
          const [countdown, , weight] = results.slice(-3) as number[];
          if (countdown === COUNTDOWN_END) beyond += probability;
          if (weight === 0) return;
          const summands = summandsOf(op, results.slice(0, count), machine);
          summands.forEach((summand, at) => (sums[at] += factor * probability * weight * summand));
        });
      }
    }
    sums.forEach((sum, at) => derivatives[at].push([source, sum]));
  }
  return means.map((mean, at) => tape.record(mean, derivatives[at]));
}

/** Throws at the innermost op that makes a region's results random. */
function refuseRandomness(region: Region): void {
  const op = region.ops.find((candidate) => hasEffect(candidate, Effect.random));
  if (op === undefined) return;
  if (op.name === "sample") {
    const help = "leave out the shots or the precision, which makes the mean exact";
    throw noGradient("an estimate from shots is random, so it has no gradient", help, op.location);
  }
  if (op.name !== "rus") (op.name === "call" ? [op.attributes.callee.body] : op.regions).forEach(refuseRandomness);
  const help = "move it inside an exact expectationValue, whose mean has one";
  throw noGradient("the outcome of one measurement is random, so it has no gradient", help, op.location);
}

interface ValueAndGradient {
  readonly value: number;
  readonly gradient: number[];
}

/** A program's one result, and its derivatives by the number or the numbers of its first input. */
export function differentiateProgram(
  program: Program,
  inputs: readonly Datum[],
  options: RunOptions,
): ValueAndGradient {
  const { body } = executableForm(program, options);
  refuseRandomness(body);
  const execution = createExecution(options);
  const tape = new GradientTape();
  const sources = ([inputs[0]].flat() as number[]).map((value) => tape.record(value, []));
  const mean = (op: OpOf<"sample">, captured: readonly unknown[]): ActiveNumber[] => {
    // The derivatives take many runs of the body, so it prints in one plain run instead.
    if (prints(op)) execution.sample(op, captured.map(plainOf));
    return execution.quietly(
      () => meanByAdjoint(execution, tape, op, captured) ?? meanByShifts(execution, tape, op, captured),
    );
  };

  return execution.withMachine((machine) => {
    const first = (Array.isArray(inputs[0]) ? sources : sources[0]) as unknown as Datum;
    const [result]: unknown[] = new ActiveFrame(machine, { tape, mean }).run(body, inputs.with(0, first));
    if (result instanceof ActiveNumber) tape.backpropagate(result);
    execution.counter.finish();
    return { value: plainOf(result) as number, gradient: sources.map(({ adjoint }) => adjoint) };
  });
}
