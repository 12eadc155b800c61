import { fixedQubitsIn, type FixedQubit } from "../../ir/analysis/qubit-references.js";
import { createRegion } from "../../ir/builder.js";
import type { Op, Program, Region, Routine } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { definitionsIn } from "../../ir/walk.js";
import { lazy, memoize } from "../../support/memoize.js";

/** A transformation of programs that preserves their meaning. */
export interface Pass {
  readonly name: string;
  readonly run: (program: Program) => Program;
}

/** What a pass may ask about the routine that it is in. */
export interface PassContext {
  /** The op that defined a value before this pass, anywhere in the routine. A parameter or a constant has none. */
  readonly definitionOf: (operand: Operand) => Op | undefined;
}

/** The fixed qubit that an operand named before this pass, if it named one. */
export type FixedQubitOf = (operand: Operand) => FixedQubit | undefined;

type RegionRewrite = (region: Region, context: PassContext, fixedQubitOf: FixedQubitOf) => Region;

/**
 * Makes a pass from a rewrite of one region. It sees every region once, innermost first, and may return any ops in any
 * order: the quantum state is threaded again.
 */
export function definePass(name: string, rewrite: RegionRewrite): Pass {
  return defineRoutinePass(name, (body) => {
    const context: PassContext = { definitionOf: (operand) => definitionsIn(body).get(operand) };
    const fixedQubits = lazy(() => fixedQubitsIn(body));
    const visit = (region: Region): Region => {
      const before = mapOps(region, (op) => mapRegions(op, visit));
      return updateRegion(
        before,
        rewrite(before, context, (operand) => fixedQubits().get(operand)),
      );
    };
    return visit(body);
  });
}

/** Makes a pass from a rewrite of a routine's outermost region. Callees are rewritten before their callers. */
export function defineRoutinePass(name: string, rewrite: (body: Region) => Region): Pass {
  return { name, run: routineMapper((routine) => mapBodies(routine, rewrite)) };
}

/** Applies `rewrite` to each routine once, after replacing the routines that it refers to by their rewritten forms. */
export function routineMapper(
  rewrite: (routine: Routine, original: Routine) => Routine,
): (program: Program) => Program {
  const visit: (routine: Routine) => Routine = memoize((routine: Routine) => {
    const relinked = mapBodies(routine, (body) => mapOps(body, (op) => mapCallees(op, visit)));
    const { inverse, controlled } = routine;
    const declared = { inverse: inverse && visit(inverse), controlled: controlled && visit(controlled) };
    return rewrite((inverse ?? controlled) ? { ...relinked, ...declared } : relinked, routine);
  });
  return visit;
}

export function mapBodies(routine: Routine, rewrite: (body: Region) => Region): Routine {
  const body = rewrite(routine.body);
  const { meaning } = routine;
  if (meaning === undefined) return body === routine.body ? routine : { ...routine, body };
  return { ...routine, body, meaning: { forward: rewrite(meaning.forward), backward: rewrite(meaning.backward) } };
}

/** Replaces the callee of a call, or of every call in an op's regions. */
export function mapCallees(op: Op, replace: (callee: Routine) => Routine): Op {
  if (op.name !== "call") return mapRegions(op, (region) => mapOps(region, (inner) => mapCallees(inner, replace)));
  const callee = replace(op.attributes.callee);
  return callee === op.attributes.callee ? op : { ...op, attributes: { ...op.attributes, callee } };
}

/** Returns the same region if nothing changed, so that what is cached about it stays valid. */
export function updateRegion(region: Region, changes: Partial<Region>): Region {
  const { parameters = region.parameters, ops = region.ops, yields = region.yields } = changes;
  const isSame =
    sameItems(ops, region.ops) && sameItems(parameters, region.parameters) && sameItems(yields, region.yields);
  return isSame ? region : createRegion(parameters, ops, yields);
}

export function mapOps(region: Region, rewrite: (op: Op) => Op): Region {
  return updateRegion(region, { ops: region.ops.map(rewrite) });
}

export function mapRegions(op: Op, rewrite: (region: Region) => Region): Op {
  if (op.regions.length === 0) return op;
  const regions = op.regions.map(rewrite);
  return sameItems(regions, op.regions) ? op : { ...op, regions };
}

function sameItems<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  return left.length === right.length && left.every((item, index) => item === right[index]);
}

/** Called after each pass, to verify, time or print. */
type PassObserver = (pass: Pass, after: Program, before: Program) => void;

export function runPasses(program: Program, passes: readonly Pass[], observe?: PassObserver): Program {
  return passes.reduce((before, pass) => {
    const after = pass.run(before);
    observe?.(pass, after, before);
    return after;
  }, program);
}
