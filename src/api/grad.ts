import { noGradient } from "../ir/no-gradient.js";
import { checkRunOptions, type RunOptions } from "../runtime/options.js";
import { differentiateProgram } from "../runtime/run/gradient.js";
import { describe, invalidArgument, requireFunction } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import { isTracing } from "../tracer/core/scope.js";
import { scalarTypeOf } from "../tracer/core/traced.js";
import type { StaticArgsOption } from "../tracer/functions/traced-function.js";
import { cachePrograms, inputsOfRun } from "./jaspr.js";
import { callUserFunction } from "./library-support/functions.js";

/** The options of `grad`. */
export interface GradOptions extends RunOptions, StaticArgsOption {}

/** The argument that `grad` differentiates with respect to, and that an optimiser varies. */
export type Point = number | readonly number[];

/** A new point of the same shape. */
export type PointLike<Given extends Point> = Given extends number ? number : number[];

export function requireUntraced(name: string): void {
  if (!isTracing()) return;
  throw new KetraceError("not-in-trace", `${name} runs whole programs, so it cannot be part of one`, {
    help: `call ${name} outside the trace, and pass its result in as an argument`,
  });
}

function requireFinitePoint(point: Point): void {
  const subject = "the argument that grad differentiates";
  if (Number.isFinite(point)) return;
  if (!Array.isArray(point)) throw invalidArgument(subject, "a finite number or an array of them", point);
  const wrong = point.findIndex((coordinate) => !Number.isFinite(coordinate));
  if (wrong >= 0) throw invalidArgument(`item ${wrong} of ${subject}`, "a finite number", point[wrong]);
}

/**
 * Creates a function that returns the exact gradient of `body` with respect to its first argument, a number or an
 * array of them. `body` returns a number, made from exact expectation values and classical arithmetic.
 */
export function grad<First extends Point, Rest extends unknown[]>(
  body: (first: First, ...rest: Rest) => number,
  given: GradOptions = {},
): (first: First, ...rest: Rest) => PointLike<First> {
  requireFunction("the first argument of grad", body);
  checkRunOptions("grad", given, ["staticArgs"]);
  const options = { ...given };
  const scalar = function (this: unknown, ...args: [First, ...Rest]): unknown {
    const result = callUserFunction(body, args, this);
    if (scalarTypeOf(result) === "number") return result;
    const found = scalarTypeOf(result) === undefined ? describe(result) : `a ${scalarTypeOf(result)}`;
    throw noGradient(
      `grad needs a function that returns one number, not ${found}`,
      "return an exact expectationValue, or arithmetic on some",
    );
  };
  const cache = cachePrograms(body, options, scalar);
  if (options.staticArgs?.includes(0))
    throw noGradient("grad differentiates argument 0, so it cannot be static", "take 0 out of staticArgs");

  return function (this: unknown, ...args) {
    requireUntraced("grad");
    requireFinitePoint(args[0]);
    const { entry, call } = cache.lookUp(this, args);
    // An empty array is part of the signature, and not an input.
    if (Array.isArray(args[0]) && args[0].length === 0) return [] as number[] as PointLike<First>;
    const { value, gradient } = differentiateProgram(entry.routine, inputsOfRun(call), options);
    const wrong = [value, ...gradient].find((part) => !Number.isFinite(part));
    if (wrong !== undefined) {
      const summary = `the function's ${Number.isFinite(value) ? "derivative" : "value"} is ${wrong} at this point`;
      throw noGradient(summary, "look for a root, a logarithm or a quotient at the edge of its domain");
    }
    return (typeof args[0] === "number" ? gradient[0] : gradient) as PointLike<First>;
  };
}
