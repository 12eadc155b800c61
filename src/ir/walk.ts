import { memoize } from "../support/memoize.js";
import type { Op, OpOf, Region, Routine } from "./program.js";
import { isValue, type Operand, type Value } from "./values.js";

/** Visits the ops of a region and of the regions in it, in order, without entering calls. */
export function forEachOp(region: Region, visit: (op: Op) => void): void {
  for (const op of region.ops) {
    visit(op);
    for (const inner of op.regions) forEachOp(inner, visit);
  }
}

/** Whether an op of a region, or of a region in it, passes a test. */
export function someOp(region: Region, test: (op: Op) => boolean): boolean {
  return region.ops.some((op) => test(op) || op.regions.some((inner) => someOp(inner, test)));
}

/** The regions that an op runs: its own, or the body of its callee. */
export function regionsRunBy(op: Op): readonly Region[] {
  return op.name === "call" ? [op.attributes.callee.body] : op.regions;
}

/** The values that a list of ops and its yields read but do not define, in order of first use. */
export function inputsOf(ops: readonly Op[], yields: readonly Operand[], parameters: readonly Value[] = []): Value[] {
  const known = new Set<Value>(parameters);
  const inputs: Value[] = [];
  const read = (operand: Operand): void => {
    if (!isValue(operand) || known.has(operand)) return;
    known.add(operand);
    inputs.push(operand);
  };
  for (const op of ops) {
    valuesReadBy(op).forEach(read);
    for (const result of op.results) known.add(result);
  }
  yields.forEach(read);
  return inputs;
}

/** The outer values that a region reads. */
export const capturesOf: (region: Region) => readonly Value[] = memoize((region: Region) =>
  inputsOf(region.ops, region.yields, region.parameters),
);

/** An op's operands, and what its regions capture. */
export function valuesReadBy(op: Op): Value[] {
  const operands = op.operands.filter(isValue);
  return op.regions.length === 0 ? operands : operands.concat(op.regions.flatMap(capturesOf));
}

/** The op that defines each value, at any depth. Parameters have none. */
export const definitionsIn: (region: Region) => ReadonlyMap<Operand, Op> = memoize((region: Region) => {
  const definitions = new Map<Operand, Op>();
  forEachOp(region, (op) => op.results.forEach((result) => definitions.set(result, op)));
  return definitions;
});

/** The number of ops at any depth, with a call counted as one. */
export const sizeOf: (region: Region) => number = memoize((region: Region) => {
  let size = 0;
  forEachOp(region, () => size++);
  return size;
});

/** Whether a routine has declarations besides its body. Passes do not inline such a routine. */
export function declaresAnything({ meaning, facts, inverse, controlled }: Routine): boolean {
  return (meaning ?? facts ?? inverse ?? controlled) !== undefined;
}

/** Whether an op is a call that does exactly what its callee's body does: it has no controls, and is not inverted. */
export function isInlinableCall(op: Op): op is OpOf<"call"> {
  if (op.name !== "call") return false;
  const { callee, inverse } = op.attributes;
  return !declaresAnything(callee) && !inverse && op.operands.length === callee.body.parameters.length;
}

export function regionsOf({ body, meaning }: Routine): Region[] {
  return meaning === undefined ? [body] : [body, meaning.forward, meaning.backward];
}

/** Lists each routine of a program once, callees before their callers, so the program itself is last. */
export function routinesOf(program: Routine): Routine[] {
  const routines = new Set<Routine>();
  const visit = (routine: Routine | undefined): void => {
    if (routine === undefined || routines.has(routine)) return;
    for (const region of regionsOf(routine))
      forEachOp(region, (op) => op.name === "call" && visit(op.attributes.callee));
    visit(routine.inverse);
    visit(routine.controlled);
    routines.add(routine);
  };
  visit(program);
  return [...routines];
}

/** Whether an op of a program passes a test, in any of its routines or their meanings. */
export function someOpIn(program: Routine, test: (op: Op) => boolean): boolean {
  return routinesOf(program).some((routine) => regionsOf(routine).some((region) => someOp(region, test)));
}
