import type { Known } from "../../ir/analysis/known-values.js";
import { KetraceError } from "../../support/errors.js";
import { currentScope, type Reference } from "./scope.js";

/** Outside any trace every classical value is plain, which takes running the session. An open block cannot run yet. */
export function requireRunnable(what: string): void {
  const scope = currentScope();
  if (scope === undefined || scope.isTracing) return;
  throw new KetraceError("measure-in-open-block", `${what} is needed inside a block that has not run yet`, {
    notes: [{ text: "inside this block", location: scope.location }],
    help: "measure after the block, or put the block in a qache function or another trace",
  });
}

/** Runs the session of a recorded statement, and gives each result's value, or its size if it is qubits. */
export function settle(results: readonly Reference[]): Known[] {
  const data = results[0].scope.session!.current.evaluate(results.map(({ value }) => value));
  return data.map((datum, index) => (results[index].value.type === "qubits" ? (datum as number[]).length : datum));
}
