import { regionPrints } from "../../ir/effects.js";
import type { Op, Region } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { regionsRunBy } from "../../ir/walk.js";
import { defineRoutinePass, mapOps, mapRegions, type Pass } from "../core/pass.js";
import { rewriteOps, type Rewriter } from "../core/rewriter.js";
import { regionWithoutPrints } from "../core/without-prints.js";
import { isSelfContained } from "./escape-analysis.js";
import { record, undo } from "./reversal.js";

/**
 * Replaces `invert` and `conjugate` by plain ops, innermost first. A call in an inverted block stays a call, with its
 * inverse flag flipped. Run it after `lower-control`, which needs to see conjugations.
 */
export const lowerInversion: Pass = defineRoutinePass("lower-inversion", function lower(body: Region): Region {
  const inner = mapOps(body, (op) => mapRegions(op, lower));
  return rewriteOps(inner, needsLowering, (op, out) => {
    if (op.name === "conjugate") return emitConjugation(out, op.regions[0], op.regions[1]);
    return out.insideCall(() => emitInverse(out, regionsRunBy(op)[0], op.operands.map(out.use)));
  });
});

/** Flipping the inverse flag twice restores a call only if its callee is self-contained. Others are inlined. */
function needsLowering(op: Op): boolean {
  if (op.name === "call") return op.attributes.inverse === true && !isSelfContained(op.attributes.callee.body);
  return op.name === "invert" || op.name === "conjugate";
}

/**
 * Inverts the gates but not the allocations: a register that the region allocates and keeps is alive afterwards. Like
 * its other classical ops, its prints run forwards.
 */
export function emitInverse(out: Rewriter, region: Region, inputs: readonly Operand[]): readonly Operand[] {
  if (isSelfContained(region) && !regionPrints(region)) return undo(out, region, inputs, []);
  const { yields, saved, pending } = record(out, region, inputs, "dry");
  undo(out, regionWithoutPrints(region), inputs, saved);
  for (const register of pending) out.emit("free", [register], {});
  return yields;
}

function emitConjugation(out: Rewriter, compute: Region, body: Region): readonly Operand[] {
  const { yields, saved, pending } = record(out, compute, [], "with-gates");
  const results = out.inline(body, yields);
  undo(out, regionWithoutPrints(compute), [], saved);
  for (const register of pending.toReversed()) out.emit("free", [register], {});
  return results;
}
