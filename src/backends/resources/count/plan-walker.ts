import type { ExecutableName } from "../../../ir/program.js";
import { locateError } from "../../../support/errors.js";
import type { CountBlock, CountStep, StepOf } from "./plan.js";

type PlanRule<Walker, Item, Subject = CountStep> = (
  inputs: never,
  walker: Walker,
  step: Subject,
) => readonly Item[] | void;
export type PlanRules<Walker, Item> = { readonly [Name in ExecutableName]: PlanRule<Walker, Item, StepOf<Name>> };

/** Evaluates the blocks of a plan step by step, with an `Item` in each slot. */
export abstract class PlanWalker<Item> {
  constructor(
    private readonly slots: Item[],
    private readonly rules: PlanRules<never, Item>,
  ) {}

  readonly read = (slot: number): Item => this.slots[slot];

  run({ parameters, steps, yields }: CountBlock, inputs: readonly Item[] = []): Item[] {
    const { slots, read } = this;
    parameters.forEach((slot, index) => (slots[slot] = inputs[index]));
    for (const step of steps) {
      try {
        const rule = this.rules[step.op.name as ExecutableName] as PlanRule<this, Item>;
        const results = rule(step.inputs.map(read) as never, this, step);
        if (results !== undefined) step.outputs.forEach((slot, index) => (slots[slot] = results[index]));
      } catch (error) {
        throw locateError(error, step.op.location);
      }
    }
    return yields.map(read);
  }
}
