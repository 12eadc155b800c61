import { qubitReferencesOf, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, somePartOf, SpanSet, type Span } from "../../ir/analysis/spans.js";
import { isLoop } from "../../ir/analysis/value-flow.js";
import { isQuantum } from "../../ir/effects.js";
import type { Op, Region, Routine } from "../../ir/program.js";
import { memoize } from "../../support/memoize.js";

/** The qubits that an op may free. It certainly frees those of an exact span. */
export function releasesOf(op: Op, references: QubitReferences): readonly Span[] {
  if (!isQuantum(op)) return [];
  if (op.name === "free") return references.spansOf(op.operands[0]);
  if (op.name === "call") {
    return parametersFreedBy(op.attributes.callee).flatMap(({ position, surely }) => {
      const spans = references.spansOf(op.operands[position]);
      return surely ? spans : somePartOf(spans);
    });
  }
  const inner = op.regions.map((region) => releasesIn(region, references));
  if (isLoop(op)) return somePartOf(inner.flat());
  if (op.name !== "cond") return inner.flat();
  const arms = inner.map(surelyFreed);
  return inner.flat().map((span) => (arms.every((arm) => arm.covers(span)) ? span : { ...span, exact: false }));
}

const surelyFreed = (spans: readonly Span[]): SpanSet => new SpanSet(spans.filter(({ exact }) => exact));

function releasesIn({ ops }: Region, references: QubitReferences): Span[] {
  return ops.flatMap((op) => releasesOf(op, references));
}

const parametersFreedBy = memoize(({ body }: Routine): { position: number; surely: boolean }[] => {
  const references = qubitReferencesOf(body);
  const spans = releasesIn(body, references);
  const [roots, sure] = [new Set(rootsOf(spans)), surelyFreed(spans)];
  return body.parameters.flatMap((parameter, position) =>
    roots.has(parameter) ? [{ position, surely: sure.covers(references.whole(parameter)) }] : [],
  );
});
