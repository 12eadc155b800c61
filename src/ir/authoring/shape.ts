import { describe } from "../../support/arguments.js";
import { Location } from "../../support/location.js";
import { attributesAreValid } from "../attributes.js";
import { invalidIr } from "../builder.js";
import type { Op, Program, Region, Routine } from "../program.js";
import { TYPES, type Operand } from "../values.js";
import { regionsOf } from "../walk.js";

/** How deep regions and calls may nest together. Every pass recurses on both. */
const MAX_DEPTH = 400;

const HELP = "a program is the `ir` of a Jaspr, or what `parse` returns; make new ops with `createOp` or `gateOp`";

function isRecord(part: unknown): boolean {
  return typeof part === "object" && part !== null;
}

function isOperand(operand: Operand): boolean {
  return isRecord(operand) && TYPES.includes(operand.type) && ("constant" in operand || "id" in operand);
}

function isListOf<Item>(items: readonly Item[], test: (item: Item) => boolean): boolean {
  return Array.isArray(items) && items.findIndex((item) => !test(item)) < 0;
}

/** Checks at run time that a user's program has the shape that its types promise. The verifier relies on this. */
export function requireShape(program: Program): void {
  /** The depth is undefined while a routine is being checked, which reveals a cycle. */
  const depths = new Map<Routine, number | undefined>();
  const check = (holds: boolean, part: unknown, noun: string, location?: Location): void => {
    if (!holds) throw invalidIr(`${describe(part)} is not a well-formed ${noun}`, location, HELP);
  };
  const tooDeep = (): never => {
    throw invalidIr(`regions and calls nest more than ${MAX_DEPTH} deep, or in a cycle`, undefined, "use a loop");
  };

  const checkRoutine = (routine: Routine, above: number): number => {
    if (depths.has(routine)) return depths.get(routine) ?? tooDeep();
    check(isRecord(routine) && typeof routine.name === "string", routine, "routine");
    const { meaning, facts, inverse, controlled } = routine;
    check(meaning === undefined || isRecord(meaning), meaning, "meaning");
    check(facts === undefined || isListOf(facts?.permeable, Number.isInteger), facts, "list of facts");
    depths.set(routine, undefined);
    const depth = Math.max(
      ...regionsOf(routine).map((region) => checkRegion(region, above)),
      ...[inverse, controlled].map((named) => (named === undefined ? 0 : 1 + checkRoutine(named, above + 1))),
    );
    depths.set(routine, depth);
    return depth;
  };

  const checkRegion = (region: Region, above: number): number => {
    if (above >= MAX_DEPTH) tooDeep();
    const holds = isRecord(region) && isListOf(region.parameters, isOperand) && isListOf(region.yields, isOperand);
    check(holds && Array.isArray(region.ops), region, "region");
    let depth = 0;
    for (const op of region.ops) depth = Math.max(depth, checkOp(op, above + 1));
    return above + depth >= MAX_DEPTH ? tooDeep() : depth + 1;
  };

  const checkOp = (op: Op, above: number): number => {
    check(isRecord(op) && (op.location === undefined || op.location instanceof Location), op, "op");
    const holds = isListOf(op.operands, isOperand) && isListOf(op.results, isOperand) && Array.isArray(op.regions);
    check(holds && isRecord(op.attributes) && attributesAreValid(op), op, `${String(op.name)} op`, op.location);
    let depth = op.name === "call" ? checkRoutine(op.attributes.callee, above) : 0;
    for (const region of op.regions) depth = Math.max(depth, checkRegion(region, above));
    return depth;
  };

  checkRoutine(program, 0);
}
