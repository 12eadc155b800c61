import type { ClassicalOpName, MarkerName, Op, OpName, OpOf } from "../program.js";
import type { Operand, Value } from "../values.js";

/** Each value in `to` may be a copy of the operand at the same position in `from`. */
export type Flow = readonly [to: readonly Value[], from: readonly Operand[]];

/** The ops that have neither regions nor a callee. */
type FlatOpName = ClassicalOpName | MarkerName | "allocate" | "free" | "gate" | "measure" | "reset" | "uncompute";

const fromYields = ({ results, regions }: Op): Flow[] => regions.map(({ yields }) => [results, yields]);

/** How each op passes values into and out of its regions. A call's flows cross into the body of its callee. */
const FLOWS: { readonly [Name in Exclude<OpName, FlatOpName>]: (op: OpOf<Name>) => Flow[] } = {
  cond: fromYields,
  for: ({ operands, results, regions: [body] }) =>
    [results, body.parameters.slice(1)].flatMap((to): Flow[] => [
      [to, body.yields],
      [to, operands.slice(3)],
    ]),
  while: ({ operands, results, regions: [test, body] }) => [
    [results, test.yields.slice(1)],
    [body.parameters, test.yields.slice(1)],
    [test.parameters, body.yields],
    [test.parameters, operands],
  ],
  call: ({ operands, results, attributes: { callee } }) => [
    [results, callee.body.yields],
    [callee.body.parameters, operands],
  ],
  rus: ({ results, regions: [trial] }) => [[results, trial.yields.slice(1)]],
  // Its results are statistics of the yields, not copies of them.
  sample: () => [],
  control: fromYields,
  invert: fromYields,
  environment: fromYields,
  conjugate: ({ results, regions: [compute, body] }) => [
    [results, body.yields],
    [body.parameters, compute.yields],
  ],
};

export function flowsOf(op: Op): Flow[] {
  return FLOWS[op.name as keyof typeof FLOWS]?.(op as never) ?? [];
}

export function isLoop(op: Op): op is OpOf<"for"> | OpOf<"while"> {
  return op.name === "for" || op.name === "while";
}

/** The values that a loop carries into its first iteration. */
export function initialValuesOf({ operands, results }: Op): Operand[] {
  return operands.slice(operands.length - results.length);
}

/** Whether a loop passes its carried value at `index` on unchanged. */
export function isInvariant({ name, regions }: Op, index: number): boolean {
  if (name === "for") return regions[0].yields[index] === regions[0].parameters[index + 1];
  const [test, body] = regions;
  return test.yields[index + 1] === test.parameters[index] && body.yields[index] === body.parameters[index];
}

/**
 * The operands that `value`, a result of `op` or a parameter of one of its regions, may be a copy of. There are none if
 * the op computes the value or a loop changes it, so following sources never leads in a circle.
 */
export function sourcesOf(op: Op, value: Value): Operand[] {
  const flows = flowsOf(op).filter(([to]) => to.includes(value));
  if (!isLoop(op) || flows.length === 0) return flows.map(([to, from]) => from[to.indexOf(value)]);
  const index = flows[0][0].indexOf(value);
  return isInvariant(op, index) ? [initialValuesOf(op)[index]] : [];
}
