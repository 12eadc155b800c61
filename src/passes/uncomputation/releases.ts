import { footprintsOf, SpanSet, type Footprints, type Span } from "../../ir/analysis/qubit-references.js";
import { isQuantum } from "../../ir/effects.js";
import type { Op, Region, Routine } from "../../ir/program.js";
import { memoize } from "../../support/memoize.js";

/** The qubits that an op may free. It is sure to free those of an exact span. */
export function releasesOf(op: Op, footprints: Footprints): readonly Span[] {
  if (!isQuantum(op)) return [];
  if (op.name === "free") return footprints.of(op.operands[0]);
  if (op.name === "call") {
    return parametersFreedBy(op.attributes.callee).flatMap(({ position, surely }) =>
      footprints.of(op.operands[position]).map((span) => (surely ? span : unsure(span))),
    );
  }
  const inner = op.regions.map((region) => releasesIn(region, footprints));
  if (op.name === "for" || op.name === "while") return inner.flat().map(unsure);
  if (op.name !== "cond") return inner.flat();
  const arms = inner.map(surelyFreed);
  return inner.flat().map((span) => (arms.every((arm) => arm.covers(span)) ? span : unsure(span)));
}

const unsure = (span: Span): Span => ({ ...span, exact: false });

const surelyFreed = (spans: readonly Span[]): SpanSet => new SpanSet(spans.filter(({ exact }) => exact));

function releasesIn({ ops }: Region, footprints: Footprints): Span[] {
  return ops.flatMap((op) => releasesOf(op, footprints));
}

const parametersFreedBy = memoize(({ body }: Routine): { position: number; surely: boolean }[] => {
  const footprints = footprintsOf(body);
  const spans = releasesIn(body, footprints);
  const [roots, sure] = [new Set(spans.map(({ root }) => root)), surelyFreed(spans)];
  return body.parameters.flatMap((parameter, position) =>
    roots.has(parameter) ? [{ position, surely: sure.covers(footprints.whole(parameter)) }] : [],
  );
});
