import type { ResultVisitor } from "../../backends/branching/core/branch.js";
import { checkShots } from "../../ir/checks.js";
import type { Operand } from "../../ir/values.js";
import { checkRunOptions, type RunOptions } from "../../runtime/options.js";
import { Distribution, OutcomeWeights } from "../../runtime/results/distribution.js";
import { invalidArgument } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { emit, requireRunnable, withoutRecording } from "../core/emit.js";
import { currentScope, isTracing } from "../core/scope.js";
import { leafOperand } from "../flattening/leaves.js";
import { emitReadout, type OutcomeOf } from "../readout/outcomes.js";
import { partsOf, toQubits, type QubitsLike, type Register } from "../variables/register.js";
import { toSubstitution, type SymbolValues } from "./symbol.js";

// Observing a session from outside any trace. Nothing here records an op or collapses a state.

/** The options of `getMeasurement`, `mostLikely` and `multiMeasurement`. */
export interface MeasurementOptions extends RunOptions {
  /** Returns counts from this many shots instead of exact probabilities. */
  readonly shots?: number;
  /** The values of the session's symbols. */
  readonly subs?: SymbolValues;
}

export function requireObservable(what: string): void {
  requireRunnable(what);
  if (!isTracing()) return;
  throw new KetraceError("not-in-trace", `${what} is needed inside a trace, where nothing has run yet`, {
    help: "use measure here, or return the variable to terminalSampling",
  });
}

/** Runs the session and then the ops of `extend` on a copy, and visits their yields. Returns the missing probability. */
export function peek(
  what: string,
  options: MeasurementOptions,
  extend: () => { readonly yields: readonly Operand[]; readonly visit: ResultVisitor },
): number {
  const { shots, subs = {}, seed, ...settings } = options;
  if (shots !== undefined) checkShots(shots);
  const substitution = toSubstitution(subs);
  requireObservable(what);
  const { session, ops, result } = withoutRecording(extend);
  const replays = Object.values(settings).some((setting) => setting !== undefined);
  const { run, rest } = replays ? session.replayWith(settings) : session.runDetermined();
  try {
    return run.explore(run.prepare([...rest, ...ops], result.yields, substitution), shots, seed, result.visit);
  } finally {
    if (replays) run.dispose();
  }
}

/** The distribution of the labels in `target`, as `terminalSampling` would return it. */
export function observe<Target>(name: string, target: Target, options: MeasurementOptions): Distribution<never> {
  checkRunOptions(name, options, ["shots", "subs"]);
  const weights = new OutcomeWeights<never>();
  const missing = peek("a variable's distribution", options, () => {
    const { values, decode } = emitReadout(target);
    return { yields: values.map(leafOperand), visit: (data, weight) => weights.add(decode(data) as never, weight) };
  });
  return new Distribution(weights, missing);
}

/** Returns the joint distribution of some variables, with arrays of their labels as outcomes. It collapses nothing. */
export function multiMeasurement<const Variables extends readonly QubitsLike[]>(
  variables: Variables,
  options: MeasurementOptions = {},
): Distribution<OutcomeOf<Variables>> {
  const subject = "the first argument of multiMeasurement";
  if (!Array.isArray(variables)) throw invalidArgument(subject, "an array of quantum variables", variables);
  partsOf(variables, `each item of ${subject}`);
  return observe("multiMeasurement", variables, options);
}

/** Throws if freeing a variable now would fail. Inside a trace or a block the run makes that check. */
export function requireFreeable(variable: Register, target: QubitsLike = variable): void {
  if (currentScope() !== undefined) return;
  const { session, ops } = withoutRecording(() => emit("free", [toQubits(target, "the qubits to free").read()], {}));
  const { run, rest } = session.runDetermined();
  const attempt = (last: typeof ops): number =>
    run.explore(run.prepare([...rest, ...last], []), undefined, undefined, () => {});
  try {
    attempt(ops);
  } catch (error) {
    if (!(error instanceof KetraceError) || error.code !== "dirty-qubit") throw error;
    // The culprit may be an earlier deletion.
    attempt([]);
    const summary = error.summary.replace(
      "a freed register",
      target === variable ? variable.name : `those taken from ${variable.name}`,
    );
    throw new KetraceError(error.code, summary, { help: error.help });
  }
}
