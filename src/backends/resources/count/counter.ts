import { locateError } from "../../../support/errors.js";
import type { Form } from "../symbolic/forms.js";
import { Memo } from "../symbolic/memo.js";
import type { Assumptions } from "./assumptions.js";
import { Cost } from "./cost.js";
import type { Block, Plan, Step } from "./plan.js";

export type Rule<Subject> = (inputs: never, counter: Counter, step: Subject) => readonly Form[] | void;

export interface Summary {
  readonly cost: Cost;
  readonly yields: readonly Form[];
}

/** Walks a plan on forms, and adds up what it uses. */
export class Counter {
  cost = new Cost();
  private readonly slots: Form[];
  private readonly summaries = new Memo<Summary>();

  constructor(
    plan: Plan,
    private readonly apply: Rule<Step>,
    readonly assumptions: Assumptions,
    /** Only one is counted, so that the other never keeps a loop from closing. */
    readonly subject: "gates" | "qubits",
  ) {
    this.slots = [...plan.slots] as Form[];
  }

  readonly read = (slot: number): Form => this.slots[slot];

  run({ parameters, steps, yields }: Block, inputs: readonly Form[] = []): Form[] {
    const { slots, read } = this;
    parameters.forEach((slot, index) => (slots[slot] = inputs[index]));
    for (const step of steps) {
      try {
        const results = this.apply(step.inputs.map(read) as never, this, step);
        if (results !== undefined) step.outputs.forEach((slot, index) => (slots[slot] = results[index]));
      } catch (error) {
        throw locateError(error, step.op.location);
      }
    }
    return yields.map(read);
  }

  /** Runs `body`, and keeps its cost apart. */
  capture(body: () => readonly Form[]): Summary {
    const outer = this.cost;
    const cost = (this.cost = new Cost());
    try {
      return { cost, yields: body() };
    } finally {
      this.cost = outer;
    }
  }

  append({ cost, yields }: Summary): readonly Form[] {
    this.cost.append(cost);
    return yields;
  }

  /** Runs `body` for `step`, unless it has been run for the same `key`. */
  remembered(step: Step, key: readonly unknown[], body: () => readonly Form[]): readonly Form[] {
    this.assumptions.tick();
    if (this.assumptions.isUnrepeatable(step.op)) return body();
    return this.append(this.summaries.at(key, () => this.capture(body)));
  }
}
