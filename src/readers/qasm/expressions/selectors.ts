import { KetraceError } from "../../../support/errors.js";
import { withLocation } from "../../../support/location.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { asInteger, type IntegerExpression } from "../classical/conversions.js";
import { constantOf, derive, deriveScalar, type QasmExpression } from "../classical/expression.js";
import { boundsOf } from "../classical/integer-operators.js";
import { FLOAT } from "../classical/types.js";
import { unsupported } from "../syntax/errors.js";
import type { Checker } from "./checker.js";
import { constantDifference } from "./linear-forms.js";
import type * as Syntax from "../syntax/tree.js";

// Indices, ranges and sets between square brackets. They are held as lists of numbers, so their types are not used.

export function checkIndex(checker: Checker, node: Syntax.Expression | Syntax.List): IntegerExpression {
  if (node.kind === "set") throw unsupported("a set inside a set", "list the integers themselves", node.at);
  if (checker.version === 2 && node.kind !== "integer") {
    const help = "write a whole number, or use OpenQASM 3";
    throw unsupported("in OpenQASM 2, an index other than a literal", help, node.at);
  }
  return checker.descend(node, () => asInteger(checker.expression(node), "an index or a bound"));
}

/** The position that an index names. A negative one counts from the end. */
export function positionOf(index: number, size: number, items: string): number {
  const message = `index {0} is out of range for {1} ${items}`;
  const failure = { code: "index-out-of-range", message, help: "indices count from 0, and a range includes its end" };
  ensure(math.and(math.ge(index, math.neg(size)), math.lt(index, size)), failure, index, size);
  return math.select(math.lt(index, 0), math.add(index, size), index);
}

export function ensureStep(step: number): void {
  ensure(math.ne(step, 0), { code: "invalid-range", message: "a range has the step 0", help: "use another step" });
}

/** The start, the step and the stop of a range, which includes its stop. */
export function checkRange(checker: Checker, { start, step, stop }: Syntax.Range): QasmExpression {
  const [first, stride, last] = [start, step, stop].map((bound) => bound && checkIndex(checker, bound));
  const given = [first, stride, last].map((bound) => bound ?? constantOf(FLOAT, [1]));
  return derive(FLOAT, given, (...bounds) => {
    const [from, by, to] = bounds.map(([bound]) => math.toNumber(bound));
    ensureStep(by);
    const rises = math.gt(by, 0);
    return [first ? from : math.select(rises, 0, -1), by, last ? to : math.select(rises, -1, 0)];
  });
}

export function positionsOfRange([start, step, stop]: readonly number[], size: number, items: string): number[] {
  const [first, last] = [start, stop].map((bound) => positionOf(bound, size, items));
  const length = Math.floor((last - first) / step) + 1;
  if (length > 0) return Array.from({ length }, (_, index) => first + index * step);
  throw new KetraceError("invalid-range", `the range from ${start} to ${stop} in steps of ${step} is empty`, {
    help: "write a range as start:stop or start:step:stop",
  });
}

/** The positions that a selector picks among `size` items. `count` is absent for a single index. */
interface Selection {
  readonly count: number | undefined;
  readonly positions: QasmExpression;
}

export function checkSelector(checker: Checker, node: Syntax.Selector, size: number, items: string): Selection {
  const position = (item: Syntax.Expression | Syntax.List): QasmExpression => {
    const index = checkIndex(checker, item);
    const { min, max } = boundsOf(index);
    const isProved = min >= 0n && max < size;
    return withLocation(item.at, () =>
      deriveScalar(FLOAT, [index], (value) =>
        isProved ? math.toNumber(value) : positionOf(math.toNumber(value), size, items),
      ),
    );
  };
  if (node.kind === "set") {
    return { count: node.items.length, positions: gather(node.items.map(position)) };
  }
  if (node.kind !== "range") return { count: undefined, positions: position(node) };
  const range = checkRange(checker, node);
  if (range.constant === undefined) return slidingSelection(checker, node, range, size, items);
  const positions = positionsOfRange(range.constant as number[], size, items);
  return { count: positions.length, positions: constantOf(FLOAT, positions) };
}

/** A slice such as `c[2 * i:2 * i + 1]`. Its length is part of its type, so that much must be constant. */
function slidingSelection(
  checker: Checker,
  { at, start, step, stop }: Syntax.Range,
  range: QasmExpression,
  size: number,
  items: string,
): Selection {
  const span = start && stop && constantDifference(checker, stop, start);
  if (span === null || span === undefined) {
    throw unsupported("a classical slice whose length is not constant", "index one element at a time", at);
  }
  const stride = step === null ? 1 : Number(checker.constantInteger(step, "the step of a classical slice"));
  ensureStep(stride);
  const offsets = positionsOfRange([Math.max(0, -span), stride, Math.max(0, span)], size, items);
  const failure = {
    code: "invalid-range",
    message: "the range from {0} to {1} crosses 0",
    help: "count both its ends from the same end",
  };
  const positions = derive(FLOAT, [range], ([from, , to]) => {
    const [first, last] = [from, to].map((bound) => positionOf(bound as number, size, items));
    ensure(math.eq(math.sub(last, first), span), failure, from, to);
    return offsets.map((offset) => math.add(first, offset - offsets[0]));
  });
  return { count: offsets.length, positions };
}

/** Concatenates the cells of some expressions. It avoids `derive`, since there may be too many to pass as arguments. */
export function gather(parts: readonly QasmExpression[], type: QasmExpression["type"] = FLOAT): QasmExpression {
  const constant = parts.every((part) => part.constant) ? parts.flatMap((part) => part.constant!) : undefined;
  if (constant !== undefined) return constantOf(type, constant);
  return { type, evaluate: (frame) => parts.flatMap((part) => part.evaluate(frame)) };
}
