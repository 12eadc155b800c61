import { effectsOfRegion } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { OperatorName } from "../../ir/operators.js";
import { isConstant, type Datum, type Operand } from "../../ir/values.js";
import type { RunOptions } from "../../runtime/options.js";
import { differentiateProgram } from "../../runtime/run/gradient.js";
import { finalState, runShot } from "../../runtime/run/run.js";
import { createEvaluator, isSymbolic } from "../../runtime/session/symbols.js";
import { applyOperator } from "../../tracer/core/math.js";
import { isTraced, traced } from "../../tracer/core/traced.js";
import { flattenCall } from "../../tracer/flattening/flatten.js";
import { applyTraced, traceFunction, type AnyFunction } from "../../tracer/functions/traced-function.js";

/** Calls a user's function. Refuses one that tests a traced value and was not rewritten. */
export function callUserFunction<Args extends readonly unknown[], Result>(
  body: (...args: Args) => Result,
  args: NoInfer<Args>,
  receiver?: unknown,
): Result {
  return applyTraced(body as AnyFunction, receiver, args) as Result;
}

/** A function of one classical argument, traced once as a whole program. */
interface TracedProgram<Input> {
  /** Whether it measures, resets or samples. */
  readonly isRandom: boolean;
  /** Runs one shot, and returns its result. */
  run(input: Input, options: RunOptions): Datum;
  /** Returns its result, a number, with the exact gradient. */
  differentiate(input: Input, options: RunOptions): { value: number; gradient: number[] };
  /** Returns the final state of the qubits that it returns, as `re, im` for each amplitude. */
  finalState(input: Input, options: RunOptions): Float64Array;
}

export function traceProgram<Input extends Datum>(
  name: string,
  body: (input: Input) => unknown,
  example: NoInfer<Input>,
): TracedProgram<Input> {
  const { routine } = traceFunction("program", name, body, flattenCall(undefined, [example], []));
  return {
    isRandom: (effectsOfRegion(routine.body) & Effect.random) !== 0,
    run: (input, options) => runShot(routine, [input], options)[0],
    differentiate: (input, options) => differentiateProgram(routine, [input], options),
    finalState: (input, options) => finalState(routine, [input], options),
  };
}

/** Arithmetic on values of the caller's own, such as polynomials. */
interface ReplayRules {
  /** Returns the value of a symbol, or of the parameter whose position is written in `name`. */
  symbol(name: string): unknown;
  /** Returns undefined if the inputs are all ordinary numbers, to which the operator is then applied as usual. */
  apply(operator: OperatorName, inputs: readonly unknown[]): unknown;
  /** Returns the error for an op that is not arithmetic. */
  refuse(opName: string): Error;
}

/** Evaluates an expression in `symbol`s, or a function of `arity` numbers, by other rules of arithmetic. */
export function replayArithmetic(source: number | AnyFunction, rules: ReplayRules, arity: number = 0): unknown {
  const apply = (operator: OperatorName, inputs: readonly unknown[]): unknown =>
    rules.apply(operator, inputs) ?? applyOperator(operator, ...inputs);
  if (typeof source !== "function") {
    const value = isTraced(source) ? source.source.fixed?.value : undefined;
    if (value === undefined || !isSymbolic(value)) return source;
    return createEvaluator<unknown>({ symbol: rules.symbol, constant: (datum) => datum, apply })(value);
  }
  const zeros = Array<number>(arity).fill(0);
  const { routine, captures } = traceFunction("function", "arithmetic", source, flattenCall(undefined, zeros, []));
  const { parameters, ops, yields } = routine.body;
  const inputs = [...zeros.map((_, at) => rules.symbol(String(at))), ...captures.map((outer) => traced(outer))];
  const values = new Map<Operand, unknown>(parameters.map((parameter, at) => [parameter, inputs[at]]));
  const read = (operand: Operand): unknown => (isConstant(operand) ? operand.constant : values.get(operand));
  for (const op of ops) {
    if (op.name !== "math") throw rules.refuse(op.name);
    values.set(op.results[0], apply(op.attributes.operator, op.operands.map(read)));
  }
  return read(yields[0]);
}
