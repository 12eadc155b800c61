import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { SpanSet } from "../../ir/analysis/spans.js";
import { createOp } from "../../ir/builder.js";
import type { Op, OpOf, Region } from "../../ir/program.js";
import { createValue, FALSE, quantumAmong, sameOperand, TRUE, type Operand } from "../../ir/values.js";
import { mapRegions, updateRegion } from "../core/pass.js";
import { usageOf } from "./usage.js";

// A branch cannot undo steps that came before it, and everything after an early exit is in a branch. So an arm's
// request to uncompute an outer variable moves after the branch, with a *guard*: an extra boolean operand that says
// whether the arm was taken. No guard remains after this pass.

export type UncomputeOp = OpOf<"uncompute">;

export function guardOf({ operands }: UncomputeOp): Operand | undefined {
  return operands.find(({ type }) => type === "boolean");
}

export function liftOutOfBranches(region: Region, references: QubitReferences): Region {
  const ops = region.ops.flatMap((original) => {
    const op = mapRegions(original, (nested) => liftOutOfBranches(nested, references));
    return op.name === "cond" ? liftOutOf(op, references) : [op];
  });
  return updateRegion(region, { ops });
}

/** The requests for one outer variable that the rest of the arm does not use. */
function liftableIn({ ops }: Region, references: QubitReferences): UncomputeOp[] {
  const own = new Set<Operand>(ops.flatMap(({ results }) => results));
  return ops.filter((op, index): op is UncomputeOp => {
    if (op.name !== "uncompute" || op.attributes.locals) return false;
    const [qubits, ...others] = quantumAmong(op.operands);
    if (qubits === undefined || others.length > 0 || own.has(qubits)) return false;
    const spans = new SpanSet(references.spansOf(qubits));
    return ops.slice(index + 1).every((later) => {
      const { reads, writes } = usageOf(later, references);
      return later.name === "uncompute" || ![...reads, ...writes].some(spans.overlaps);
    });
  });
}

function liftOutOf(branch: Op, references: QubitReferences): Op[] {
  const requests = branch.regions.map((arm) => liftableIn(arm, references));
  if (requests.flat().length === 0) return [branch];
  const lifted = new Set<Op>(requests.flat());
  const yields = branch.regions.map((arm) => [...arm.yields]);
  const results = [...branch.results];
  const after: Op[] = [];

  /** Avoids yielding the guard where possible, so that the branch itself can still be postponed. */
  const merge = (guards: readonly Operand[]): Operand[] => {
    const are = (...expected: Operand[]): boolean => guards.every((guard, arm) => sameOperand(guard, expected[arm]));
    if (are(TRUE, TRUE)) return [];
    if (are(TRUE, FALSE)) return [branch.operands[0]];
    if (are(FALSE, TRUE)) {
      after.push(createOp("math", branch.operands, { operator: "not" }, [], branch.location));
      return [...after.at(-1)!.results];
    }
    guards.forEach((guard, arm) => yields[arm].push(guard));
    results.push(createValue("boolean"));
    return results.slice(-1);
  };

  for (let first = requests.flat()[0]; first !== undefined; first = requests.flat()[0]) {
    const [qubits] = quantumAmong(first.operands);
    const guards = requests.map((ofArm) => {
      const index = ofArm.findIndex((request) => quantumAmong(request.operands)[0] === qubits);
      return index < 0 ? FALSE : (guardOf(ofArm.splice(index, 1)[0]) ?? TRUE);
    });
    const guard = merge(guards);
    after.push({ ...first, operands: [qubits, ...guard] });
  }
  const regions = branch.regions.map((region, arm) =>
    updateRegion(region, { ops: region.ops.filter((op) => !lifted.has(op)), yields: yields[arm] }),
  );
  return [{ ...branch, regions, results }, ...after];
}
