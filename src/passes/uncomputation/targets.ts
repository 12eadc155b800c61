import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, type Span } from "../../ir/analysis/spans.js";
import { Builder } from "../../ir/builder.js";
import type { Attributes, Op } from "../../ir/program.js";
import { constant, isQuantumType, type Operand, type Value } from "../../ir/values.js";
import type { Location } from "../../support/location.js";
import { Obstacle } from "./refusal.js";
import { releasesOf } from "./releases.js";
import type { Schedule } from "./schedule.js";
import type { Step } from "./timeline.js";

// Which qubits a request is for. A variable that was reshaped at a run-time position is an unknown part of its
// allocations. But it is all that is left of them, so they are undone whole.

/** The qubits to undo for some operands. Those that were freed already are left for `free` to complain of. */
export function targetsAmong(spans: readonly Span[], schedule: Schedule): Span[] {
  const { references, freed } = schedule;
  for (const span of spans) requireOwn(span, schedule);
  for (const root of rootsOf(spans)) exposeFrees(root, schedule);
  const vague = rootsOf(spans.filter(({ exact }) => !exact));
  const certain = spans.filter(({ root }) => !vague.includes(root));
  return [...certain, ...vague.map(references.whole)].flatMap((span) => freed.without(span));
}

/** The roots that the region has made, even in a way that cannot be followed, so that none is overlooked. */
export function localsApartFrom(spared: readonly Operand[], { references, timeline }: Schedule): Value[] {
  const kept = new Set(rootsOf(spared.flatMap(references.spansOf)));
  return timeline
    .from(0)
    .flatMap(({ op }) => op.results)
    .filter(
      (result) => isQuantumType(result.type) && references.spansOf(result)[0]?.root === result && !kept.has(result),
    );
}

/** What is left of a local. Where `reduce` freed an unknown part of it, that part now lasts as long as the rest. */
export function remainsOf(root: Value, schedule: Schedule): Span[] {
  const { references, timeline, freed } = schedule;
  const [span] = references.spansOf(root);
  if (freed.covers(span)) return [];
  exposeFrees(root, schedule);
  const vagueFrees = freesOf([span], schedule).filter(({ usage }) => usage.writes.some(({ exact }) => !exact));
  const choice = vagueFrees.find(({ usage }) => usage.writes.some((part) => isChoice(part, references)));
  if (choice !== undefined) throw new Obstacle("freed", choice.op.location);
  // `reduce` is followed by a use of the rest, and `delete` is not.
  if (vagueFrees.length > 0 && vagueFrees.at(-1) === timeline.usersOf([span]).at(-1)) return [];
  const remains = freed.without(span);
  if (remains.length > 0) requireOwn(span, schedule);
  for (const step of vagueFrees) schedule.remove(step);
  return remains;
}

export function freesOf(spans: readonly Span[], { timeline }: Schedule): Step[] {
  return timeline.writersOf(spans).filter(({ op }) => op.name === "free");
}

/** Ops that fail unless the operands, with what was freed before, are as many qubits as their allocations. */
export function checkNoneLeft(
  operands: readonly Operand[],
  schedule: Schedule,
  failure: Attributes["assert"],
  location: Location | undefined,
): readonly Op[] {
  const { references } = schedule;
  const roots = rootsOf(operands.flatMap(references.spansOf));
  const wholes = roots.map(references.whole);
  const gone = freesOf(wholes, schedule).map(({ op }) => op.operands[0]);
  const out = new Builder(location);
  const count = (parts: readonly Operand[]): Operand =>
    parts
      .map((part) => (part.type === "qubit" ? constant(1) : out.emit("size", [part], {})[0]))
      .reduce((sum, size) => out.math("add", sum, size));
  return out.region([], () =>
    out.emit("assert", [out.math("ge", count([...operands, ...gone]), count(roots))], failure),
  ).ops;
}

/** An allocation that was moved out of a branch has no qubits where another is chosen. */
function isChoice({ root, chosen }: Span, references: QubitReferences): boolean {
  const origin = references.definitionOf(root);
  return chosen === true && origin?.name === "allocate" && references.definitionOf(origin.operands[0])?.name !== "cond";
}

function requireOwn(span: Span, { references, allocated }: Schedule): void {
  if (allocated.has(span.root) && !isChoice(span, references)) return;
  const origin = references.definitionOf(span.root);
  const isPlain = !span.chosen && (origin === undefined || origin.name === "allocate");
  throw new Obstacle(origin?.name === "rus" ? "not-qfree" : isPlain ? "outside" : "untraceable", origin?.location);
}

/** Opens the blocks that free part of a root, so that each such `free` is a step. */
function exposeFrees(root: Value, schedule: Schedule): void {
  const { references, timeline, freed } = schedule;
  const releasesBy = ({ op }: Step): Span[] => releasesOf(op, references).filter((span) => span.root === root);
  const whole = references.whole(root);
  for (;;) {
    const block = timeline.writersOf([whole]).find((step) => step.op.name !== "free" && releasesBy(step).length > 0);
    if (block === undefined) return;
    if (releasesBy(block).some((span) => span.exact && references.isWhole(span))) return void freed.add(whole);
    if (!schedule.open(block)) throw new Obstacle("freed", block.op.location);
  }
}
