import { isInvariant } from "../../ir/analysis/known-values.js";
import { footprintsOf, type Footprints } from "../../ir/analysis/qubit-references.js";
import { createOp, createRegion } from "../../ir/builder.js";
import type { Op, OpOf, Region, Routine } from "../../ir/program.js";
import { isQuantumType } from "../../ir/values.js";
import { someOp } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { defineRoutinePass, mapCallees, mapOps, mapRegions, type Pass } from "../core/pass.js";
import { leaks } from "../lowering/balance.js";
import { hoistAllocations } from "./hoist-allocations.js";
import { liftOutOfBranches } from "./lift-requests.js";
import { Obstacle } from "./refusal.js";
import { Uncomputer } from "./uncomputer.js";

type Request = OpOf<"uncompute">;

/** Replaces each `uncompute` by the adjoints of the steps that wrote its qubits, and a `free`. It runs before all others. */
export const lowerUncomputation: Pass = defineRoutinePass("lower-uncomputation", (body) => {
  if (!someOp(body, ({ name }) => name === "uncompute")) return body;
  const lifted = liftOutOfBranches(body, footprintsOf(body));
  // A copy, as the footprints of the body as it stands are shared, and these will change.
  return lowerRegion(lifted, footprintsOf({ ...lifted }));
});

/** The op with the uncomputations inside it lowered, those of its callees too. */
export function lowerWithin(op: Op, footprints: Footprints): Op {
  const [relinked] = mapCallees(
    { parameters: [], ops: [op], yields: [], state: undefined },
    lowerUncomputation.run,
  ).ops;
  footprints.define(relinked);
  return mapRegions(relinked, (region) => lowerRegion(region, footprints));
}

function lowerRegion(region: Region, footprints: Footprints): Region {
  const inner = mapOps(region, (op) => mapRegions(op, (nested) => lowerRegion(nested, footprints)));
  if (!inner.ops.some(({ name }) => name === "uncompute")) return inner;
  const request = inner.ops.findLast((op): op is Request => op.name === "uncompute" && op.attributes.locals === true);
  const uncomputer = new Uncomputer(footprints);
  for (const op of inner.ops) {
    const parts =
      request && leaks(op) ? hoistAllocations(op, footprints).map((part) => tidy(part, request, footprints)) : [op];
    for (const part of parts) uncomputer.append(part);
  }
  return createRegion(inner.parameters, uncomputer.ops, inner.yields);
}

/** What a loop or a call allocates and cannot hand out is uncomputed inside it. */
function tidy(op: Op, request: Request, footprints: Footprints): Op {
  if (!leaks(op)) return op;
  if (op.name === "call")
    return { ...op, attributes: { ...op.attributes, callee: tidiedFor(request)(op.attributes.callee) } };
  const carriesNewQubits =
    (op.name === "for" || op.name === "while") &&
    op.results.some(({ type }, at) => isQuantumType(type) && !isInvariant(op, at));
  if (carriesNewQubits)
    throw new Obstacle("untraceable", op.location).toError("a variable that a loop carries", request.location);
  const regions = op.regions.map((region, index) =>
    op.name === "conjugate" && index === 0 ? region : tidyRegion(region, request, footprints),
  );
  return { ...op, regions };
}

function tidyRegion({ parameters, ops, yields }: Region, request: Request, footprints: Footprints): Region {
  const spared = yields.filter(({ type }) => isQuantumType(type));
  return lowerRegion(
    createRegion(parameters, [...ops, createOp("uncompute", spared, request.attributes, [], request.location)], yields),
    footprints,
  );
}

const tidiedFor = memoize((request: Request) =>
  memoize((routine: Routine): Routine => ({
    ...routine,
    body: tidyRegion(routine.body, request, footprintsOf({ ...routine.body })),
  })),
);
