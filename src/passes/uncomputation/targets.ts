import { qubitReferencesOf, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, somePartOf, SpanSet, type Span } from "../../ir/analysis/spans.js";
import { isLoop } from "../../ir/analysis/value-flow.js";
import { Builder } from "../../ir/builder.js";
import { isQuantum } from "../../ir/effects.js";
import type { Attributes, Op, Region, Routine } from "../../ir/program.js";
import { constant, isQuantumType, quantumAmong, type Operand, type Value } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import { UncomputeFailure } from "./refusal.js";
import type { Schedule } from "./schedule.js";
import type { ScheduledOp } from "./step-list.js";

// Finds the qubits that a request uncomputes. A variable that was reshaped at a run-time position is an unknown part of
// its allocations. It is all that remains of them, so they are undone whole.

/** The qubits to undo for some spans. Those that are already freed are skipped, and `free` reports them. */
export function targetsAmong(spans: readonly Span[], schedule: Schedule): Span[] {
  const { references, freed } = schedule;
  for (const span of spans) requireOwn(span, schedule);
  for (const root of rootsOf(spans)) exposeFrees(root, schedule);
  const inexactRoots = rootsOf(spans.filter(({ exact }) => !exact));
  const certain = spans.filter(({ root }) => !inexactRoots.includes(root));
  return [...certain, ...inexactRoots.map(references.whole)].flatMap((span) => freed.without(span));
}

/** Every root that the region creates, including those that the analysis cannot follow, so that none is missed. */
export function localsApartFrom(spared: readonly Operand[], { references, steps }: Schedule): Value[] {
  const kept = new Set(rootsOf(spared.flatMap(references.spansOf)));
  return steps
    .from(0)
    .flatMap(({ op }) => op.results)
    .filter(
      (result) => isQuantumType(result.type) && references.spansOf(result)[0]?.root === result && !kept.has(result),
    );
}

/** The unfreed parts of a local. If `reduce` freed an unknown part, that part now lives as long as the rest. */
export function unfreedPartsOf(root: Value, schedule: Schedule): Span[] {
  const { references, steps, freed } = schedule;
  const [span] = references.spansOf(root);
  if (freed.covers(span)) return [];
  exposeFrees(root, schedule);
  const inexactFrees = freesOf([span], schedule).filter(({ usage }) => usage.writes.some(({ exact }) => !exact));
  const choice = inexactFrees.find(({ usage }) => usage.writes.some((part) => isChoice(part, references)));
  if (choice !== undefined) throw new UncomputeFailure("freed", choice.op.location);
  // `reduce` is followed by a use of the rest, and `delete` is not.
  if (inexactFrees.length > 0 && inexactFrees.at(-1) === steps.usersOf([span]).at(-1)) return [];
  const unfreed = freed.without(span);
  if (unfreed.length > 0) requireOwn(span, schedule);
  for (const step of inexactFrees) schedule.remove(step);
  return unfreed;
}

export function freesOf(spans: readonly Span[], { steps }: Schedule): ScheduledOp[] {
  return steps.writersOf(spans).filter(({ op }) => op.name === "free");
}

/** Returns ops that fail unless a request and the parts already freed have as many qubits as their allocations. */
export function checkNoneLeft(request: Op, failure: Attributes["assert"], schedule: Schedule): readonly Op[] {
  const { references } = schedule;
  const operands = quantumAmong(request.operands);
  const roots = rootsOf(operands.flatMap(references.spansOf));
  const gone = freesOf(roots.map(references.whole), schedule).map(({ op }) => op.operands[0]);
  const out = new Builder(request.location);
  const count = (parts: readonly Operand[]): Operand =>
    parts
      .map((part) => (part.type === "qubit" ? constant(1) : out.size(part)))
      .reduce((sum, size) => out.math("add", sum, size));
  return out.region([], () =>
    out.emit("assert", [out.math("ge", count([...operands, ...gone]), count(roots))], failure),
  ).ops;
}

/** Whether a run chooses the allocation. One hoisted out of a branch does not count: it is empty unless chosen. */
function isChoice({ root, chosen }: Span, references: QubitReferences): boolean {
  const origin = references.definitionOf(root);
  return chosen === true && origin?.name === "allocate" && references.definitionOf(origin.operands[0])?.name !== "cond";
}

function requireOwn(span: Span, { references, allocated }: Schedule): void {
  if (allocated.has(span.root) && !isChoice(span, references)) return;
  const origin = references.definitionOf(span.root);
  const isPlain = !span.chosen && (origin === undefined || origin.name === "allocate");
  throw new UncomputeFailure(
    origin?.name === "rus" ? "not-qfree" : isPlain ? "outside" : "untraceable",
    origin?.location,
  );
}

/** Inlines the blocks that free part of a root, so that each such `free` is a step. */
function exposeFrees(root: Value, schedule: Schedule): void {
  const { references, steps, freed } = schedule;
  const releasesBy = ({ op }: ScheduledOp): Span[] => releasesOf(op, references).filter((span) => span.root === root);
  const whole = references.whole(root);
  for (;;) {
    const block = steps.writersOf([whole]).find((step) => step.op.name !== "free" && releasesBy(step).length > 0);
    if (block === undefined) return;
    if (releasesBy(block).some((span) => span.exact && references.isWhole(span))) return void freed.add(whole);
    if (!schedule.inline(block)) throw new UncomputeFailure("freed", block.op.location);
  }
}

/** The qubits that an op may free. It certainly frees those of an exact span. */
function releasesOf(op: Op, references: QubitReferences): readonly Span[] {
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
