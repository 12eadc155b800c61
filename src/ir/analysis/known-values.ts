import { getOrCreate } from "../../support/memoize.js";
import { sliceBound, unlessItFails } from "../checks.js";
import { evaluateOperator } from "../operators.js";
import type { Op, Region } from "../program.js";
import { isConstant, type Constant, type Datum, type Operand, type Value } from "../values.js";
import { definitionsIn } from "../walk.js";
import { sourcesOf } from "./value-flow.js";

/** What is known before a run: the value of a classical operand, or the number of qubits in a quantum one. */
export type Known = Datum | undefined;

/** A longer chain of ops is treated as unknown, which is always sound and prevents a stack overflow. */
const MAX_CHAIN = 500;

export function knownConstant({ type, constant }: Constant): Known {
  return type === "tape" ? undefined : type === "qubits" ? 0 : constant;
}

/** What is known of a routine's yields, given what is known of its parameters. It reads only the ops behind them. */
export function knownYields(body: Region, inputs: readonly Known[], depth: number = 0): Known[] {
  const definitions = definitionsIn(body);
  const known = new Map<Operand, Known>(body.parameters.map((parameter, index) => [parameter, inputs[index]]));
  const calls = new Map<Op, Known[]>();

  const evaluate = (operand: Operand): Known => {
    if (operand.type === "qubit") return 1;
    if (isConstant(operand)) return knownConstant(operand);
    return getOrCreate(known, operand, () => {
      const op = definitions.get(operand);
      if (op === undefined || depth > MAX_CHAIN) return undefined;
      depth++;
      const result = evaluateResult(op, operand);
      depth--;
      return result;
    });
  };

  const evaluateResult = (op: Op, result: Value): Known => {
    if (op.name === "call") {
      const yields = getOrCreate(calls, op, () =>
        knownYields(op.attributes.callee.body, op.operands.map(evaluate), depth),
      );
      return yields[op.results.indexOf(result)];
    }
    if (op.regions.length === 0) return knownResult(op, evaluate);
    if (op.name === "conjugate")
      for (const value of op.regions[1].parameters) known.set(value, evaluateSources(op, value));
    const test = op.name === "cond" ? evaluate(op.operands[0]) : undefined;
    return test === undefined ? evaluateSources(op, result) : evaluate(sourcesOf(op, result)[test ? 0 : 1]);
  };

  const evaluateSources = (op: Op, value: Value): Known => {
    const [first, ...others] = sourcesOf(op, value).map(evaluate);
    return others.every((other) => Object.is(other, first)) ? first : undefined;
  };

  return body.yields.map(evaluate);
}

/** Evaluates the single result of an op without regions. An op that would fail is left to fail at run time. */
export function knownResult(op: Op, evaluate: (operand: Operand) => Known): Known {
  if (!["math", "allocate", "size", "slice", "join"].includes(op.name)) return undefined;
  const inputs = op.operands.map(evaluate);
  if (inputs.includes(undefined)) return undefined;
  const numbers = inputs as number[];
  if (op.name === "math") return unlessItFails(() => evaluateOperator(op.attributes.operator, numbers));
  if (op.name === "join") return numbers.reduce((sum, size) => sum + size, 0);
  const [size, start, stop] = numbers;
  if (op.name === "slice") return unlessItFails(() => Math.max(0, sliceBound(stop, size) - sliceBound(start, size)));
  return Number.isSafeInteger(size) && size >= 0 ? size : undefined;
}
