/** A point with the objective's value there. */
export interface Evaluation {
  readonly x: number[];
  readonly fun: number;
}

/** The objective and the settings that every method receives. */
export interface SearchProblem {
  /** Infinity where the objective is not a number, so that a search turns back there. */
  evaluate(x: number[]): Evaluation;
  differentiate(x: number[]): Evaluation & { readonly gradient: number[] };
  readonly tolerance: number;
  readonly random: () => number;
}

/** Yields the current point after each iteration, and returns whether it has converged. */
export type SearchMethod = (problem: SearchProblem, start: Evaluation) => Generator<Evaluation, boolean>;

/** `point + length·direction`. */
export function along(point: readonly number[], length: number, direction: readonly number[]): number[] {
  return point.map((coordinate, at) => coordinate + length * direction[at]);
}

export function largest(vector: readonly number[]): number {
  return vector.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
}
