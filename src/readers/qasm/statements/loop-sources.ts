import { ensure, math } from "../../../tracer/core/math.js";
import type { QasmExpression } from "../classical/expression.js";
import type { QasmFrame } from "../classical/frame.js";
import { boundsOf, integerConstant } from "../classical/integer-operators.js";
import { BIT, cellCount, contains, spanning, typeName } from "../classical/types.js";
import type { Cells, QasmElementType, QasmType } from "../classical/types.js";
import type { Checker } from "../expressions/checker.js";
import { checkIndex, ensureStep, gather } from "../expressions/selectors.js";
import { typeError } from "../syntax/errors.js";
import type * as Syntax from "../syntax/tree.js";

/** What a `for` loop iterates over. A range supplies its own bounds, and a list supplies those of its indices. */
interface LoopSource {
  readonly type: QasmType;
  readonly open: (frame: QasmFrame) => { start: number; step: number; stop: number; item: (index: number) => Cells };
}

/** A loop counts in exact numbers, with room left for arithmetic on its counter. */
const MAX_BOUND = 2n ** 48n;
const COUNTABLE = spanning(-MAX_BOUND, MAX_BOUND);
const UNCOUNTABLE = {
  code: "invalid-range",
  message: "a loop cannot count with {0}",
  help: "keep its bounds within ±2^48, or use while",
};

function checkRangeSource(checker: Checker, { at, start, step, stop }: Syntax.Range): LoopSource {
  if (start === null || stop === null) throw typeError("a loop's range needs both its ends", "write [start:stop]", at);
  const bounds = [start, step, stop].map((bound) =>
    bound === null ? integerConstant(1n) : checkIndex(checker, bound),
  );
  const ends = [bounds[0], bounds[2]].map(boundsOf).flatMap(({ min, max }) => [min, max]);
  const type = spanning(...ends.map((end) => (end > MAX_BOUND ? MAX_BOUND : end < -MAX_BOUND ? -MAX_BOUND : end)));
  return {
    type,
    open: (frame) => {
      const [first, stride, last] = bounds.map((bound) => {
        const [value] = bound.evaluate(frame);
        const number = math.toNumber(value);
        if (!contains(COUNTABLE, boundsOf(bound)))
          ensure(math.le(math.abs(number), Number(MAX_BOUND)), UNCOUNTABLE, value);
        return number;
      });
      ensureStep(stride);
      return { start: first, step: stride, stop: math.add(last, math.sign(stride)), item: (index) => [index] };
    },
  };
}

function checkListSource(
  checker: Checker,
  node: Syntax.Expression | Syntax.List,
  declared: QasmElementType,
): LoopSource {
  const element = (item: Syntax.Expression | Syntax.List): QasmExpression =>
    checker.expressionAs(item as Syntax.Expression, declared);
  const list =
    node.kind === "set"
      ? gather(node.items.map(element), { kind: "array", element: declared, shape: [node.items.length] })
      : checker.expression(node);
  const whole = list.type;
  if (whole.kind !== "bits" && !(whole.kind === "array" && whole.shape.length === 1)) {
    const help = "use a range, a set, a bit register or an array of one dimension";
    throw typeError(`a loop cannot iterate over ${typeName(whole)}`, help, node.at);
  }
  const [type, count] = whole.kind === "bits" ? [BIT, whole.width] : [whole.element, whole.shape[0]];
  const stride = cellCount(type);
  checker.summary.wantsUnrolling = true;
  return {
    type,
    open: (frame) => {
      const cells = [...list.evaluate(frame)];
      const item = (index: number): Cells =>
        Array.from({ length: stride }, (_, offset) => math.at(cells, math.add(math.mul(index, stride), offset)));
      return { start: 0, step: 1, stop: count, item };
    },
  };
}

export function checkSource(checker: Checker, node: Syntax.Selector, declared: QasmElementType): LoopSource {
  return node.kind === "range" ? checkRangeSource(checker, node) : checkListSource(checker, node, declared);
}

/** Whether a statement may assign to a name. It ignores scopes, and so errs towards yes. */
function mayAssign(node: Syntax.Statement | null, name: string): boolean {
  if (node === null) return false;
  if (node.kind === "assign" || node.kind === "alias") {
    let root = node.kind === "assign" ? node.target : node.value;
    while (root.kind === "index") root = root.subject;
    return root.kind === "name" && root.name === name;
  }
  let inner: readonly (Syntax.Statement | null)[] = [];
  if (node.kind === "block") inner = node.body;
  if (node.kind === "for" || node.kind === "while") inner = [node.body];
  if (node.kind === "if") inner = [node.onTrue, node.otherwise];
  if (node.kind === "switch") inner = [...node.cases.map(({ body }) => body), node.otherwise];
  return inner.some((part) => mayAssign(part, name));
}

/** A counter that nothing assigns has the bounds of its range, which keeps its arithmetic in `number`. */
export function counterType(
  { name, body }: Syntax.Statement<"for">,
  declared: QasmElementType,
  source: QasmType,
): QasmType {
  if (declared.kind !== "int" || source.kind !== "int" || !contains(declared, source) || mayAssign(body, name.name))
    return declared;
  return { ...declared, min: source.min, max: source.max, declared };
}
