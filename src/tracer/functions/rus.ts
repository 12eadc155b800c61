import { outerQubit } from "../../ir/verify.js";
import { describe, requireInteger, requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { emit } from "../core/emit.js";
import { Scope } from "../core/scope.js";
import { classicalOperand, scalarTypeOf } from "../core/traced.js";
import { flatten, type Flat } from "../flattening/flatten.js";
import { isQuantumLeaf, knownOf, leafOperand, wrapLeaf } from "../flattening/leaves.js";
import { asDecorator } from "./decorators.js";
import { cached } from "./qache.js";
import { applyTraced, nameOf, type AnyFunction, type StaticArgsOption } from "./traced-function.js";

/** The options of `RUS`. */
export interface RusOptions extends StaticArgsOption {
  /** A shot that fails this many trials raises an error. An exact result ignores this limit. */
  readonly maxTrials?: number;
}

/** A single result is returned as it is, and several are returned as an array. */
type RusResult<Results extends readonly unknown[]> = Results extends readonly []
  ? void
  : Results extends readonly [infer Only]
    ? Only
    : Results;

type Rus = {
  <Args extends unknown[], Results extends unknown[]>(
    trial: (...args: Args) => readonly [boolean, ...Results],
    options?: RusOptions,
  ): (...args: Args) => RusResult<Results>;
  /** TypeScript does not let a decorator change a method's type, so declare the method as returning `unknown`. */
  <Method extends AnyFunction>(trial: Method, context: ClassMethodDecoratorContext): Method;
  (options: RusOptions): <Method extends AnyFunction>(trial: Method, context: ClassMethodDecoratorContext) => Method;
};

/**
 * Repeat until success. `trial` takes classical arguments, makes its own qubits, and returns `[success, ...results]`.
 * The qubits of failed trials, and those that the last one does not return, are reset and freed.
 */
export const RUS: Rus = asDecorator("RUS", (trial, options: RusOptions) => {
  requireOptions("RUS", options, ["staticArgs", "maxTrials"]);
  const { maxTrials } = options;
  if (maxTrials !== undefined) requireInteger("maxTrials", maxTrials, 1);

  function repeat(this: unknown, ...args: never[]): unknown {
    if (flatten([this, args], "static").leaves.some(isQuantumLeaf))
      throw outerQubit("a RUS trial", undefined, undefined);
    const scope = new Scope("trial");
    let flat!: Flat;
    const region = scope.within(() => {
      const [success, ...results] = checkTrialResult(applyTraced(trial, this, args));
      flat = flatten(results.length > 1 ? results : results[0], "values", []);
      return [classicalOperand(success), ...flat.leaves.map(leafOperand)];
    });
    const results = emit("rus", [], maxTrials === undefined ? {} : { maxTrials }, [region], scope.location);
    return flat.rebuild(flat.leaves.map((leaf, index) => wrapLeaf(results[index], leaf, knownOf(leaf))));
  }
  return cached(nameOf(trial, "trial"), repeat, options);
});

function checkTrialResult(result: unknown): unknown[] {
  if (Array.isArray(result) && scalarTypeOf(result[0]) === "boolean") return result;
  const found = Array.isArray(result)
    ? `an array that starts with ${scalarTypeOf(result[0]) ?? describe(result[0])}`
    : describe(result);
  const summary = `a RUS trial must return [success, ...results] with a boolean first, not ${found}`;
  throw new KetraceError("invalid-trial", summary, { help: "return, for instance, [measure(flag), variable]" });
}
