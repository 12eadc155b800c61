import { along, largest, type Evaluation, type SearchMethod } from "./search.js";

/** The first simplex suits angles: it is not lost in rounding, and spans a small part of a turn. */
const EDGE = 0.25;

/** The simplex method, with the factors that Gao and Han fit to the dimension (Comput. Optim. Appl. 51, 259). */
export const nelderMead: SearchMethod = function* (problem, start) {
  const { tolerance } = problem;
  const size = Math.max(2, start.x.length);
  const [expansion, contraction, shrinking] = [1 + 2 / size, 0.75 - 0.5 / size, 1 - 1 / size];
  const toward = (from: readonly number[], share: number, to: readonly number[]): Evaluation =>
    problem.evaluate(along(from, share, along(to, -1, from)));
  const byValue = (left: Evaluation, right: Evaluation): number => left.fun - right.fun || 0;

  const corners = start.x.map((value, at) => start.x.with(at, value + EDGE * Math.max(1, Math.abs(value) / 5)));
  let simplex = [start, ...corners.map((corner) => problem.evaluate(corner))].sort(byValue);
  for (;;) {
    const [best] = simplex;
    const reach = tolerance * Math.max(1, largest(best.x));
    if (simplex.every(({ x }) => largest(along(x, -1, best.x)) <= reach)) return true;

    const worst = simplex.at(-1)!;
    const others = simplex.slice(0, -1);
    const origin = best.x.map(() => 0);
    const centre = others.reduce((sum, { x }) => along(sum, 1 / others.length, x), origin);
    const reflected = toward(centre, -1, worst.x);
    let replacement: Evaluation | undefined = reflected;
    if (reflected.fun < best.fun) {
      [replacement] = [reflected, toward(centre, -expansion, worst.x)].sort(byValue);
    } else if (reflected.fun >= others.at(-1)!.fun) {
      const [nearer] = [worst, reflected].sort(byValue);
      const contracted = toward(centre, contraction, nearer.x);
      replacement = contracted.fun < nearer.fun ? contracted : undefined;
    }
    const rest = replacement
      ? [...others.slice(1), replacement]
      : simplex.slice(1).map(({ x }) => toward(best.x, shrinking, x));
    simplex = [best, ...rest].sort(byValue);
    yield simplex[0];
  }
};
