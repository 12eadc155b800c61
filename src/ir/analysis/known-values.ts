import { KetraceError } from "../../support/errors.js";
import { getOrCreate } from "../../support/memoize.js";
import { sliceBound } from "../checks.js";
import { evaluateOperator } from "../operators.js";
import type { Op, Region } from "../program.js";
import { isConstant, type Datum, type Operand } from "../values.js";
import { definitionsIn } from "../walk.js";

/** What is known of a value without running anything: a classical value itself, and the size of qubits. */
export type Known = Datum | undefined;

/** Past this many ops in a chain the answer is "unknown", which is always sound and spares the stack. */
const MAX_CHAIN = 500;

export function knownConstant(operand: Operand): Known {
  if (!isConstant(operand) || operand.type === "tape") return undefined;
  return operand.type === "qubits" ? 0 : operand.constant;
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
      const result = evaluateResult(op, op.results.indexOf(operand));
      depth--;
      return result;
    });
  };

  const evaluateResult = (op: Op, index: number): Known => {
    const { operands, regions } = op;
    switch (op.name) {
      case "call":
        return getOrCreate(calls, op, () => knownYields(op.attributes.callee.body, operands.map(evaluate), depth))[
          index
        ];
      case "cond": {
        const test = evaluate(operands[0]);
        if (test !== undefined) return evaluate(regions[test ? 0 : 1].yields[index]);
        const [left, right] = regions.map((arm) => evaluate(arm.yields[index]));
        return Object.is(left, right) ? left : undefined;
      }
      case "for":
      case "while":
        return isInvariant(op, index) ? evaluate(operands[index + (op.name === "for" ? 3 : 0)]) : undefined;
      case "rus":
        return evaluate(regions[0].yields[index + 1]);
      case "control":
      case "invert":
      case "environment":
        return evaluate(regions[0].yields[index]);
      case "conjugate":
        regions[1].parameters.forEach((parameter, at) => known.set(parameter, evaluate(regions[0].yields[at])));
        return evaluate(regions[1].yields[index]);
      default:
        return knownResult(op, evaluate);
    }
  };

  return body.yields.map(evaluate);
}

/** Whether a loop hands its carried value at `index` on unchanged. */
export function isInvariant({ name, regions }: Op, index: number): boolean {
  if (name === "for") return regions[0].yields[index] === regions[0].parameters[index + 1];
  const [test, body] = regions;
  return test.yields[index + 1] === test.parameters[index] && body.yields[index] === body.parameters[index];
}

/** What is known of the one result of an op without regions. An op that would fail stays unknown, to fail when it runs. */
export function knownResult(op: Op, evaluate: (operand: Operand) => Known): Known {
  if (!["math", "allocate", "size", "slice", "join"].includes(op.name)) return undefined;
  const inputs = op.operands.map(evaluate);
  if (inputs.includes(undefined)) return undefined;
  const numbers = inputs as number[];
  try {
    if (op.name === "math") return evaluateOperator(op.attributes.operator, numbers);
    if (op.name === "join") return numbers.reduce((sum, size) => sum + size, 0);
    if (op.name === "slice")
      return Math.max(0, sliceBound(numbers[2], numbers[0]) - sliceBound(numbers[1], numbers[0]));
    return Number.isSafeInteger(numbers[0]) && numbers[0] >= 0 ? numbers[0] : undefined;
  } catch (error) {
    if (error instanceof KetraceError) return undefined;
    throw error;
  }
}
