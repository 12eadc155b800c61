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
 * Returns the program that results from `recipe` editing a draft. Ops may be added, moved and deleted freely: the
 * quantum state is threaded again, and the result is verified. A routine whose body changes loses its unedited
 * declarations.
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
  // A one-line recipe returns the result of `push` or `splice`, which immer would treat as a new program.
  const change = (draft: unknown): void => void recipe(draft as Draft<Program>);
  const drafted = immer.produce<Program, unknown>(deepFreeze(program), change, onPatches);
  requireShape(drafted);
  const edited = rethread(drafted, partsOf(program));
  verify(edited);
  return deepFreeze(edited);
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

/** Threads the state through the edited regions. An `untouched` part keeps its identity, so its caches stay valid. */
function rethread(program: Program, untouched: ReadonlySet<unknown>): Program {
  const rethreadOp = (op: Op): Op =>
    op.name === "call"
      ? { ...op, attributes: { ...op.attributes, callee: rethreadRoutine(op.attributes.callee) } }
      : { ...op, regions: op.regions.map(rethreadRegion) };
  const rethreadRegion = (region: Region): Region =>
    untouched.has(region) ? region : createRegion(region.parameters, region.ops.map(rethreadOp), region.yields);
  const rethreadRoutine: (routine: Routine) => Routine = memoize((routine: Routine) => {
    if (untouched.has(routine)) return routine;
    // A simulator trusts a declaration over the gates, so one written for the old body would hide the edit.
    const current = <Part>(part: Part): Part | undefined =>
      untouched.has(part) && !untouched.has(routine.body) ? undefined : part;
    const meaning = current(routine.meaning);
    const [inverse, controlled] = [routine.inverse, routine.controlled].map(current);
    return {
      name: routine.name,
      body: rethreadRegion(routine.body),
      meaning: meaning && { forward: rethreadRegion(meaning.forward), backward: rethreadRegion(meaning.backward) },
      facts: current(routine.facts),
      inverse: inverse && rethreadRoutine(inverse),
      controlled: controlled && rethreadRoutine(controlled),
    };
  });
  return rethreadRoutine(program);
}
