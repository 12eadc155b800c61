import type { Scalar } from "../../../ir/values.js";
import { plural } from "../../../support/plural.js";
import { applyOperator, math } from "../../../tracer/core/math.js";
import { isTraced, tracedArray, type Traced } from "../../../tracer/core/traced.js";
import { derive, type QasmExpression } from "../classical/expression.js";
import type { QasmVariable } from "../classical/frame.js";
import { bitAt, wrap } from "../classical/integers.js";
import { BIT, cellCount, FLOAT, INTEGER_WIDTH, integerType, product, typeName } from "../classical/types.js";
import type { AngleType, Cells, IntegerType, QasmType } from "../classical/types.js";
import { LIMITS, requireAtMost, typeError } from "../syntax/errors.js";
import type { Checker, Lvalue } from "./checker.js";
import { checkSelector } from "./selectors.js";
import type * as Syntax from "../syntax/tree.js";

/** How to read and write one bit of an integer, or one cell of anything else. `write` may change the list. */
interface CellAccess {
  readonly read: (whole: Cells, offset: number) => Scalar;
  readonly write: (whole: Scalar[], offset: number, value: Scalar) => Scalar[];
}

/** What one pair of square brackets picks from a classical value. */
interface IndexedPart extends CellAccess {
  readonly type: QasmType;
  readonly offsets: QasmExpression;
}

const CELL: CellAccess = {
  read: (whole, offset) => (isTraced(offset) ? applyOperator("element", whole, offset) : whole[offset]),
  write: (whole, offset, value) => {
    if (isTraced(offset)) {
      return tracedArray(applyOperator<Traced>("with", whole, offset, value).source.fixed!, whole.length) as Scalar[];
    }
    whole[offset] = value;
    return whole;
  },
};

function bitOf(type: IntegerType | AngleType, width: number): CellAccess {
  const stored = integerType(type.min < 0n, width);
  return {
    read: ([value], place) => bitAt(value, place, width),
    write: ([value], place, bit) => {
      const flip = math.shl(math.toBigInt(math.xor(bitAt(value, place, width), bit as boolean)), math.toBigInt(place));
      return [wrap(math.xor(math.toBigInt(value), flip), integerType(true, width + 1), stored)];
    },
  };
}

function checkPart(checker: Checker, whole: QasmType, selectors: readonly Syntax.Selector[]): IndexedPart {
  const isInteger = whole.kind === "int" || whole.kind === "angle";
  if (!isInteger && whole.kind !== "bits" && whole.kind !== "array") {
    throw typeError(`${typeName(whole)} cannot be indexed`, "remove the index, or declare it with a size");
  }
  const shape = whole.kind === "array" ? whole.shape : [whole.width ?? INTEGER_WIDTH];
  if (selectors.length > shape.length) {
    const summary = `${typeName(whole)} has ${plural(shape.length, "dimension")}, not ${selectors.length}`;
    throw typeError(summary, "remove an index");
  }
  const items = whole.kind === "array" ? "elements" : "bits";
  const selections = selectors.map((selector, axis) => checkSelector(checker, selector, shape[axis], items));
  const rest = shape.slice(selectors.length);
  const kept = [...selections.flatMap(({ count }) => count ?? []), ...rest];
  requireAtMost(product(kept), LIMITS.width, "the size of this selection");

  let type: QasmType = kept.length === 0 ? BIT : { kind: "bits", width: kept[0] };
  if (whole.kind === "array") type = kept.length === 0 ? whole.element : { ...whole, shape: kept };
  const stride = whole.kind === "array" ? product(rest) * cellCount(whole.element) : 1;
  const axes = selections.map(({ positions }) => positions);
  const offsets = derive(FLOAT, axes, (...positions) => {
    const within = Array.from({ length: stride }, (_, offset) => offset);
    return [...positions, within].reduce((outer, inner, axis) => {
      const size = axis < selectors.length ? shape[axis] : stride;
      return size === 1
        ? outer
        : outer.flatMap((row) => inner.map((column) => math.add(math.mul(row as number, size), column as number)));
    });
  });
  if (offsets.constant === undefined) checker.summary.hasEffects = checker.summary.wantsUnrolling = true;
  return { type, offsets, ...(isInteger ? bitOf(whole, shape[0]) : CELL) };
}

function noteIndexing(variable: QasmVariable, { offsets, read }: IndexedPart): void {
  if (offsets.constant === undefined && read === CELL.read) variable.isIndexedAtRunTime = true;
}

export function checkIndexed(checker: Checker, { subject, selectors }: Syntax.Indexed): QasmExpression {
  const whole = checker.expression(subject);
  const part = checkPart(checker, whole.type, selectors);
  const binding = subject.kind === "name" ? checker.lookUp(subject) : undefined;
  if (binding?.kind === "variable") noteIndexing(binding, part);
  return derive(part.type, [whole, part.offsets], (cells, offsets) =>
    offsets.map((offset) => part.read(cells, offset as number)),
  );
}

export function checkLvalue(checker: Checker, node: Syntax.Expression): Lvalue {
  if (node.kind === "index") {
    const whole = checkLvalue(checker, node.subject);
    const part = checker.descend(node, () => checkPart(checker, whole.type, node.selectors));
    noteIndexing(whole.variable, part);
    const open: Lvalue["open"] = (frame) => {
      const outer = whole.open(frame);
      const offsets = part.offsets.evaluate(frame) as number[];
      return {
        get: () => offsets.map((offset) => part.read(outer.get(), offset)),
        set: (cells) =>
          outer.set(
            [...cells].reduce((all: Scalar[], cell, index) => part.write(all, offsets[index], cell), outer.get()),
          ),
      };
    };
    return { ...whole, type: part.type, isFixed: whole.isFixed && part.offsets.constant !== undefined, open };
  }
  const binding = node.kind === "name" ? checker.lookUp(node) : undefined;
  if (binding?.kind === "lvalue") return binding;
  if (binding?.kind !== "variable") {
    const subject = node.kind === "name" ? node.name : "this";
    const help = "name a variable that is neither const nor a qubit";
    throw typeError(`${subject} is not a classical variable`, help, node.at);
  }
  const open: Lvalue["open"] = (frame) => ({
    get: () => frame.cells(binding),
    set: (cells) => cells === frame.cells(binding) || frame.set(binding, cells),
  });
  return { kind: "lvalue", variable: binding, type: binding.type, isFixed: true, open };
}

/** Checks an lvalue that is about to be written. */
export function checkTarget(checker: Checker, node: Syntax.Expression): Lvalue {
  const place = checkLvalue(checker, node);
  if (place.variable.isReadOnly) throw typeError("this variable is read-only", "assign to a copy of it", node.at);
  checker.summary.writes.add(place.variable);
  return place;
}
