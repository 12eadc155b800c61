import { along, dot, largest, type Candidate, type Problem, type Search } from "./search.js";

// Limited-memory BFGS (Nocedal and Wright, Numerical Optimization, chapter 7).

type Place = ReturnType<Problem["differentiate"]>;

/** A step, and the change of the gradient over it. */
type Secant = readonly [step: number[], change: number[]];

const MEMORY = 30;
const MAX_TRIALS = 40;
const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;

/** How far to look beside a start that has no slope. */
const NUDGE = 0.1;

function directionAt({ gradient }: Place, secants: readonly Secant[]): number[] {
  let direction = gradient.map((slope) => -slope);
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

/** A lower place that meets the Wolfe conditions, or failing that any lower place. */
function searchLine(problem: Problem, from: Place, direction: readonly number[]): Place | undefined {
  const slope = dot(from.gradient, direction);
  let [short, long, length] = [0, Infinity, 1];
  let lower: Place | undefined;
  // Past this test the gain would be lost in rounding.
  for (let trial = 0; trial < MAX_TRIALS && from.fun + length * slope < from.fun; trial++) {
    const place = problem.differentiate(along(from.x, length, direction));
    const isLower = place.fun < from.fun && place.fun <= from.fun + SUFFICIENT_DECREASE * length * slope;
    if (isLower && place.gradient.every(Number.isFinite)) {
      if (dot(place.gradient, direction) >= CURVATURE * slope) return place;
      [short, lower] = [length, place];
    } else {
      long = length;
    }
    length = long === Infinity ? 2 * length : (short + long) / 2;
  }
  return lower;
}

function* descend(problem: Problem, start: Place): Generator<Candidate, boolean> {
  const { tolerance } = problem;
  const secants: Secant[] = [];
  const steepness = largest(start.gradient);
  let here = start;
  // Relative to the start where that is flat, so that an objective in small units is not taken as solved.
  while (!(largest(here.gradient) <= tolerance * Math.min(1, steepness))) {
    const next = searchLine(problem, here, directionAt(here, secants));
    if (next === undefined) {
      if (secants.length === 0) return largest(here.gradient) <= Math.sqrt(tolerance) * Math.max(1, Math.abs(here.fun));
      // The remembered curvature may be what misleads, so steepest descent gets a try.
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

export const bfgs: Search = function* (problem, start) {
  const first = problem.differentiate(start.x);
  if (largest(first.gradient) > problem.tolerance * Math.abs(first.fun)) return yield* descend(problem, first);

  // All angles at zero is often a summit or a saddle, where the gradient vanishes as it does at a minimum.
  const beside = problem.differentiate(start.x.map((coordinate) => coordinate + NUDGE * (2 * problem.random() - 1)));
  const descent = descend(problem, beside);
  for (let step = descent.next(); ; step = descent.next()) {
    if (step.done) return step.value;
    yield step.value.fun < start.fun ? step.value : start;
  }
};
