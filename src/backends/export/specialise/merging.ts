import { tabulate } from "../circuit/tabulate.js";
import { isLiteral, isOperation, literal, type FlatTerm, type OperationTerm } from "../circuit/terms.js";
import { isTape, isTerm, presenceOf, zip, type PartialValue, type Values } from "./partial-values.js";
import type { ExportObstacle, Recorder } from "./recorder.js";

export const OPEN_LENGTH: ExportObstacle = {
  what: "a register, an array or an inverted loop whose length depends on a measurement",
  help: "give it one length on every path",
};

/** Merges the values of two paths into one list. `merges` receives the `select` terms that this creates. */
export function choose(
  out: Recorder,
  test: FlatTerm,
  onTrue: Values,
  onFalse: Values,
  merges: OperationTerm[] = [],
): Values {
  // Each side is valid on its own path, even if a loop on the other path has reassigned its wire.
  const renewed = (term: FlatTerm): FlatTerm => (out.wires.reassigned.has(term) ? { ...term } : term);
  const mergeTerms = (left: FlatTerm, right: FlatTerm): FlatTerm => {
    const merged = out.math("select", test, renewed(left), renewed(right));
    if (merged === left) return merged;
    if (merged !== test && isOperation(merged, "select") && merged.operands[0] === test) merges.push(merged);
    return merged;
  };

  return onTrue.map((left, at) => {
    const right = onFalse[at];
    const merge = (first: PartialValue, second: PartialValue): PartialValue =>
      zip(first, second, mergeTerms, true) ?? out.refuse(test, OPEN_LENGTH);
    if (left === right || isTerm(left) || isTerm(right) || isTape(left) || isTape(right)) return merge(left, right);
    const sides = [left, right];
    if (left.length + right.length === 0 || sides.every((side) => side.length > 0 && !presenceOf.has(side)))
      return merge(left, right);
    const [first, second] = sides.map((side) => presenceOf.get(side) ?? literal(side.length > 0));
    const presence = out.math("select", test, first, second);
    const filled = sides.map((side, index) => (side.length > 0 ? side : [...sides[1 - index]]));
    const merged = merge(filled[0], filled[1]);
    const always = tabulate(presence, ({ kind }) => kind !== "operation");
    if (always === undefined || !isLiteral(always) || !always.value) presenceOf.set(merged, presence);
    return merged;
  });
}
