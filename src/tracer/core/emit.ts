import type { Known } from "../../ir/analysis/known-values.js";
import { createOp } from "../../ir/builder.js";
import { requireUnitary } from "../../ir/effects.js";
import type { Attributes, Op, OpName, Region } from "../../ir/program.js";
import { isConstant, type Operand } from "../../ir/values.js";
import { defineSymbolic, isSymbolic, unboundSymbol } from "../../runtime/session/symbols.js";
import { KetraceError } from "../../support/errors.js";
import { currentLocation, type Location } from "../../support/location.js";
import { currentScope, logChange, Scope, SYMBOL_SCOPE, type ValueReference } from "./scope.js";
import { Session } from "./session.js";
import { recordUses } from "./usage.js";

/** Appends an op to the current scope. Call it inside a scope, which `statement` ensures. */
export function emit<Name extends OpName>(
  name: Name,
  operands: readonly Operand[],
  attributes: Attributes[Name],
  regions?: readonly Region[],
  location: Location = currentLocation(),
): ValueReference[] {
  const scope = currentScope();
  const op = createOp(name, operands, attributes, regions, location);
  if (op.name === "math" && !scope?.isTracing && operands.every((input) => isConstant(input) || isSymbolic(input))) {
    return [{ value: defineSymbolic(op), scope: SYMBOL_SCOPE, location }];
  }
  if (scope === undefined) throw unboundSymbol();
  if (scope.unitary !== undefined) requireUnitary(op, scope.unitary);
  scope.ops.push(op);
  recordUses(op, logChange);
  return op.results.map((value) => ({ value, scope, location }));
}

/**
 * Runs code that emits ops. Outside any trace, if the code succeeds, the sessions of the variables that it touches are
 * merged and the ops are appended to the result.
 */
export function statement<Result>(body: () => Result): Result {
  if (currentScope() !== undefined) return body();
  const scope = new Scope("statement");
  let result!: Result;
  let session!: Session;
  scope.within(() => {
    result = body();
    Session.requireMergeable(scope.touched, scope.names);
    // An uncomputation may still be refused here, which must undo the statement's changes to its variables.
    session = Session.merge(scope.touched);
    session.append(scope.ops, scope.uncomputes);
    return [];
  });
  scope.session = Session.merge([session], scope.names);
  scope.touched.clear();
  scope.names = undefined;
  return result;
}

/** Runs code as a statement, but returns its ops instead of recording them. The sessions that they touch do merge. */
export function withoutRecording<Result>(body: () => Result): { session: Session; ops: readonly Op[]; result: Result } {
  const scope = new Scope("statement");
  try {
    const result = body();
    Session.requireMergeable(scope.touched);
    return { session: Session.merge(scope.touched), ops: scope.ops, result };
  } finally {
    scope.abandon();
  }
}

/** Outside any trace a classical result is a plain value, so the session must run. It cannot while a block is open. */
export function requireRunnable(what: string): void {
  const scope = currentScope();
  if (scope === undefined || scope.isTracing) return;
  throw new KetraceError("measure-in-open-block", `${what} is needed inside a block that has not run yet`, {
    notes: [{ text: "inside this block", location: scope.location }],
    help: "measure after the block, or put the block in a qache function or another trace",
  });
}

/** Runs the session of a recorded statement, and returns each result's value, or its size if it is qubits. */
export function evaluateResults(results: readonly ValueReference[]): Known[] {
  const data = results[0].scope.session!.current.evaluate(results.map(({ value }) => value));
  return data.map((datum, index) => (results[index].value.type === "qubits" ? (datum as number[]).length : datum));
}
