import { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { isLoop } from "../../ir/analysis/value-flow.js";
import { createOp, createRegion } from "../../ir/builder.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op, OpOf, Region, Routine } from "../../ir/program.js";
import { constant, isQuantumType, TRUE, type Operand, type Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { mapCallees, updateRegion } from "../core/pass.js";
import { Rewriter } from "../core/rewriter.js";
import { withoutPrints } from "../core/without-prints.js";
import { allocationsEscape, unfreedIn } from "../lowering/escape-analysis.js";

// A step can be undone only on qubits that exist before it. So an allocation that outlives a call, an environment or a
// branch is moved in front of it. The values that the op defined stay defined, so later ops need no change.

/** Returns ops equivalent to `op`, in which escaping allocations come first if their sizes can be computed there. */
export function hoistAllocations(op: Op, references: QubitReferences): Op[] {
  references.define(op);
  const hoisted =
    op.name === "free" ? [freeRoot(op, references)] : allocationsEscape(op) ? hoistOutOf(op, references) : [op];
  if (hoisted[0] !== op) for (const part of hoisted) references.define(part);
  return hoisted;
}

/** Frees the allocation itself in place of an alias, so that later steps can pair the two ops. */
function freeRoot(op: Op, references: QubitReferences): Op {
  const root = references.wholeRoot(op.operands[0]) ?? op.operands[0];
  return root === op.operands[0] ? op : { ...op, operands: [root] };
}

/** An op that defines an existing value as another. Constant folding removes it. */
export function alias(result: Value, source: Operand, { location }: Op): Op {
  return { ...createOp("math", [TRUE, source, source], { operator: "select" }, [], location), results: [result] };
}

interface SplitRegion {
  /** The allocations, with the classical ops behind their sizes. */
  readonly sizing: readonly Op[];
  readonly allocated: readonly Value[];
  /** The region without the allocations. It still has those classical ops. */
  readonly rest: Region;
}

/** `unavailable` lists the values that cannot be read before the region. */
function split(region: Region, references: QubitReferences, unavailable: readonly Value[] = []): SplitRegion {
  const ops = region.ops.flatMap((op) => hoistAllocations(op, references));
  const unfreed = unfreedIn(ops);
  const late = new Set<Operand>(unavailable);
  const movable = ops.filter((op) => {
    const early = op.name === "allocate" ? unfreed.has(op.results[0]) : !hasEffect(op, Effect.quantum | Effect.random);
    if (early && !valuesReadBy(op).some((value) => late.has(value))) return true;
    for (const result of op.results) late.add(result);
    return false;
  });
  const needed = new Set<Operand>();
  const isNeeded = (op: Op): boolean => op.name === "allocate" || op.results.some((result) => needed.has(result));
  for (const op of movable.toReversed()) if (isNeeded(op)) for (const value of valuesReadBy(op)) needed.add(value);
  const sizing = movable.filter(isNeeded);
  const moved = new Set<Op>(sizing.filter((op) => op.name === "allocate"));
  const allocated = [...moved].map(({ results }) => results[0]);
  return { sizing, allocated, rest: updateRegion(region, { ops: ops.filter((op) => !moved.has(op)) }) };
}

function hoistOutOf(op: Op, references: QubitReferences): Op[] {
  if (op.name === "call") return hoistOutOfCall(op);
  if (op.name === "cond") return hoistOutOfBranch(op, references);
  if (isLoop(op)) {
    const hoistWithin = (region: Region): Region =>
      updateRegion(region, { ops: region.ops.flatMap((inner) => hoistAllocations(inner, references)) });
    return [{ ...op, regions: op.regions.map(hoistWithin) }];
  }
  const body = op.regions.at(-1)!;
  const { sizing, rest } = split(body, references, body.parameters);
  const moved = new Set(sizing);
  // Ops can be compared by identity: threading the state copies only quantum ops, and `rest` has none that moved.
  const region = updateRegion(rest, { ops: rest.ops.filter((inner) => !moved.has(inner)) });
  return [...sizing, { ...op, regions: op.regions.with(-1, region) }];
}

const withAllocationsPassed = memoize((routine: Routine): SplitRegion & { readonly callee: Routine } => {
  const { body } = routine;
  // Hoisting redefines values, so it cannot use the shared analysis.
  const parts = split(body, new QubitReferences(body.ops));
  const parameters = [...body.parameters, ...parts.allocated];
  return { ...parts, callee: { name: routine.name, facts: routine.facts, body: { ...parts.rest, parameters } } };
});

function hoistOutOfCall(op: OpOf<"call">): Op[] {
  const original = op.attributes.callee;
  if (original.meaning ?? original.inverse ?? original.controlled) return [op];
  const { sizing, allocated, callee } = withAllocationsPassed(original);
  const out = new Rewriter(op.location);
  const prologue = { ...original.body, ops: withoutPrints(sizing), yields: allocated };
  const before = out.region([], () => out.insideCall(() => out.inline(prologue, op.operands)));
  const operands = op.operands.toSpliced(original.body.parameters.length, 0, ...before.yields);
  return [...before.ops, mapCallees({ ...op, operands }, () => callee)];
}

/** One arm's allocation gets size 0 if the other arm is taken. Two that the arms yield as one result are merged. */
function hoistOutOfBranch(op: Op, references: QubitReferences): Op[] {
  const arms = op.regions.map((arm) => split(arm, references));
  // All sizes are computed before any allocation, so no size may depend on another of the allocations.
  const sizesItself = ({ sizing, allocated }: SplitRegion): boolean =>
    sizing.flatMap(valuesReadBy).some((value) => allocated.includes(value));
  if (arms.some(sizesItself)) return [{ ...op }];
  const roots = arms.map(({ allocated }) => new Set<Operand>(allocated));
  const pairs: (Value | undefined)[][] = [];
  op.results.forEach(({ type }, index) => {
    const pair = arms.map(({ rest }) => (isQuantumType(type) ? references.wholeRoot(rest.yields[index]) : undefined));
    if (!pair.every((root, arm) => roots[arm].has(root!))) return;
    pair.forEach((root, arm) => roots[arm].delete(root!));
    pairs.push(pair);
  });
  roots.forEach((unpaired, arm) =>
    unpaired.forEach((root) => pairs.push([undefined, undefined].with(arm, root as never))),
  );

  const out = new Rewriter(op.location);
  const allocationOf = (root: Value): OpOf<"allocate"> => references.definitionOf(root) as OpOf<"allocate">;
  const before = out.region([], () => {
    const sizings = arms.map(({ sizing }, arm) => {
      const yields = pairs.map((pair) => (pair[arm] ? allocationOf(pair[arm]).operands[0] : constant(0)));
      const ops = withoutPrints(sizing).filter((inner) => inner.name !== "allocate");
      return out.rebuild({ parameters: [], ops, yields, state: undefined });
    });
    const sizes = out.emit("cond", op.operands, {}, sizings);
    return pairs.map(
      (pair, index) => out.emit("allocate", [sizes[index]], allocationOf((pair[0] ?? pair[1])!).attributes)[0],
    );
  });
  const regions = arms.map(({ rest }, arm) => {
    const aliases = pairs.flatMap((pair, index) => (pair[arm] ? [alias(pair[arm], before.yields[index], op)] : []));
    return createRegion([], [...aliases, ...rest.ops], rest.yields);
  });
  return [...before.ops, { ...op, regions }];
}
