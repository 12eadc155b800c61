import { dot } from "../../api/define-types.js";
import { along, largest, type Evaluation, type SearchMethod, type SearchProblem } from "./search.js";

// Limited-memory BFGS (Nocedal and Wright, Numerical Optimization, chapter 7).

type GradientPoint = ReturnType<SearchProblem["differentiate"]>;

/** A step, and the change of the gradient over it. */
type Secant = readonly [step: number[], change: number[]];

const MEMORY = 30;
const MAX_TRIALS = 40;
const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;

/** How far to move from a start at which the gradient vanishes. */
const PERTURBATION = 0.1;

function directionAt({ gradient }: GradientPoint, secants: readonly Secant[]): number[] {
  let direction = gradient.map((derivative) => -derivative);
  const weights = secants.toReversed().map(([step, change]) => {
    const weight = dot(step, direction) / dot(step, change);
    direction = along(direction, -weight, change);
    return weight;
  });
  const last = secants.at(-1);
  // The first step is short, so that angles stay in the valley in which they start.
  const scale = last === undefined ? 0.5 / Math.sqrt(dot(gradient, gradient)) : dot(...last) / dot(last[1], last[1]);
  direction = direction.map((entry) => scale * entry);
  for (const [step, change] of secants) {
    direction = along(direction, weights.pop()! - dot(change, direction) / dot(step, change), step);
  }
  return direction;
}

/** Returns a lower point that meets the Wolfe conditions, or else any lower point. */
function searchLine(
  problem: SearchProblem,
  from: GradientPoint,
  direction: readonly number[],
): GradientPoint | undefined {
  const slope = dot(from.gradient, direction);
  let [short, long, length] = [0, Infinity, 1];
  let lower: GradientPoint | undefined;
  // The search stops once the predicted decrease is below rounding error.
  for (let trial = 0; trial < MAX_TRIALS && from.fun + length * slope < from.fun; trial++) {
    const point = problem.differentiate(along(from.x, length, direction));
    const isLower = point.fun < from.fun && point.fun <= from.fun + SUFFICIENT_DECREASE * length * slope;
    if (isLower && point.gradient.every(Number.isFinite)) {
      if (dot(point.gradient, direction) >= CURVATURE * slope) return point;
      [short, lower] = [length, point];
    } else {
      long = length;
    }
    length = long === Infinity ? 2 * length : (short + long) / 2;
  }
  return lower;
}

function* descend(problem: SearchProblem, start: GradientPoint): Generator<Evaluation, boolean> {
  const { tolerance } = problem;
  const secants: Secant[] = [];
  const firstGradient = largest(start.gradient);
  let here = start;
  // The test is relative to a small first gradient, so that an objective in small units is not taken as solved.
  while (!(largest(here.gradient) <= tolerance * Math.min(1, firstGradient))) {
    const next = searchLine(problem, here, directionAt(here, secants));
    if (next === undefined) {
      if (secants.length === 0) return largest(here.gradient) <= Math.sqrt(tolerance) * Math.max(1, Math.abs(here.fun));
      // The stored curvature may be misleading, so the next step is steepest descent.
      secants.length = 0;
      continue;
    }
    const secant: Secant = [along(next.x, -1, here.x), along(next.gradient, -1, here.gradient)];
    if (dot(...secant) > 0) secants.push(secant);
    if (secants.length > MEMORY) secants.shift();
    here = next;
    yield here;
  }
  return true;
}

export const bfgs: SearchMethod = function* (problem, start) {
  const first = problem.differentiate(start.x);
  if (largest(first.gradient) > problem.tolerance * Math.abs(first.fun)) return yield* descend(problem, first);

  // All angles at zero is often a maximum or a saddle point, where the gradient vanishes as it does at a minimum.
  const nearby = start.x.map((coordinate) => coordinate + PERTURBATION * (2 * problem.random() - 1));
  const descent = descend(problem, problem.differentiate(nearby));
  for (let step = descent.next(); ; step = descent.next()) {
    if (step.done) return step.value;
    yield step.value.fun < start.fun ? step.value : start;
  }
};
