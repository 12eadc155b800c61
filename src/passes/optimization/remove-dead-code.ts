import { fixedQubitsIn } from "../../ir/analysis/qubit-references.js";
import { flowsOf, isLoop } from "../../ir/analysis/value-flow.js";
import { effectsOfRegion, isPure } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import { isValue, literalNumber, type Operand, type Value } from "../../ir/values.js";
import { definitionsIn, forEachOp } from "../../ir/walk.js";
import { defineRoutinePass, mapRegions, updateRegion, type Pass } from "../core/pass.js";

/** Drops ops that have no effect and whose results are unused, and the unused values of branches and loops. */
export const removeDeadCode: Pass = defineRoutinePass("remove-dead-code", (body) => {
  const definitions = definitionsIn(body);
  const fixed = fixedQubitsIn(body);
  // A carried value is kept or dropped in all its places at once: as a result, a parameter, an operand and a yield.
  const linked = new Map<Value, readonly Operand[]>();
  const liveOps = new Set<Op>();
  const live = new Set<Operand>();
  const queue: Operand[] = [...body.yields];

  const markFirst = (operands: readonly Operand[], count: number): void => {
    for (let index = 0; index < count; index++) queue.push(operands[index]);
  };
  const markOp = (op: Op): void => {
    if (liveOps.has(op)) return;
    liveOps.add(op);
    const carried = carriedBy(op);
    markFirst(op.operands, op.operands.length - (op.name === "cond" ? 0 : carried));
    for (const { yields } of op.regions) markFirst(yields, yields.length - carried);
  };

  forEachOp(body, (op) => {
    const flows = carriedBy(op) > 0 ? flowsOf(op) : [];
    for (let index = 0; index < carriedBy(op); index++) {
      const places = flows.flatMap(([to, from]) => [to[index], from[index]]);
      for (const [to] of flows) linked.set(to[index], places);
    }
    if (op.name === "qubit" ? !fixed.get(op.results[0])?.inRange : mustRun(op)) markOp(op);
  });
  for (let operand = queue.pop(); operand !== undefined; operand = queue.pop()) {
    if (!isValue(operand) || live.has(operand)) continue;
    live.add(operand);
    for (const place of linked.get(operand) ?? []) queue.push(place);
    const op = definitions.get(operand);
    if (op !== undefined) markOp(op);
  }

  const sweep = (op: Op): Op => {
    if (op.regions.length === 0) return op;
    const kept = op.results.slice(0, carriedBy(op)).map((result) => live.has(result));
    const trim = <Item>(items: readonly Item[]): Item[] =>
      items.filter((_, index) => kept[index - (items.length - kept.length)] ?? true);
    const swept = mapRegions(op, (region) =>
      updateRegion(region, {
        parameters: trim(region.parameters),
        ops: sweepOps(region.ops),
        yields: trim(region.yields),
      }),
    );
    if (!kept.includes(false)) return swept;
    return { ...swept, operands: op.name === "cond" ? op.operands : trim(op.operands), results: trim(op.results) };
  };
  const sweepOps = (ops: readonly Op[]): Op[] => ops.filter((op) => liveOps.has(op)).map(sweep);
  return updateRegion(body, { ops: sweepOps(body.ops) });
});

/** How many values a branch or a loop passes on. They come last in each list that holds them. */
function carriedBy(op: Op): number {
  return op.name === "cond" || isLoop(op) ? op.results.length : 0;
}

function mustRun(op: Op): boolean {
  if (op.name === "slice") return !op.operands.slice(1).every((bound) => Number.isInteger(literalNumber(bound)));
  if (op.name !== "for" || effectsOfRegion(op.regions[0]) !== Effect.none) return !isPure(op);
  const bounds = op.operands.slice(0, 3).map(literalNumber);
  return !bounds.every(Number.isSafeInteger) || bounds[2] === 0;
}
