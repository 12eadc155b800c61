import { Memo } from "../symbolic/memo.js";
import type { LoopValue } from "../symbolic/values.js";
import type { Assumptions } from "./assumptions.js";
import { Cost } from "./cost.js";
import { PlanWalker, type PlanRules } from "./plan-walker.js";
import type { CountPlan, CountStep } from "./plan.js";

/** Only one is counted at a time, so that the other never prevents a closed form for a loop. */
export type CountSubject = "gates" | "qubits";

export interface CostSummary {
  readonly cost: Cost;
  readonly yields: readonly LoopValue[];
}

/** Evaluates a plan symbolically, and adds up the gates or qubits that it uses. */
export class CostCounter extends PlanWalker<LoopValue> {
  cost = new Cost();
  /** The number of `SummedLoop`s created so far, which is the id of the next one. */
  loops = 0;
  private readonly summaries = new Memo<CostSummary>();

  constructor(
    plan: CountPlan,
    rules: PlanRules<CostCounter, LoopValue>,
    readonly assumptions: Assumptions,
    readonly subject: CountSubject,
  ) {
    super([...plan.slots] as LoopValue[], rules);
  }

  count(gate: string, repeats?: LoopValue): void {
    if (this.subject === "gates") this.cost.count(gate, repeats);
  }

  allocate(size: LoopValue, peak: LoopValue): void {
    if (this.subject === "qubits") this.cost.allocate(size, peak);
  }

  /** Runs `body`, and returns its cost instead of adding it to the total. */
  capture(body: () => readonly LoopValue[]): CostSummary {
    const outer = this.cost;
    const cost = (this.cost = new Cost());
    try {
      return { cost, yields: body() };
    } finally {
      this.cost = outer;
    }
  }

  append({ cost, yields }: CostSummary): readonly LoopValue[] {
    this.cost.append(cost);
    return yields;
  }

  /** Runs `body` for `step`, or reuses its cost and results if it has already run with the same `key`. */
  memoized(step: CountStep, key: readonly unknown[], body: () => readonly LoopValue[]): readonly LoopValue[] {
    this.assumptions.tick();
    if (this.assumptions.isUnrepeatable(step.op)) return body();
    return this.append(this.summaries.at(key, () => this.capture(body)));
  }
}
