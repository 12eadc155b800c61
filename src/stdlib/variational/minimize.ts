import {
  createRandom,
  invalidArgument,
  requireFunction,
  requireInteger,
  requireOptions,
  requireUntraced,
} from "../../api/define-types.js";
import type { Point, PointLike } from "../../api/index.js";
import { requireKnownNumber } from "../arguments.js";
import { bfgs } from "./bfgs.js";
import { nelderMead } from "./nelder-mead.js";
import type { Evaluation, SearchMethod, SearchProblem } from "./search.js";
import { spsa } from "./spsa.js";

/** The state of a search after an iteration. */
export interface Iterate<X = number[]> {
  readonly x: X;
  readonly fun: number;
  readonly iterations: number;
  /** The calls of the objective so far. */
  readonly evaluations: number;
}

/** The final state of a search. */
export interface MinimizeResult<X = number[]> extends Iterate<X> {
  /** Whether the method's own test stopped it, at a minimum that may be a local one. SPSA has no such test. */
  readonly converged: boolean;
}

/** How a minimum is searched for. */
export interface SearchOptions<X = number[]> {
  /** By default `"bfgs"`, or `"spsa"` for an objective that is random. */
  readonly method?: "bfgs" | "nelder-mead" | "spsa";
  /** By default 400 for SPSA, and otherwise 1,000 for each variable. */
  readonly maxIterations?: number;
  /** The gradient at which BFGS stops, and the size of simplex at which Nelder-Mead does. 1e-8 by default. */
  readonly tolerance?: number;
  /** Fixes the search's own random choices. */
  readonly seed?: number;
  /** Called after each iteration. What it throws stops the search. */
  readonly onIteration?: (iterate: Iterate<X>) => void;
}

/** The options of `minimize`. */
export interface MinimizeOptions<X = number[]> extends SearchOptions<X> {
  /** The objective's gradient, such as `grad(objective)`. Without it BFGS takes central differences. */
  readonly gradient?: (x: X) => X;
}

export const SEARCH_OPTIONS: readonly string[] = ["method", "maxIterations", "tolerance", "seed", "onIteration"];

export interface Objective {
  readonly value: (x: number[]) => unknown;
  readonly valueAndGradient?: (x: number[]) => { readonly value: unknown; readonly gradient: number[] };
}

const METHODS = new Map<unknown, SearchMethod>([
  ["bfgs", bfgs],
  ["nelder-mead", nelderMead],
  ["spsa", spsa],
]);

export function coordinatesOf(subject: string, point: Point): number[] {
  const coordinates: number[] = Array.isArray(point) ? Array.from(point) : [point];
  const wrong = coordinates.findIndex((coordinate) => !Number.isFinite(coordinate));
  if (wrong < 0) return coordinates;
  if (Array.isArray(point)) throw invalidArgument(`item ${wrong} of ${subject}`, "a finite number", point[wrong]);
  throw invalidArgument(subject, "a finite number or an array of them", point);
}

/** Balances rounding against the error of a central difference. */
const DIFFERENCE = Math.cbrt(Number.EPSILON);

/** Differences mislead on kinks and plateaus, so Nelder-Mead takes over if BFGS makes no progress. */
const bfgsThenSimplex: SearchMethod = function* (problem, start) {
  let here = start;
  const descent = bfgs(problem, start);
  let step = descent.next();
  for (; !step.done; step = descent.next()) yield (here = step.value);
  return (step.value && here !== start) || (yield* nelderMead(problem, here));
};

