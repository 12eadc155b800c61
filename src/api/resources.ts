import type { Program } from "../ir/program.js";
import type { Datum } from "../ir/values.js";
import { checkResourceOptions, gatesOf, layersOf, qubitsOf } from "../runtime/resources.js";
import type { Count, GateCountOptions, ResourceOptions } from "../runtime/resources.js";
import { requireFunction } from "../support/arguments.js";
import type { AnyFunction, StaticArgsOption } from "../tracer/functions/traced-function.js";
import { requireUntraced } from "./grad.js";
import { cachePrograms, inputsOfRun } from "./jaspr.js";

export type { Count, GateCountOptions, ResourceOptions };

function counter<Result>(
  subject: string,
  body: AnyFunction,
  given: GateCountOptions & StaticArgsOption,
  others: readonly string[],
  count: (program: Program, inputs: readonly Datum[], options: GateCountOptions) => Result,
): (...args: unknown[]) => Result {
  requireFunction(`the first argument of ${subject}`, body);
  checkResourceOptions(subject, given, [...others, "staticArgs"]);
  const options = { ...given };
  const cache = cachePrograms(body, options);
  return function (this: unknown, ...args) {
    requireUntraced(subject);
    const { entry, call } = cache.lookUp(this, args);
    return count(entry.routine, inputsOfRun(call), options);
  };
}

/** Creates a function that returns the gate counts of `body`, as in `{ cx: 12, h: 1 }`. Nothing is simulated. */
export function countOps<Args extends unknown[]>(
  body: (...args: Args) => unknown,
  options: GateCountOptions & StaticArgsOption = {},
): (...args: Args) => Record<string, Count> {
  return counter("countOps", body, options, ["view"], gatesOf);
}

/** Creates a function that returns the depth of `body`, with each gate, measurement and reset scheduled earliest. */
export function depth<Args extends unknown[]>(
  body: (...args: Args) => unknown,
  options: ResourceOptions & StaticArgsOption = {},
): (...args: Args) => Count {
  return counter("depth", body, options, [], layersOf);
}

/** Creates a function that returns the most qubits that `body` has alive at once. */
export function numQubits<Args extends unknown[]>(
  body: (...args: Args) => unknown,
  options: ResourceOptions & StaticArgsOption = {},
): (...args: Args) => number {
  return counter("numQubits", body, options, [], qubitsOf);
}
