import { QubitReferences, qubitReferencesOf } from "../../ir/analysis/qubit-references.js";
import { isInvariant, isLoop } from "../../ir/analysis/value-flow.js";
import { createOp, createRegion } from "../../ir/builder.js";
import type { Op, Region, Routine } from "../../ir/program.js";
import { isQuantumType, quantumAmong } from "../../ir/values.js";
import { someOp } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { defineRoutinePass, mapCallees, mapOps, mapRegions, type Pass } from "../core/pass.js";
import { leaks } from "../lowering/balance.js";
import { hoistAllocations } from "./hoist-allocations.js";
import { liftOutOfBranches, type Request } from "./lift-requests.js";
import { Obstacle } from "./refusal.js";
import { Uncomputer } from "./uncomputer.js";

/** Replaces each `uncompute` by the adjoints of the steps that wrote its qubits, and a `free`. It runs before all others. */
export const lowerUncomputation: Pass = defineRoutinePass("lower-uncomputation", (body) => {
  if (!someOp(body, ({ name }) => name === "uncompute")) return body;
  const lifted = liftOutOfBranches(body, qubitReferencesOf(body));
  // Lowering redefines values, so it cannot use the shared analysis.
  return lowerRegion(lifted, new QubitReferences(lifted.ops));
});

/** The op with the uncomputations inside it lowered, those of its callees too. */
export function lowerWithin(op: Op, references: QubitReferences): Op {
  const relinked = mapCallees(op, lowerUncomputation.run);
  references.define(relinked);
  return mapRegions(relinked, (region) => lowerRegion(region, references));
}

function lowerRegion(region: Region, references: QubitReferences): Region {
  const inner = mapOps(region, (op) => mapRegions(op, (nested) => lowerRegion(nested, references)));
  if (!inner.ops.some(({ name }) => name === "uncompute")) return inner;
  const request = inner.ops.findLast((op): op is Request => op.name === "uncompute" && op.attributes.locals === true);
  const uncomputer = new Uncomputer(references);
  for (const op of inner.ops) {
    const parts =
      request && leaks(op) ? hoistAllocations(op, references).map((part) => tidy(part, request, references)) : [op];
    for (const part of parts) uncomputer.append(part);
  }
  return createRegion(inner.parameters, uncomputer.ops, inner.yields);
}

/** What a loop or a call allocates and cannot hand out is uncomputed inside it. */
function tidy(op: Op, request: Request, references: QubitReferences): Op {
  if (!leaks(op)) return op;
  if (op.name === "call") return mapCallees(op, tidiedFor(request));
  const carriesNewQubits = isLoop(op) && op.results.some(({ type }, at) => isQuantumType(type) && !isInvariant(op, at));
  if (carriesNewQubits)
    throw new Obstacle("untraceable", op.location).toError("a variable that a loop carries", request.location);
  const regions = op.regions.map((region, index) =>
    op.name === "conjugate" && index === 0 ? region : tidyRegion(region, request, references),
  );
  return { ...op, regions };
}

function tidyRegion({ parameters, ops, yields }: Region, request: Request, references: QubitReferences): Region {
  const inner = createOp("uncompute", quantumAmong(yields), request.attributes, [], request.location);
  return lowerRegion(createRegion(parameters, [...ops, inner], yields), references);
}

const tidiedFor = memoize((request: Request) =>
  memoize((routine: Routine): Routine => ({
    ...routine,
    body: tidyRegion(routine.body, request, new QubitReferences(routine.body.ops)),
  })),
);
