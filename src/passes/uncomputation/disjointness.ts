import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { overlap, SpanSet } from "../../ir/analysis/spans.js";
import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import { quantumAmong, sameOperand, type Operand } from "../../ir/values.js";
import { Rewriter } from "../core/rewriter.js";
import { operandUsageOf } from "./usage.js";

// Two run-time indices into one register may name the same qubit, but seldom do. Where uncomputation is possible only
// if they differ, a run-time check makes sure that they do.

/** A reference inside an op, and a copy of it that can be read after the op. */
interface CopiedReference {
  readonly original: Operand;
  readonly copy: Operand;
}

/**
 * Returns ops that fail if `writer` writes a qubit that one of the `readers` reads. Returns undefined if it certainly
 * does, or if the qubits are named inside a loop or a branch.
 */
export function checkDisjoint(
  readers: readonly Op[],
  writer: Op,
  references: QubitReferences,
): readonly Op[] | undefined {
  const out = new Rewriter();
  let checkable = true;

  const referencesOf = (op: Op, kind: "reads" | "writes"): CopiedReference[] => {
    const found: CopiedReference[] = [];
    const visit = (inner: Op): readonly Operand[] => {
      if (!isQuantum(inner) && inner !== op) return out.copy(inner);
      const runsOnce = inner.name === "control" || inner.name === "invert" || inner.name === "environment";
      const isSimple = runsOnce || inner.name === "gate" || inner.name === "call" || inner.name === "check";
      checkable &&= isSimple && (inner === op || inner.results.length === 0);
      if (!checkable) return inner.results;
      for (const original of quantumAmong(operandUsageOf(inner)[kind]))
        found.push({ original, copy: out.use(original) });
      if (runsOnce) out.inline(inner.regions[0], [], visit);
      return inner.results;
    };
    visit(op);
    return found;
  };

  const { ops } = out.voidRegion(() => {
    const read = readers.flatMap((reader) => referencesOf(reader, "reads"));
    const written = referencesOf(writer, "writes");
    out.locateAt(writer);
    for (const target of written) {
      const spans = new SpanSet(references.spansOf(target.original));
      for (const source of read.filter(({ original }) => references.spansOf(original).some(spans.overlaps))) {
        checkable &&= !mustOverlap(source.original, target.original, references);
        out.emit("check", [source.copy, target.copy], {});
      }
    }
  });
  return checkable ? ops : undefined;
}

function mustOverlap(left: Operand, right: Operand, references: QubitReferences): boolean {
  if (references.wholeRoot(left) ?? references.wholeRoot(right)) return true;
  const [first, second] = [left, right].map((operand) => references.spansOf(operand).filter(({ exact }) => exact));
  return first.some((span) => second.some((other) => overlap(span, other))) || sameExpression(left, right, references);
}

/** Deeper expressions are left to the run-time check, so that comparing stays cheap. */
const MAX_DEPTH = 6;

/** Whether two values are computed in the same way. */
function sameExpression(left: Operand, right: Operand, references: QubitReferences, depth = MAX_DEPTH): boolean {
  if (sameOperand(left, right)) return true;
  const [first, second] = [references.definitionOf(left), references.definitionOf(right)];
  if (depth === 0 || first === undefined || second === undefined || first.name !== second.name) return false;
  const sameKind =
    first.name === "math" && second.name === "math"
      ? first.attributes.operator === second.attributes.operator
      : ["qubit", "slice", "size"].includes(first.name);
  return (
    sameKind &&
    first.operands.every((operand, at) => sameExpression(operand, second.operands[at], references, depth - 1))
  );
}
