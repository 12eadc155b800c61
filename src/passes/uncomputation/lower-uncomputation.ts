import { QubitReferences, qubitReferencesOf } from "../../ir/analysis/qubit-references.js";
import { isInvariant, isLoop } from "../../ir/analysis/value-flow.js";
import { createOp, createRegion } from "../../ir/builder.js";
import type { Op, Region, Routine } from "../../ir/program.js";
import { isQuantumType, quantumAmong } from "../../ir/values.js";
import { someOp } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { defineRoutinePass, mapCallees, mapOps, mapRegions, updateRegion, type Pass } from "../core/pass.js";
import { allocationsEscape } from "../lowering/escape-analysis.js";
import { hoistAllocations } from "./hoist-allocations.js";
import { liftOutOfBranches, type UncomputeOp } from "./lift-requests.js";
import { UncomputeFailure } from "./refusal.js";
import { Uncomputer } from "./uncomputer.js";

/** Replaces each `uncompute` by the adjoints of the steps that wrote its qubits, and a `free`. It runs first. */
export const lowerUncomputation: Pass = defineRoutinePass("lower-uncomputation", (body) => {
  if (!someOp(body, ({ name }) => name === "uncompute")) return body;
  const lifted = liftOutOfBranches(body, qubitReferencesOf(body));
  // Lowering redefines values, so it cannot use the shared analysis.
  return lowerRegion(lifted, new QubitReferences(lifted.ops));
});

/** Lowers the uncomputations in the regions and callees of an op. */
export function lowerWithin(op: Op, references: QubitReferences): Op {
  const relinked = mapCallees(op, lowerUncomputation.run);
  references.define(relinked);
  return mapRegions(relinked, (region) => lowerRegion(region, references));
}

function lowerRegion(region: Region, references: QubitReferences): Region {
  const inner = mapOps(region, (op) => mapRegions(op, (nested) => lowerRegion(nested, references)));
  if (!inner.ops.some(({ name }) => name === "uncompute")) return inner;
  const request = inner.ops.findLast(
    (op): op is UncomputeOp => op.name === "uncompute" && op.attributes.locals === true,
  );
  const uncomputer = new Uncomputer(references);
  for (const op of inner.ops) {
    if (request === undefined || !allocationsEscape(op)) uncomputer.append(op);
    else {
      const parts = hoistAllocations(op, references).map((part) => uncomputeInside(part, request, references));
      for (const part of parts) uncomputer.append(part);
    }
  }
  const ops = uncomputer.steps.from(0).map(({ op }) => op);
  return createRegion(inner.parameters, ops, inner.yields);
}

/** Allocations that could not be hoisted out of a loop or a call are uncomputed inside it. */
function uncomputeInside(op: Op, request: UncomputeOp, references: QubitReferences): Op {
  if (!allocationsEscape(op)) return op;
  if (op.name === "call") return mapCallees(op, withLocalsUncomputed(request));
  const carriesNewQubits = isLoop(op) && op.results.some(({ type }, at) => isQuantumType(type) && !isInvariant(op, at));
  if (carriesNewQubits)
    throw new UncomputeFailure("untraceable", op.location).toError("a variable that a loop carries", request.location);
  const regions = op.regions.map((region, index) =>
    op.name === "conjugate" && index === 0 ? region : uncomputeLocals(region, request, references),
  );
  return { ...op, regions };
}

function uncomputeLocals(region: Region, request: UncomputeOp, references: QubitReferences): Region {
  const inner = createOp("uncompute", quantumAmong(region.yields), request.attributes, [], request.location);
  return lowerRegion(updateRegion(region, { ops: [...region.ops, inner] }), references);
}

const withLocalsUncomputed = memoize((request: UncomputeOp) =>
  memoize((routine: Routine): Routine => ({
    ...routine,
    body: uncomputeLocals(routine.body, request, new QubitReferences(routine.body.ops)),
  })),
);
