import { checkNumberWidth } from "../../../ir/checks.js";
import type { Op, OpOf, Region } from "../../../ir/program.js";
import type { Scalar, Type } from "../../../ir/values.js";
import { invalidArgument } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { fromBitString } from "../../../support/integers.js";
import { memoize } from "../../../support/memoize.js";
import { Clock, LOOP_WORK } from "../../machine/clock.js";
import { regionsIn } from "./plan.js";

/** The outcome of every measurement, or a function that is asked for each measured qubit in turn, counted from 0. */
export type Outcomes = boolean | ((index: number) => unknown);

export interface CountSettings {
  readonly outcomes: Outcomes;
  /** The most passes that one `while` loop or `rus` op is followed for, one by one. */
  readonly maxPasses: number;
  readonly timeoutMs?: number;
}

const OTHER_OUTCOME = 'if a measurement ends it, set measBehavior to that outcome, "0" or "1", or to a function';

export function endlessLoop(passes: number = Infinity): KetraceError {
  const long = passes === Infinity ? "" : "; if it is only long, raise maxPasses";
  const summary = passes === Infinity ? "this loop never ends" : `this loop has not ended after ${passes} passes`;
  return new KetraceError("endless-loop", summary, { help: OTHER_OUTCOME + long });
}

/** The value of `size` qubits that all read `bit`. */
export function uniformOutcome(bit: boolean, type: Type, size: number): Scalar {
  if (type === "boolean") return bit;
  if (type === "bigint") return bit ? (1n << BigInt(size)) - 1n : 0n;
  checkNumberWidth(size);
  return bit ? 2 ** size - 1 : 0;
}

const measuresIn: (region: Region) => boolean = memoize((region: Region) => region.ops.some(measures));

/** Unlike the effect of that name, this sees into `sample` ops. */
function measures(op: Op): boolean {
  return op.name === "measure" || regionsIn(op).some(measuresIn);
}

/** What stands in for a simulator during one count. */
export class Assumptions {
  private readonly clock: Clock;
  private measured = 0;

  constructor(readonly settings: CountSettings) {
    this.clock = new Clock(settings.timeoutMs);
  }

  /** Looks at the clock now and then. The work is counted in plain passes of a loop. */
  tick(work: number = 1): void {
    this.clock.spend(work * LOOP_WORK);
  }

  /** Whether the op may do something else each time that it runs, so that it must be followed each time. */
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

  /** Called before each pass of a `while` loop that is followed by itself. */
  beforePass(passes: number): void {
    this.tick();
    if (passes >= this.settings.maxPasses) throw endlessLoop(passes);
  }

  /** Called after each failed trial. */
  beforeRetry(op: OpOf<"rus">, trials: number): void {
    const { outcomes } = this.settings;
    if (typeof outcomes === "boolean") {
      const summary = `this RUS trial never succeeds when every measurement gives ${Number(outcomes)}`;
      throw new KetraceError("rus-cannot-succeed", summary, { help: OTHER_OUTCOME });
    }
    if (trials === op.attributes.maxTrials) throw outOfTrials(op);
    this.beforePass(trials);
  }
}

/**
 * The result of a `sample` op, from the values that its runs gave. One run may stand for `shots` equal ones. It is asked
 * for only where it steers the program.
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

function outOfTrials(op: OpOf<"rus">): KetraceError {
  return new KetraceError("rus-out-of-trials", `RUS did not succeed in ${op.attributes.maxTrials} trials`, {
    help: "raise maxTrials, or have measBehavior give a success sooner",
  });
}
