import type { HostFunction } from "../../ir/program.js";
import { isArrayType, type Datum } from "../../ir/values.js";
import { requireFunction, requireOptions } from "../../support/arguments.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { fillTemplate } from "../../support/value-template.js";
import { emit } from "../core/emit.js";
import { isTracing, outsideScopes, type ValueReference } from "../core/scope.js";
import { traced, tracedArray } from "../core/traced.js";
import { reachableFrom } from "../flattening/flatten.js";
import { nameOf, type AnyFunction } from "../functions/traced-function.js";
import { writeElements } from "../heap/growing-arrays.js";
import { made } from "../heap/places.js";
import { plainArguments, type PlainArguments } from "./plain-arguments.js";
import { shapeOfExample } from "./result-shape.js";

/** The options of `hostCall`. */
export interface HostCallOptions {
  /**
   * An example of the result, which fixes its shape: a number, a boolean, a bigint, or arrays and plain objects of
   * them. `[]` or `[Number]`, `[Boolean]` and `[BigInt]` stand for arrays of any length. A number by default.
   */
  readonly returns?: unknown;
}

/**
 * Wraps a pure function, so that a trace calls it when the program runs, with plain values. It may use any JavaScript
 * and any library. Outside a trace the wrapper just calls it.
 */
export function hostCall<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  options: HostCallOptions = {},
): (...args: Args) => Result {
  requireFunction("the first argument of hostCall", body);
  requireOptions("hostCall", options, ["returns"]);
  const { returns = 0 } = options;
  const { template, types } = shapeOfExample(returns);
  const result = JSON.stringify(template);
  return (...args) => {
    if (!isTracing()) return body(...args);
    const given = plainArguments(`the host function ${nameOf(body, ANONYMOUS)}`, args);
    const references = emit("host", given.operands, { ...calleeFor(body, given), result, types });
    const value = fillTemplate(template, (slot) => wrapResult(references[slot]));
    reachableFrom(value).forEach(made);
    return value as Result;
  };
}

const ANONYMOUS = "host";

/** An array belongs to the caller, who may change it. */
function wrapResult(reference: ValueReference): unknown {
  if (!isArrayType(reference.value.type)) return traced(reference);
  const array: unknown[] = [];
  writeElements(array, tracedArray(reference, undefined));
  return array;
}

/** Equal calls must share a record, since passes and the text tell host functions apart by its identity. */
const recordsOf = memoize((body: AnyFunction) => ({
  plain: hostFunction(nameOf(body, ANONYMOUS), body),
  bound: new Map<string, HostFunction>(),
}));

/** Static arguments that a template cannot hold are bound into a function of its own, which takes the operands. */
function calleeFor(
  body: AnyFunction,
  { operands, template, key, rebuild }: PlainArguments,
): { callee: HostFunction; arguments: string } {
  const { plain, bound } = recordsOf(body);
  if (rebuild === undefined) return { callee: plain, arguments: template };
  const callee = getOrCreate(bound, key, () =>
    hostFunction(`bound ${plain.name}`, (...values: Datum[]) => body(...(rebuild(values) as never[]))),
  );
  return { callee, arguments: JSON.stringify([...operands.keys()]) };
}

/** A program may run while another is traced, as when a declaration is verified. Its host functions must not see that. */
function hostFunction(name: string, body: AnyFunction): HostFunction {
  return { name, implementation: (...args) => outsideScopes(() => body(...args)) };
}
