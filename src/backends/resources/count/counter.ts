import type { Form } from "../symbolic/forms.js";
import { Memo } from "../symbolic/memo.js";
import type { Assumptions } from "./assumptions.js";
import { Cost } from "./cost.js";
import { PlanWalker, type PlanRules } from "./plan-walker.js";
import type { Plan, Step } from "./plan.js";

export interface Summary {
  readonly cost: Cost;
  readonly yields: readonly Form[];
}

/** Walks a plan on forms, and adds up what it uses. */
export class Counter extends PlanWalker<Form> {
  cost = new Cost();
  /** The number of `Loop`s created so far, which is the id of the next one. */
  loops = 0;
  private readonly summaries = new Memo<Summary>();

  constructor(
    plan: Plan,
    rules: PlanRules<Counter, Form>,
    readonly assumptions: Assumptions,
    /** Only one is counted, so that the other never keeps a loop from closing. */
    readonly subject: "gates" | "qubits",
  ) {
    super([...plan.slots] as Form[], rules);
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
