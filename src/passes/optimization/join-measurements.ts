import { isQuantum, prints } from "../../ir/effects.js";
import type { Op, OpOf } from "../../ir/program.js";
import type { Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { definePass, type Pass } from "../core/pass.js";

/** Joins the measurements that end a region into one, which a simulator can sample without copying its state. */
export const joinMeasurements: Pass = definePass("join-measurements", (region) => {
  const last = region.ops.findLastIndex(isQuantum);
  // No measurement moves past a print, and nothing that follows one may fail before it.
  const start =
    region.ops.findLastIndex((op, at) => op.name !== "measure" && (isQuantum(op) || (at < last && prints(op)))) + 1;
  let hasPrinted = false;
  const measurements: OpOf<"measure">[] = [];
  const before: Op[] = region.ops.slice(0, start);
  const after: Op[] = [];
  const outcomes = new Set<Value>();
  for (const op of region.ops.slice(start)) {
    hasPrinted ||= prints(op);
    const dependent = hasPrinted || valuesReadBy(op).some((value) => outcomes.has(value));
    if (op.name !== "measure") (dependent ? after : before).push(op);
    else if (dependent) return region;
    else measurements.push(op);
    if (dependent || op.name === "measure") op.results.forEach((result) => outcomes.add(result));
  }
  if (measurements.length < 2) return region;
  const joined: Op = {
    ...measurements[0],
    operands: measurements.flatMap(({ operands }) => operands),
    results: measurements.flatMap(({ results }) => results),
    attributes: { types: measurements.flatMap(({ attributes }) => attributes.types) },
  };
  return { ...region, ops: [...before, joined, ...after] };
});
