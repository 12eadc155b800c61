import { checkNumberWidth } from "../../../ir/checks.js";
import type { Op, OpOf } from "../../../ir/program.js";
import type { Scalar, Type } from "../../../ir/values.js";
import { invalidArgument } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { fromBitString } from "../../../support/integers.js";
import { LOOP_WORK, WorkCounter } from "../../machine/work-counter.js";
import { atAnyDepth } from "./plan.js";

/** The outcome of every measurement, or a function that returns it for each measured qubit, counted from 0. */
type AssumedOutcomes = boolean | ((index: number) => unknown);

export interface CountSettings {
  readonly outcomes: AssumedOutcomes;
  /** The most iterations of one `while` loop or `rus` op that are evaluated one by one. */
  readonly maxPasses: number;
  readonly timeoutMs?: number;
}

const OTHER_OUTCOME = 'if a measurement ends it, set measBehavior to that outcome, "0" or "1", or to a function';

export function endlessLoop(iterations: number = Infinity): KetraceError {
  const long = iterations === Infinity ? "" : "; if it is only long, raise maxPasses";
  const summary =
    iterations === Infinity ? "this loop never ends" : `this loop has not ended after ${iterations} iterations`;
  return new KetraceError("endless-loop", summary, { help: OTHER_OUTCOME + long });
}

/** The value of `size` qubits that all read `bit`. */
export function uniformOutcome(bit: boolean, type: Type, size: number): Scalar {
  if (type === "boolean") return bit;
  if (type === "bigint") return bit ? (1n << BigInt(size)) - 1n : 0n;
  checkNumberWidth(size);
  return bit ? 2 ** size - 1 : 0;
}

/** Unlike `Effect.measures`, this also looks inside `sample` ops. */
const measures = atAnyDepth(({ name }) => name === "measure");

/** Supplies the measurement outcomes and enforces the limits during one count, in place of a simulator. */
export class Assumptions {
  private readonly counter: WorkCounter;
  private measured = 0;

  constructor(readonly settings: CountSettings) {
    this.counter = new WorkCounter(settings.timeoutMs);
  }

  /** Checks the timeout periodically. The unit of work is one iteration of a simple loop. */
  tick(work: number = 1): void {
    this.counter.add(work * LOOP_WORK);
  }

  /** Whether the op may behave differently on each run, so that its cost cannot be reused. */
  isUnrepeatable(op: Op): boolean {
    return typeof this.settings.outcomes === "function" && measures(op);
  }

  /** The outcome of measuring `size` qubits, if it is `wanted`. */
  measure(type: Type, size: number, wanted: boolean): Scalar {
    const { outcomes } = this.settings;
    if (typeof outcomes === "boolean") return wanted && uniformOutcome(outcomes, type, size);
    const bits = Array.from({ length: size }, () => {
      const bit = outcomes(this.measured++);
      if (bit === true || bit === false || bit === 0 || bit === 1) return Number(bit);
      throw invalidArgument("what measBehavior returns", "a boolean, 0 or 1", bit);
    });
    if (type === "boolean" || !wanted) return bits[0] === 1;
    if (type === "number") checkNumberWidth(size);
    const integer = fromBitString(bits.join(""));
    return type === "bigint" ? integer : Number(integer);
  }

  /** Called before each iteration of a `while` loop that is evaluated individually. */
  beforeIteration(iterations: number): void {
    this.tick();
    if (iterations >= this.settings.maxPasses) throw endlessLoop(iterations);
  }

  /** Called after each failed trial. */
  beforeRetry(op: OpOf<"rus">, trials: number): void {
    const { outcomes } = this.settings;
    if (typeof outcomes === "boolean") {
      const summary = `this RUS trial never succeeds when every measurement returns ${Number(outcomes)}`;
      throw new KetraceError("rus-cannot-succeed", summary, { help: OTHER_OUTCOME });
    }
    if (trials === op.attributes.maxTrials) {
      const help = "raise maxTrials, or make measBehavior return a success sooner";
      throw new KetraceError("rus-out-of-trials", `RUS did not succeed in ${trials} trials`, { help });
    }
    this.beforeIteration(trials);
  }
}

/**
 * The result of a `sample` op, from the values that its runs produced. One run may stand for `shots` equal ones. The
 * result is computed only where the count depends on it.
 */
export function statisticOf(op: OpOf<"sample">, values: readonly Scalar[], shots: number): Scalar | Scalar[] {
  if (op.attributes.observable !== undefined) {
    const summary = "the count depends on an expectation value, and counting simulates nothing";
    throw new KetraceError("needs-simulation", summary, {
      help: "compute it first, and pass it in",
      location: op.location,
    });
  }
  if (op.attributes.statistic === "outcomes")
    return Array.from({ length: shots }, (_, at) => values[at % values.length]);
  return values.reduce((sum: number, value) => sum + Number(value), 0) / values.length;
}
