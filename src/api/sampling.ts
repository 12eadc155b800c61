import { checkShots } from "../ir/checks.js";
import { checkRunOptions, type RunOptions } from "../runtime/options.js";
import { Distribution, outcomeKey, OutcomeWeights } from "../runtime/results/distribution.js";
import { exploreProgram } from "../runtime/run/run.js";
import { describe, requireFunction } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import { createRandom, shuffle } from "../support/random.js";
import { isTracing } from "../tracer/core/scope.js";
import { isTraced } from "../tracer/core/traced.js";
import type { Flat } from "../tracer/flattening/flatten.js";
import { asDecorator, type Decorator } from "../tracer/functions/decorators.js";
import { applyTraced, nameOf, TraceCache, traceFunction } from "../tracer/functions/traced-function.js";
import type { AnyFunction, StaticArgsOption, TracedFunction } from "../tracer/functions/traced-function.js";
import { emitReadout, mapTree, type OutcomeOf, type Readout } from "../tracer/readout/outcomes.js";
import { emitSample } from "../tracer/readout/sample-op.js";
import { inputsOfRun } from "./jaspr.js";
import { callUserFunction } from "./library-support/functions.js";

/** The options of `sample` and `expectationValue`. */
export interface SampleOptions extends RunOptions, StaticArgsOption {}

/** The options of `terminalSampling`. */
export interface TerminalSamplingOptions extends SampleOptions {
  /** Returns counts from this many shots instead of exact probabilities. */
  readonly shots?: number;
}

/** Visits each outcome with its probability, or with its count in `shots`. Returns the missing probability. */
type Sampler = (
  receiver: unknown,
  args: unknown[],
  shots: number | undefined,
  visit: (outcome: unknown, weight: number) => void,
) => number;

/** Traces `body` with a measurement of its result at the end. */
function traceWithReadout(body: AnyFunction, call: Flat): TracedFunction & Pick<Readout, "decode"> {
  // A program in which every path throws has no readout, and no outcome to decode.
  let readout!: Readout;
  const measuring = function (this: unknown, ...args: never[]): unknown {
    readout = emitReadout(callUserFunction(body, args, this));
    // Each value is wrapped, so that the values are returned separately and not packed into one array.
    return readout.values.map((value) => ({ value }));
  };
  const traced = traceFunction("program", nameOf(body, "main"), measuring, call);
  return { ...traced, decode: readout?.decode };
}

function createSampler(name: string, body: AnyFunction, given: SampleOptions, others: readonly string[] = []): Sampler {
  requireFunction(`the first argument of ${name}`, body);
  checkRunOptions(name, given, [...others, "staticArgs"]);
  const options = { ...given };
  const cache = new TraceCache(options, ({ call }) => traceWithReadout(body, call));
  return (receiver, args, shots, visit) => {
    const { entry, call } = cache.lookUp(receiver, args);
    return exploreProgram(entry.routine, inputsOfRun(call), shots, options, (data, weight) =>
      visit(entry.decode(data), weight),
    );
  };
}

type TerminalSampling = {
  <Args extends unknown[], Result>(
    body: (...args: Args) => Result,
    options?: TerminalSamplingOptions,
  ): (...args: Args) => Distribution<OutcomeOf<Result>>;
  /** TypeScript does not let a decorator change a method's type, so declare the method as returning `unknown`. */
  <Method extends AnyFunction>(body: Method, context: ClassMethodDecoratorContext): Method;
  (options: TerminalSamplingOptions): Decorator;
};

/**
 * Creates a function that returns the distribution of what `body` returns: variables, classical values, or arrays of
 * them. It is exact, measurements and feedback included, unless `shots` asks for counts.
 */
export const terminalSampling: TerminalSampling = asDecorator("terminalSampling", sampleDistribution);

function sampleDistribution(body: AnyFunction, options: TerminalSamplingOptions): AnyFunction {
  const sampler = createSampler("terminalSampling", body, options, ["shots"]);
  const { shots } = options;
  if (shots !== undefined) checkShots(shots);
  return function (this: unknown, ...args: unknown[]): Distribution {
    if (isTracing()) {
      const summary = "terminalSampling returns a Distribution, which a traced program cannot hold";
      throw new KetraceError("not-in-trace", summary, { help: "use sample or expectationValue inside a trace" });
    }
    const weights = new OutcomeWeights<unknown>();
    const missing = sampler(this, args, shots, (outcome, weight) => weights.add(outcome, weight));
    return new Distribution(weights, missing);
  };
}

/** Creates a function that returns the outcomes of `shots` independent runs. A trace overrides its run options. */
export function sample<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  shots: number,
  options: SampleOptions = {},
): (...args: Args) => OutcomeOf<Result>[] {
  const sampler = createSampler("sample", body, options);
  if (!isTraced(shots)) checkShots(shots);
  return function (this: unknown, ...args) {
    if (isTracing() || isTraced(shots))
      return emitSample("outcomes", shots, () => applyTraced(body, this, args)) as OutcomeOf<Result>[];
    const outcomes: unknown[] = [];
    sampler(this, args, shots, (outcome, count) => {
      for (let shot = 0; shot < count; shot++) outcomes.push(mapTree(outcome, (part) => part));
    });
    // The run used the seed itself, and its draws must not be repeated here.
    const random = createRandom(options.seed === undefined ? undefined : ~options.seed);
    return shuffle(random, outcomes) as OutcomeOf<Result>[];
  };
}

/** A mean for each number, boolean or variable in a result. */
export type MeanOf<Result> = Result extends readonly (infer Element)[]
  ? number extends Result["length"]
    ? MeanOf<Element>[]
    : { -readonly [Key in keyof Result]: MeanOf<Result[Key]> }
  : number;

/** Creates a function that returns the mean outcome: exact, or over `shots` runs. It can be used inside a trace. */
export function expectationValue<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  shots?: number,
  options: SampleOptions = {},
): (...args: Args) => MeanOf<Result> {
  const sampler = createSampler("expectationValue", body, options);
  if (shots !== undefined && !isTraced(shots)) checkShots(shots);
  return function (this: unknown, ...args) {
    if (isTracing() || isTraced(shots))
      return emitSample("mean", shots, () => applyTraced(body, this, args)) as MeanOf<Result>;
    const sums: number[] = [];
    let total = 0;
    let shape: unknown;
    sampler(this, args, shots, (outcome, weight) => {
      let count = 0;
      const places = mapTree(outcome, (part) => {
        sums[count] = (count < sums.length ? sums[count] : 0) + weight * numericLabel(part);
        return count++;
      });
      requireSameShape((shape ??= places), places);
      total += weight;
    });
    return mapTree(shape, (place) => sums[place as number] / total) as MeanOf<Result>;
  };
}

function requireSameShape(first: unknown, other: unknown): void {
  if (first === other || outcomeKey(first) === outcomeKey(other)) return;
  throw new KetraceError("run-time-length", "outcomes of different lengths have no mean", {
    help: "return an array of one length on every path, or a number such as its sum",
  });
}

function numericLabel(label: unknown): number {
  if (typeof label === "number" || typeof label === "boolean" || typeof label === "bigint") return Number(label);
  throw new KetraceError("not-numeric", `the outcome ${describe(label)} has no mean`, {
    help: "return a QuantumFloat, a QuantumBool, or the result of measure",
  });
}
