import { enablePatches, Immer, type Patch } from "immer";
import { requireFunction, requireOptions } from "../../support/arguments.js";
import type { Location } from "../../support/location.js";
import { memoize } from "../../support/memoize.js";
import { createRegion } from "../builder.js";
import type { Op, Program, Region, Routine } from "../program.js";
import type { Operand } from "../values.js";
import { verify } from "../verify.js";
import { forEachOp, regionsOf, routinesOf } from "../walk.js";
import { deepFreeze } from "./freeze.js";
import { requireShape } from "./shape.js";

/** A part of a program that may be assigned to. */
export type Draft<Part> = Part extends Location | Operand
  ? Part
  : Part extends object
    ? { -readonly [Key in keyof Part]: Draft<Part[Key]> }
    : Part;

/** The options of `edit`. */
export interface EditOptions {
  /** Receives what the recipe changed, and the patches that undo it, in immer's format. */
  readonly onPatches?: (patches: Patch[], inversePatches: Patch[]) => void;
}

const immer = new Immer({ autoFreeze: false });

/**
 * Gives the program as `recipe` leaves a draft of it. The quantum state is threaded afresh, so ops may be added, moved
 * and deleted freely, and the result is verified. A routine whose body changes loses the declarations that stay as they were.
 */
export function edit(program: Program, recipe: (draft: Draft<Program>) => unknown, options: EditOptions = {}): Program {
  requireShape(program);
  requireFunction("the recipe of edit", recipe);
  requireOptions("edit", options, ["onPatches"]);
  const { onPatches } = options;
  if (onPatches !== undefined) {
    requireFunction("onPatches", onPatches);
    enablePatches();
  }
  // A short recipe returns what `push` or `splice` does, which immer would take for a new program.
  const change = (draft: unknown): void => void recipe(draft as Draft<Program>);
  const drafted = immer.produce<Program, unknown>(deepFreeze(program), change, onPatches);
  requireShape(drafted);
  const mended = mend(drafted, partsOf(program));
  verify(mended);
  return deepFreeze(mended);
}

function partsOf(program: Program): Set<unknown> {
  const parts = new Set<unknown>();
  for (const routine of routinesOf(program)) {
    parts.add(routine).add(routine.meaning).add(routine.facts);
    for (const region of regionsOf(routine)) {
      parts.add(region);
      forEachOp(region, (op) => op.regions.forEach((inner) => parts.add(inner)));
    }
  }
  return parts;
}

/** What is `untouched` stays the same object, so all that is cached about it stays valid. */
function mend(program: Program, untouched: ReadonlySet<unknown>): Program {
  const mendOp = (op: Op): Op =>
    op.name === "call"
      ? { ...op, attributes: { ...op.attributes, callee: mendRoutine(op.attributes.callee) } }
      : { ...op, regions: op.regions.map(mendRegion) };
  const mendRegion = (region: Region): Region =>
    untouched.has(region) ? region : createRegion(region.parameters, region.ops.map(mendOp), region.yields);
  const mendRoutine: (routine: Routine) => Routine = memoize((routine: Routine) => {
    if (untouched.has(routine)) return routine;
    // A simulator trusts a declaration over the gates, so one made for the old body would hide the edit.
    const current = <Part>(part: Part): Part | undefined =>
      untouched.has(part) && !untouched.has(routine.body) ? undefined : part;
    const meaning = current(routine.meaning);
    const [inverse, controlled] = [routine.inverse, routine.controlled].map(current);
    return {
      name: routine.name,
      body: mendRegion(routine.body),
      meaning: meaning && { forward: mendRegion(meaning.forward), backward: mendRegion(meaning.backward) },
      facts: current(routine.facts),
      inverse: inverse && mendRoutine(inverse),
      controlled: controlled && mendRoutine(controlled),
    };
  });
  return mendRoutine(program);
}
