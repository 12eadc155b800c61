import { qubitReferencesOf, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import { SpanSet, type Span } from "../../ir/analysis/spans.js";
import { isLoop } from "../../ir/analysis/value-flow.js";
import { createRegion } from "../../ir/builder.js";
import { hasEffect, isQuantum } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import { callParts, gateParts } from "../../ir/operands.js";
import type { Op, OpOf, Region, Routine } from "../../ir/program.js";
import { isQuantumType, sameOperand, TRUE, type Operand } from "../../ir/values.js";
import { declaresAnything, valuesReadBy } from "../../ir/walk.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { mapCallees, mapOps, mapRegions } from "../core/pass.js";
import { UncomputeFailure } from "./refusal.js";
import { restoresInputs, usageOf } from "./usage.js";

// A loop, a branch or a call may do much besides writing the qubits to be uncomputed. Its *program slice* keeps only
// the steps that write them and the steps that those depend on, so a block is undone just as its steps would be if
// written out. A slice shares its values with the original, and must be cloned before it is emitted.

type Steps = Pick<Region, "ops" | "yields">;

/** The steps that write `wanted`, or that write their inputs in turn. */
export function closedSlice({ ops, yields }: Steps, wanted: readonly Span[], references: QubitReferences): Op[] {
  const allWrites = new SpanSet(ops.flatMap((op) => usageOf(op, references).writes));
  const written = new SpanSet(wanted);
  for (;;) {
    const sliced = sliceOps(ops, yields, written, references);
    const usages = sliced.map((op) => usageOf(op, references));
    const needed = usages.flatMap(({ reads, writes }) => [...writes, ...reads.filter(allWrites.overlaps)]);
    if (!needed.map((span) => written.add(span)).includes(true)) return sliced;
  }
}

function sliceOps(ops: readonly Op[], yields: readonly Operand[], written: SpanSet, references: QubitReferences): Op[] {
  const live = new Set<Operand>(yields);
  const locals = new Set<Operand>(ops.flatMap((op) => (op.name === "allocate" ? op.results : [])));
  const kept: Op[] = [];
  for (const op of ops.toReversed()) {
    const managesLocal = op.name === "allocate" || (op.name === "free" && locals.has(op.operands[0]));
    const isRead = op.results.some((result) => live.has(result));
    const sliced = managesLocal ? op : sliceOp(op, isRead, written, references);
    if (sliced === undefined) continue;
    kept.push(sliced);
    for (const value of valuesReadBy(sliced)) live.add(value);
  }
  return kept.reverse();
}

function sliceOp(op: Op, isRead: boolean, written: SpanSet, references: QubitReferences): Op | undefined {
  const usage = usageOf(op, references);
  const writes = usage.writes.some(written.overlaps);
  if (!writes && !isRead) return undefined;
  const isBlock =
    op.name === "call"
      ? !writes || !declaresAnything(op.attributes.callee)
      : op.regions.length > 0 && op.name !== "rus";
  if (!isQuantum(op) ? hasEffect(op, Effect.random) : !isBlock && (!usage.qfree || op.name === "free"))
    throw new UncomputeFailure("not-qfree", op.location);
  if (!isQuantum(op) || !isBlock) return op;
  if (op.name === "call") return sliceCall(op, (spans) => spans.some(written.overlaps), references);

  const dropsYields = !isRead && !isLoop(op);
  const regions = op.regions.map((region, index): Region => {
    const isCompute = op.name === "conjugate" && index === 0;
    if (isCompute && writes && restoresInputs(op, references)) return region;
    const yields = dropsYields && !isCompute ? [] : region.yields;
    return createRegion(region.parameters, sliceOps(region.ops, yields, written, references), yields);
  });
  return { ...op, regions, results: dropsYields ? [] : op.results };
}

/** Redirects a call to the variant of its callee for the parameters whose qubits pass `test`. */
type CallSpecialiser = (op: OpOf<"call">, test: (spans: readonly Span[]) => boolean, references: QubitReferences) => Op;

function callSpecialiser(make: (body: Region, wanted: Span[], references: QubitReferences) => Region): CallSpecialiser {
  const variantsOf = memoize<Routine, Map<string, Routine>>(() => new Map());
  const variant = (routine: Routine, positions: readonly number[]): Routine =>
    getOrCreate(variantsOf(routine), positions.join(), () => {
      const references = qubitReferencesOf(routine.body);
      const wanted = positions.map((position) => references.whole(routine.body.parameters[position]));
      const body = make(routine.body, wanted, references);
      return body === routine.body ? routine : { name: routine.name, body };
    });
  return (op, test, { spansOf }) => {
    const { inputs } = callParts(op);
    const positions = [...inputs.keys()].filter((at) => isQuantumType(inputs[at].type) && test(spansOf(inputs[at])));
    try {
      return mapCallees(op, (callee) => variant(callee, positions));
    } catch (error) {
      if (error instanceof UncomputeFailure) error.location = error.location?.orElse(op.location) ?? op.location;
      throw error;
    }
  };
}

const sliceCall = callSpecialiser((body, wanted, references) =>
  createRegion(body.parameters, closedSlice(body, wanted, references), body.yields),
);

const relativePhaseCall = callSpecialiser((body, wanted, references) => {
  const targets = new SpanSet(wanted);
  return mapOps(body, (op) => withRelativePhases(op, targets, references));
});

/**
 * Replaces the Toffolis that write `targets` by the relative-phase form. The phase depends only on the bits that the
 * gate acts on, and its adjoint acts on the same bits, so the two phases cancel.
 */
export function withRelativePhases(op: Op, targets: SpanSet, references: QubitReferences): Op {
  if (op.name === "call") {
    const areTargets = (spans: readonly Span[]): boolean => spans.length > 0 && spans.every(targets.covers);
    return declaresAnything(op.attributes.callee) ? op : relativePhaseCall(op, areTargets, references);
  }
  // Nothing would be saved under further controls, or inside a conjugation, which undoes its own steps.
  if (op.name === "control" || op.name === "conjugate") return op;
  if (op.name !== "gate")
    return mapRegions(op, (region) => mapOps(region, (inner) => withRelativePhases(inner, targets, references)));
  const { targets: own, controls } = gateParts(op);
  const isToffoli =
    op.attributes.gate === "x" &&
    controls.length === 2 &&
    controls.every(({ qubits, state }) => qubits.type === "qubit" && sameOperand(state, TRUE));
  if (!isToffoli || !references.spansOf(own[0]).every(targets.covers)) return op;
  return { ...op, operands: [...controls.map(({ qubits }) => qubits), ...own], attributes: { gate: "rccx" } };
}
