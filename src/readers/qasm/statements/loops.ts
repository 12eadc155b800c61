import { isInRange, stageFor, stageWhile } from "../../../tracer/control/control-flow.js";
import { ensure, math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { convert } from "../classical/conversions.js";
import type { QasmAction, QasmFrame, QasmVariable, SavedValues } from "../classical/frame.js";
import { BOOL, FLOAT, INTEGER_WIDTH, integerType } from "../classical/types.js";
import { flag, type Checker } from "../expressions/checker.js";
import { checkBody } from "./control-flow.js";
import { checkSource, counterType } from "./loop-sources.js";
import type * as Syntax from "../syntax/tree.js";
import { checkElementType } from "../expressions/type-syntax.js";

/** A loop whose body needs plain counters is unrolled, if that makes no more statements than this. */
const MAX_UNROLLED = 2 ** 17;

interface QasmLoopBody {
  /** Runs one iteration. */
  readonly iterate: QasmAction;
  /** Set by a jump that leaves the loop, if the body has one. */
  readonly stopped: QasmVariable | undefined;
}

function checkLoopBody(checker: Checker, node: Syntax.Statement): QasmLoopBody {
  const { loops } = checker.routine;
  const [skipped, stopped] = [flag(), flag()];
  loops.push({ skipped, stopped });
  const [body, written] = checkBody(checker, node);
  loops.pop();
  checker.summary.writes.delete(skipped);
  checker.summary.writes.delete(stopped);
  const iterate: QasmAction = (frame) => {
    frame.set(skipped, [false]);
    frame.set(stopped, [false]);
    body(frame);
  };
  return { iterate, stopped: written.includes(stopped) ? stopped : undefined };
}

function isUnset(frame: QasmFrame, variable: QasmVariable): boolean {
  return math.not(frame.cells(variable)[0]);
}

function stageLoop(frame: QasmFrame, carried: readonly QasmVariable[], test: () => boolean, iterate: () => void): void {
  const after = stageWhile(
    (before) => frame.carrying(carried, before, test),
    (before) => frame.carrying(carried, before, iterate)[1],
    frame.save(carried),
  );
  frame.restore(carried, after);
}

const ENDLESS = {
  code: "endless-loop",
  message: "this loop never ends",
  help: "change its test inside it, or add a break",
};

export function checkWhile(checker: Checker, node: Syntax.Statement<"while">): QasmAction {
  const [test, { hasEffects, writes }] = checker.summarize(() => checker.expressionAs(node.test, BOOL));
  const [{ iterate, stopped }, body] = checker.summarize(() => checkLoopBody(checker, node.body));
  const written = [...new Set([...writes, ...body.writes])];
  return (frame) => {
    const holds = (): boolean => {
      const [value] = test.evaluate(frame) as boolean[];
      // Everything that the loop assigns is traced, so a plain value cannot change from one iteration to the next.
      if (value === true && stopped === undefined && !hasEffects) ensure(false, ENDLESS);
      return value;
    };
    const carried = stopped ? [...written, stopped] : written;
    if (stopped) frame.set(stopped, [false]);
    const goesOn = (): boolean =>
      stopped ? frame.branch(isUnset(frame, stopped), [...writes], holds, () => false) : holds();
    stageLoop(frame, carried, goesOn, () => iterate(frame));
  };
}

export function checkFor(checker: Checker, node: Syntax.Statement<"for">): QasmAction {
  const declared = node.type === null ? integerType(true, INTEGER_WIDTH) : checkElementType(checker, node.type);
  const source = checkSource(checker, node.values, declared);
  const [{ counter, iterate, stopped }, summary] = checker.scoped(() => ({
    counter: checker.declareVariable(node.name, counterType(node, declared, source.type)),
    ...checkLoopBody(checker, node.body),
  }));
  const carried = stopped ? [...summary.writes, stopped] : [...summary.writes];
  const item: QasmVariable = { kind: "variable", type: source.type };
  const cursor: QasmVariable = { kind: "variable", type: FLOAT };
  const converted = convert({ type: item.type, evaluate: (frame) => frame.cells(item) }, counter.type);
  const wantsUnrolling = summary.wantsUnrolling || node.values.kind !== "range";

  return (frame) => {
    const { start, step, stop, item: itemAt } = source.open(frame);
    const visit = (index: number): void => {
      frame.set(item, itemAt(index));
      frame.set(counter, converted.evaluate(frame));
      iterate(frame);
    };
    const goesOn = (): boolean => stopped === undefined || isUnset(frame, stopped);
    if (stopped) frame.set(stopped, [false]);

    const { trace } = frame;
    const { copies } = trace;
    const count = [start, step, stop].some(isTraced) ? Infinity : Math.max(0, Math.ceil((stop - start) / step));
    if (count <= 1 || (wantsUnrolling && copies * count * (summary.traced + 1) <= MAX_UNROLLED)) {
      trace.copies *= count;
      for (let done = 0; done < count; done++) frame.when(goesOn(), carried, () => visit(start + done * step));
      trace.copies = copies;
    } else if (stopped === undefined) {
      const body = (index: number, before: SavedValues): SavedValues =>
        frame.carrying(carried, before, () => visit(index))[1];
      frame.restore(carried, stageFor(start, stop, step, body, frame.save(carried)));
    } else {
      // A `for` op cannot end early.
      const index = (): number => frame.cells(cursor)[0] as number;
      const advance = (): void => {
        visit(index());
        frame.set(cursor, [math.add(index(), step)]);
      };
      frame.set(cursor, [start]);
      stageLoop(frame, [...carried, cursor], () => math.and(goesOn(), isInRange(index(), stop, step)), advance);
    }
  };
}
