import { math } from "../../../tracer/core/math.js";
import { asInteger, convert } from "../classical/conversions.js";
import type { QasmAction, QasmFrame, QasmVariable } from "../classical/frame.js";
import { integerConstant } from "../classical/integer-operators.js";
import { BOOL } from "../classical/types.js";
import type { Checker } from "../expressions/checker.js";
import { misplaced, typeError, unsupported } from "../syntax/errors.js";
import type * as Syntax from "../syntax/tree.js";

// The IR has no jumps. A jump sets a flag for each construct that it leaves, and later statements test the flags.

export const NOTHING: QasmAction = () => {};

const DECLARATIONS: readonly Syntax.StatementKind[] = ["declare", "alias", "qubits"];

/** Statements that run together, up to one that may jump. */
interface StatementGroup {
  readonly actions: QasmAction[];
  readonly writes: Set<QasmVariable>;
  declares: boolean;
}

export function checkSequence(checker: Checker, nodes: readonly Syntax.Statement[]): QasmAction {
  const { loops, finished } = checker.routine;
  const left = loops.at(-1)?.skipped ?? finished;
  const open = (): StatementGroup => ({ actions: [], writes: new Set(), declares: false });
  const groups = [open()];
  for (const node of nodes) {
    if (groups.at(-1)!.writes.has(left)) groups.push(open());
    const group = groups.at(-1)!;
    const [action, { writes }] = checker.summarize(() => checker.services.statement(checker, node));
    checker.requireWithinLimits(node.at);
    group.actions.push(action);
    group.declares ||= DECLARATIONS.includes(node.kind);
    for (const variable of writes) group.writes.add(variable);
  }

  const run = (frame: QasmFrame, { actions }: StatementGroup): void => actions.forEach((action) => action(frame));
  // The tests nest only around a declaration, which must stay visible to everything that follows it.
  const runFrom = (frame: QasmFrame, start: number): void => {
    for (let index = start; index < groups.length; index++) {
      const group = groups[index];
      const [hasLeft] = frame.cells(left) as boolean[];
      if (hasLeft === true) return;
      if (hasLeft === false || !group.declares) {
        frame.when(math.not(hasLeft), [...group.writes], () => run(frame, group));
        continue;
      }
      const written = new Set(groups.slice(index).flatMap(({ writes }) => [...writes]));
      const rest = (): void => {
        frame.set(left, [false]);
        runFrom(frame, index);
      };
      return frame.when(math.not(hasLeft), [...written, left], rest);
    }
  };
  if (groups.length === 1) return (frame) => run(frame, groups[0]);
  return (frame) => {
    run(frame, groups[0]);
    runFrom(frame, 1);
  };
}

/** The body of a branch or a loop is a scope, with braces or without. */
export function checkBody(checker: Checker, node: Syntax.Statement): [QasmAction, QasmVariable[]] {
  const [action, { writes }, locals] = checker.scoped(() =>
    checkSequence(checker, node.kind === "block" ? node.body : [node]),
  );
  const run: QasmAction = (frame) => {
    action(frame);
    // The next iteration of an unrolled loop must not carry them out of a region that has closed.
    for (const variable of locals) frame.forget(variable);
  };
  return [run, [...writes]];
}

export function checkIf(checker: Checker, node: Syntax.Statement<"if">): QasmAction {
  const test = checker.expressionAs(node.test, BOOL);
  const [[onTrue, onFalse], { writes }] = checker.summarize(() =>
    [node.onTrue, node.otherwise].map((arm) => (arm === null ? NOTHING : checkBody(checker, arm)[0])),
  );
  const written = [...writes];
  return (frame) =>
    frame.branch(
      test.evaluate(frame)[0] as boolean,
      written,
      () => onTrue(frame),
      () => onFalse(frame),
    );
}

/** The cases are mutually exclusive, so they become consecutive branches and do not nest. */
export function checkSwitch(checker: Checker, node: Syntax.Statement<"switch">): QasmAction {
  const subject = asInteger(checker.expression(node.subject), "the subject of a switch");
  const seen = new Set<bigint>();
  const cases = node.cases.map(({ values, body }) => {
    const labels = values.map((value) => {
      const label = checker.constantInteger(value, "a case");
      if (seen.has(label)) throw typeError(`the case ${label} appears twice`, "remove one of them", value.at);
      seen.add(label);
      return integerConstant(label).constant![0];
    });
    return { labels, arm: checkBody(checker, body) };
  });
  const otherwise = node.otherwise && checkBody(checker, node.otherwise);

  return (frame) => {
    const [value] = subject.evaluate(frame);
    const take = (test: boolean, [action, written]: [QasmAction, QasmVariable[]]): void =>
      frame.when(test, written, () => action(frame));
    const any = (tests: boolean[]): boolean => tests.reduce((one, other) => math.or(one, other));
    const tests = cases.map(({ labels }) => any(labels.map((label) => math.eq(value, label))));
    cases.forEach(({ arm }, index) => take(tests[index], arm));
    if (otherwise) take(cases.length === 0 || math.not(any(tests)), otherwise);
  };
}

function flagsOfJump({ routine }: Checker, word: Syntax.Statement<"jump">["word"]): QasmVariable[] {
  const { kind, loops, finished } = routine;
  if (word === "break" || word === "continue") {
    const loop = loops.at(-1);
    if (loop === undefined) throw misplaced(`${word} is outside any loop`, "remove it");
    return word === "break" ? [loop.skipped, loop.stopped] : [loop.skipped];
  }
  if (word === "return" && kind !== "def")
    throw misplaced("return is outside any subroutine", "stop a program with end");
  if (word === "end" && kind !== "program")
    throw unsupported("end inside a gate or a subroutine", "return, and end in the caller");
  return [finished, ...loops.flatMap(({ skipped, stopped }) => [skipped, stopped])];
}

export function checkJump(checker: Checker, { word, value }: Syntax.Statement<"jump">): QasmAction {
  const flags = flagsOfJump(checker, word);
  const { name, result } = checker.routine;
  if (word === "return" && !value !== !result) {
    if (result) throw typeError(`${name} must return a value`, "put one after return");
    throw typeError(`${name} is declared to return nothing`, "give it a result, as in -> bit");
  }
  const returned = value && convert(checker.expression(value), result!.type);
  for (const variable of returned ? [result!, ...flags] : flags) checker.summary.writes.add(variable);
  return (frame) => {
    if (returned) frame.set(result!, returned.evaluate(frame));
    for (const variable of flags) frame.set(variable, [true]);
  };
}
