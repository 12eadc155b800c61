import { math } from "../../../tracer/core/math.js";
import { asInteger, convert } from "../classical/conversions.js";
import type { Action, Frame, Variable } from "../classical/frame.js";
import { integerConstant } from "../classical/integer-operators.js";
import { BOOL } from "../classical/types.js";
import type { Context } from "../expressions/context.js";
import { misplaced, typeError, unsupported } from "../syntax/errors.js";
import type * as Syntax from "../syntax/tree.js";

// The IR has no jumps. A jump sets the flags of all that it leaves, and the statements after it run under a test.

export const NOTHING: Action = () => {};

const DECLARATIONS: readonly Syntax.StatementKind[] = ["declare", "alias", "qubits"];

/** Statements that run together, up to one that may jump. */
interface Stretch {
  readonly actions: Action[];
  readonly writes: Set<Variable>;
  declares: boolean;
}

export function checkSequence(context: Context, nodes: readonly Syntax.Statement[]): Action {
  const { loops, finished } = context.routine;
  const left = loops.at(-1)?.skipped ?? finished;
  const open = (): Stretch => ({ actions: [], writes: new Set(), declares: false });
  const stretches = [open()];
  for (const node of nodes) {
    if (stretches.at(-1)!.writes.has(left)) stretches.push(open());
    const stretch = stretches.at(-1)!;
    const [action, { writes }] = context.summarize(() => context.services.statement(context, node));
    context.requireBearable(node.at);
    stretch.actions.push(action);
    stretch.declares ||= DECLARATIONS.includes(node.kind);
    for (const variable of writes) stretch.writes.add(variable);
  }

  const run = (frame: Frame, { actions }: Stretch): void => actions.forEach((action) => action(frame));
  // A declaration must stay in reach of all that follows it, so only then do the tests nest.
  const runFrom = (frame: Frame, start: number): void => {
    for (let index = start; index < stretches.length; index++) {
      const stretch = stretches[index];
      const [hasLeft] = frame.cells(left) as boolean[];
      if (hasLeft === true) return;
      if (hasLeft === false || !stretch.declares) {
        frame.when(math.not(hasLeft), [...stretch.writes], () => run(frame, stretch));
        continue;
      }
      const written = new Set(stretches.slice(index).flatMap(({ writes }) => [...writes]));
      const rest = (): void => {
        frame.set(left, [false]);
        runFrom(frame, index);
      };
      return frame.when(math.not(hasLeft), [...written, left], rest);
    }
  };
  if (stretches.length === 1) return (frame) => run(frame, stretches[0]);
  return (frame) => {
    run(frame, stretches[0]);
    runFrom(frame, 1);
  };
}

/** The body of a branch or a loop is a scope, with braces or without. */
export function checkBody(context: Context, node: Syntax.Statement): [Action, Variable[]] {
  const [action, { writes }, locals] = context.scoped(() =>
    checkSequence(context, node.kind === "block" ? node.body : [node]),
  );
  const run: Action = (frame) => {
    action(frame);
    // The next pass of an unrolled loop must not carry them out of a region that has closed.
    for (const variable of locals) frame.forget(variable);
  };
  return [run, [...writes]];
}

export function checkIf(context: Context, node: Syntax.Statement<"if">): Action {
  const test = context.expressionAs(node.test, BOOL);
  const [[onTrue, onFalse], { writes }] = context.summarize(() =>
    [node.onTrue, node.otherwise].map((arm) => (arm === null ? NOTHING : checkBody(context, arm)[0])),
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

/** The cases exclude each other, so they follow one another as separate branches, and any number of them fits. */
export function checkSwitch(context: Context, node: Syntax.Statement<"switch">): Action {
  const subject = asInteger(context.expression(node.subject), "the subject of a switch");
  const seen = new Set<bigint>();
  const cases = node.cases.map(({ values, body }) => {
    const labels = values.map((value) => {
      const label = context.constantInteger(value, "a case");
      if (seen.has(label)) throw typeError(`the case ${label} appears twice`, "remove one of them", value.at);
      seen.add(label);
      return integerConstant(label).constant![0];
    });
    return { labels, arm: checkBody(context, body) };
  });
  const otherwise = node.otherwise && checkBody(context, node.otherwise);

  return (frame) => {
    const [value] = subject.evaluate(frame);
    const take = (test: boolean, [action, written]: [Action, Variable[]]): void =>
      frame.when(test, written, () => action(frame));
    const any = (tests: boolean[]): boolean => tests.reduce((one, other) => math.or(one, other));
    const tests = cases.map(({ labels }) => any(labels.map((label) => math.eq(value, label))));
    cases.forEach(({ arm }, index) => take(tests[index], arm));
    if (otherwise) take(cases.length === 0 || math.not(any(tests)), otherwise);
  };
}

function flagsOfJump({ routine }: Context, word: Syntax.Statement<"jump">["word"]): Variable[] {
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

export function checkJump(context: Context, { word, value }: Syntax.Statement<"jump">): Action {
  const flags = flagsOfJump(context, word);
  const { name, result } = context.routine;
  if (word === "return" && !value !== !result) {
    if (result) throw typeError(`${name} must return a value`, "put one after return");
    throw typeError(`${name} is declared to return nothing`, "give it a result, as in -> bit");
  }
  const returned = value && convert(context.expression(value), result!.type);
  for (const variable of returned ? [result!, ...flags] : flags) context.summary.writes.add(variable);
  return (frame) => {
    if (returned) frame.set(result!, returned.evaluate(frame));
    for (const variable of flags) frame.set(variable, [true]);
  };
}