export function search(objective: Objective, x0: number[], options: SearchOptions): MinimizeResult {
  const { method, maxIterations, tolerance = 1e-8, seed = 0, onIteration } = options;
  const chosen = METHODS.get(typeof method === "string" ? method.toLowerCase() : method);
  if (method !== undefined && chosen === undefined)
    throw invalidArgument("method", '"bfgs", "nelder-mead" or "spsa"', method);
  if (maxIterations !== undefined) requireInteger("maxIterations", maxIterations, 1);
  requireKnownNumber("tolerance", tolerance, "a positive number", () => tolerance > 0);
  requireInteger("seed", seed, Number.MIN_SAFE_INTEGER);
  if (onIteration !== undefined) requireFunction("onIteration", onIteration);

  let [iterations, evaluations] = [0, 0];
  const candidate = (x: number[], value: unknown): Evaluation => {
    if (evaluations === 0 && !Number.isFinite(value))
      throw invalidArgument("the objective's value at the start", "a finite number", value);
    if (typeof value !== "number") throw invalidArgument("the objective's value", "a finite number", value);
    evaluations++;
    return { x, fun: Number.isNaN(value) ? Infinity : value };
  };
  const evaluate = (x: number[]): Evaluation => candidate(x, objective.value([...x]));
  const differences = (x: number[]): number[] =>
    x.map((coordinate, at) => {
      const step = DIFFERENCE * Math.max(1, Math.abs(coordinate));
      return (evaluate(x.with(at, coordinate + step)).fun - evaluate(x.with(at, coordinate - step)).fun) / (2 * step);
    });
  const differentiate: SearchProblem["differentiate"] = (x) => {
    const { value, gradient } = objective.valueAndGradient?.([...x]) ?? {
      value: objective.value([...x]),
      gradient: differences(x),
    };
    return { ...candidate(x, value), gradient };
  };

  let here = evaluate(x0);
  if (x0.length === 0) return { ...here, iterations, evaluations, converged: true };
  // A start such as all zeros often has deterministic outcomes, so the test for randomness uses a nearby point.
  const nearby = x0.map((coordinate) => coordinate + 0.1);
  const isRandom = (): boolean => new Set([0, 1, 2].map(() => evaluate(nearby).fun)).size > 1;
  const run = chosen ?? (objective.valueAndGradient ? bfgs : isRandom() ? spsa : bfgsThenSimplex);
  const limit = maxIterations ?? (run === spsa ? 400 : 1000 * x0.length);
  const steps = run({ evaluate, differentiate, tolerance, random: createRandom(seed) }, here);
  while (iterations < limit) {
    const step = steps.next();
    if (step.done) return { x: here.x, fun: here.fun, iterations, evaluations, converged: step.value };
    here = step.value;
    iterations++;
    onIteration?.({ x: [...here.x], fun: here.fun, iterations, evaluations });
  }
  return { x: here.x, fun: here.fun, iterations, evaluations, converged: false };
}

/** Looks for a minimum of `objective` from `x0`, a number or an array of them. The objective gets plain values. */
export function minimize<Start extends Point>(
  objective: (x: PointLike<Start>) => number,
  x0: Start,
  options: MinimizeOptions<PointLike<Start>> = {},
): MinimizeResult<PointLike<Start>> {
  requireUntraced("minimize");
  requireFunction("the first argument of minimize", objective);
  requireOptions("minimize", options, [...SEARCH_OPTIONS, "gradient"]);
  const { gradient, onIteration, ...rest } = options;
  if (gradient !== undefined) requireFunction("gradient", gradient);
  if (onIteration !== undefined) requireFunction("onIteration", onIteration);
  const shaped = (x: number[]): PointLike<Start> => (typeof x0 === "number" ? x[0] : [...x]) as PointLike<Start>;
  const valueAndGradient: Objective["valueAndGradient"] = (x) => {
    const value = objective(shaped(x));
    if (!Number.isFinite(value)) return { value, gradient: x.map(() => NaN) };
    const derivatives = coordinatesOf("the gradient", gradient!(shaped(x)));
    if (derivatives.length !== x.length) throw invalidArgument("the gradient", `an array of ${x.length}`, derivatives);
    return { value, gradient: derivatives };
  };
  const result = search(
    { value: (x) => objective(shaped(x)), valueAndGradient: gradient && valueAndGradient },
    coordinatesOf("the start of minimize", x0),
    { ...rest, onIteration: (iterate) => onIteration?.({ ...iterate, x: shaped(iterate.x) }) },
  );
  return { ...result, x: shaped(result.x) };
}
