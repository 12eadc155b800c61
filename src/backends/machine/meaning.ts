import type { Region, Routine } from "../../ir/program.js";
import { isQuantumType, type Operand, type Value } from "../../ir/values.js";
import { capturesOf, valuesReadBy } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";

/** A meaning in two parts, so that what is the same for every basis state, such as a mask, is computed once. */
export interface StagedMeaning {
  /** Takes the call's classical arguments and the sizes of its registers, in their order. */
  readonly setUp: Region;
  /** Takes the value of each quantum argument, and then what `setUp` yields. */
  readonly map: Region;
}

export const stagedMeaningOf: (routine: Routine) => StagedMeaning = memoize(({ body, meaning }: Routine) => {
  const { parameters, ops, yields } = meaning!.forward;
  const fixed: Value[] = [];
  const values: Value[] = [];
  let next = 0;
  for (const { type } of body.parameters) {
    if (isQuantumType(type)) values.push(parameters[next++]);
    if (type !== "qubit") fixed.push(parameters[next++]);
  }

  const varying = new Set<Operand>(values);
  const early = ops.filter((op) => {
    if (!valuesReadBy(op).some((value) => varying.has(value))) return true;
    for (const result of op.results) varying.add(result);
    return false;
  });
  const hoisted = new Set(early);
  const map: Region = { parameters: values, ops: ops.filter((op) => !hoisted.has(op)), yields, state: undefined };
  return { setUp: { parameters: fixed, ops: early, yields: capturesOf(map), state: undefined }, map };
});
