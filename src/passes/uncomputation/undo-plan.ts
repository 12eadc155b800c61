import { buildsReference, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import type { Span, SpanSet } from "../../ir/analysis/spans.js";
import type { Op, OpOf } from "../../ir/program.js";
import { isQuantumType, type Operand, type Value } from "../../ir/values.js";
import { definitionsIn, valuesReadBy } from "../../ir/walk.js";
import { Rewriter } from "../core/rewriter.js";
import { withoutPrints } from "../core/without-prints.js";
import { allocationsEscape } from "../lowering/escape-analysis.js";
import { emitAdjointGate } from "../lowering/reversal.js";
import { UncomputeFailure } from "./refusal.js";
import { closedSlice } from "./slice.js";
import { usageOf } from "./usage.js";

/** How to undo what one op wrote to the targets: invert `steps`, and then run `redone`. */
export interface UndoPlan {
  readonly steps: Op;
  /** A block may also change its inputs. Inverting it undoes those changes too, so they must be made again. */
  readonly redone: Op | undefined;
  /** The qubits that must still be as the op left them. */
  readonly inputs: readonly Span[];
}

export function planUndo(op: Op, targets: SpanSet, references: QubitReferences): UndoPlan {
  const isLocal = ({ root }: Span): boolean =>
    op.regions.some((region) => definitionsIn(region).get(root)?.name === "allocate");
  const others = (spans: readonly Span[]): Span[] =>
    spans.filter((span) => !isLocal(span)).flatMap((span) => targets.without(span));
  const sliceFor = (wanted: Span[]): Op | undefined =>
    closedSlice({ ops: withoutPrints([op]), yields: [] }, wanted, references)[0];

  const steps = sliceFor(usageOf(op, references).writes.flatMap((span) => targets.within(span)))!;
  if (allocationsEscape(steps)) throw new UncomputeFailure("untraceable", op.location);
  const { reads, writes } = usageOf(steps, references);
  const changed = others(writes);
  const redone = changed.length === 0 ? undefined : sliceFor(changed);
  if (redone !== undefined && usageOf(redone, references).writes.some(targets.overlaps))
    throw new UncomputeFailure("shared", op.location);
  return { steps, redone, inputs: [...others(reads), ...changed] };
}

/** Emits the plans in the order given. The `rebuilt` registers, freed earlier, are allocated again around them. */
export function emitUndoPlans(
  plans: readonly UndoPlan[],
  rebuilt: readonly Value[],
  references: QubitReferences,
): readonly Op[] {
  const out = new Rewriter();
  const stale = new Set<Operand>(rebuilt);
  const refreshed = new Set<Operand>(rebuilt);
  const refresh = (value: Value): void => {
    if (!isQuantumType(value.type) || refreshed.has(value)) return;
    if (!references.spansOf(value).some(({ root }) => stale.has(root))) return;
    refreshed.add(value);
    const root = references.wholeRoot(value);
    const definition = references.definitionOf(value);
    if (root === undefined && !(definition && buildsReference(definition)))
      throw new UncomputeFailure("untraceable", definition?.location);
    if (root === undefined) valuesReadBy(definition!).forEach(refresh);
    out.bind([value], root === undefined ? out.copy(definition!) : [out.use(root)]);
  };

  return out.voidRegion(() => {
    for (const root of rebuilt) {
      const allocation = references.definitionOf(root) as OpOf<"allocate">;
      out.locateAt(allocation);
      out.bind([root], out.copy(allocation));
    }
    for (const { steps, redone } of plans) {
      out.locateAt(steps);
      if (rebuilt.length > 0) [steps, redone ?? steps].flatMap(valuesReadBy).forEach(refresh);
      if (steps.name === "gate") emitAdjointGate(out, steps);
      else out.emit("invert", [], {}, [out.voidRegion(() => out.copy(steps))]);
      if (redone !== undefined) out.copy(redone);
    }
    for (const root of rebuilt) out.emit("free", [out.use(root)], {});
  }).ops;
}
