import { effectsOfRegion, isPure } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import { isValue, literalNumber, type Operand, type Value } from "../../ir/values.js";
import { definitionsIn, forEachOp } from "../../ir/walk.js";
import { defineRoutinePass, mapRegions, updateRegion, type Pass } from "../core/pass.js";
import { fixedPlace } from "./wires.js";

/** Drops ops that have no effect and whose results nobody reads, and what branches and loops carry only for them. */
export const removeDeadCode: Pass = defineRoutinePass("remove-dead-code", (body) => {
  const definitions = definitionsIn(body);
  const channels = new Map<Value, Channel>();
  const liveOps = new Set<Op>();
  const live = new Set<Operand>();
  const queue: Operand[] = [...body.yields];

  const markFirst = (operands: readonly Operand[], count: number): void => {
    for (let index = 0; index < count; index++) queue.push(operands[index]);
  };
  const markOp = (op: Op): void => {
    if (liveOps.has(op)) return;
    liveOps.add(op);
    const carried = channelsOf(op).length;
    markFirst(op.operands, op.operands.length - (op.name === "cond" ? 0 : carried));
    for (const { yields } of op.regions) markFirst(yields, yields.length - carried);
  };

  forEachOp(body, (op) => {
    for (const channel of channelsOf(op)) for (const value of channel.values) channels.set(value, channel);
    if (mustRun(op, definitions)) markOp(op);
  });
  for (let operand = queue.pop(); operand !== undefined; operand = queue.pop()) {
    if (!isValue(operand) || live.has(operand)) continue;
    live.add(operand);
    const channel = channels.get(operand);
    if (channel !== undefined) queue.push(...channel.values, ...channel.sources);
    const op = definitions.get(operand);
    if (op !== undefined) markOp(op);
  }

  const sweep = (op: Op): Op => {
    if (op.regions.length === 0) return op;
    const kept = channelsOf(op).map(({ values }) => live.has(values[0]));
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

/** One value that a branch or loop hands on: its result and parameters, and all that flows into them. */
interface Channel {
  readonly values: readonly Value[];
  readonly sources: readonly Operand[];
}

/** Carried values are the last of each list that holds them. */
function channelsOf({ name, operands, results, regions }: Op): Channel[] {
  if (name !== "cond" && name !== "for" && name !== "while") return [];
  return results.map((result, index) => {
    const fromEnd = index - results.length;
    const yields = regions.map((region) => region.yields.at(fromEnd)!);
    if (name === "cond") return { values: [result], sources: yields };
    const parameters = regions.map((region) => region.parameters.at(fromEnd)!);
    return { values: [result, ...parameters], sources: [operands.at(fromEnd)!, ...yields] };
  });
}

function mustRun(op: Op, definitions: ReadonlyMap<Operand, Op>): boolean {
  if (op.name === "qubit") return !fixedPlace(op.results[0], (operand) => definitions.get(operand))?.inRange;
  if (op.name === "slice") return !op.operands.slice(1).every((bound) => Number.isInteger(literalNumber(bound)));
  if (op.name !== "for" || effectsOfRegion(op.regions[0]) !== Effect.none) return !isPure(op);
  const bounds = op.operands.slice(0, 3).map(literalNumber);
  return !bounds.every(Number.isSafeInteger) || bounds[2] === 0;
}
