// What staged code does with a union: it acts on each option, on the path where that is the chosen one.

import { withLocation, type Location } from "../../../support/location.js";
import { choose, distribute } from "../../control/branch.js";
import { mayCatch, thrown } from "../../control/throws.js";
import { applyOperator, ensure, math } from "../../core/math.js";
import { isTraced, LazyValue, Traced } from "../../core/traced.js";
import { createUnion, refuseUnion, unionOf } from "../../heap/compounds.js";
import * as outerState from "../../heap/outer-state.js";
import type { Choice } from "../../heap/stand-ins.js";
import * as indexing from "./indexing.js";
import * as mutation from "./mutation.js";

const NULL_READ = {
  code: "unassigned-variable",
  message: "a member is read of a value that is null on this path",
  help: "test the value for null first",
};

/** The answer of the chosen option. `test` must be harmless on a path where another is chosen. */
export function testOptions({ position, options }: Choice, test: (option: unknown) => boolean): boolean {
  const answers = options.map(test);
  return answers.every((answer) => answer === answers[0]) ? answers[0] : applyOperator("element", answers, position);
}

const narrowings = new WeakMap<Choice, unknown>();

/** A union on the paths where it is not null. Each use gets the same position, so a method stays with its receiver. */
export function withoutNull(union: unknown): unknown {
  const choice = unionOf(union);
  if (!choice?.options.includes(null)) return union;
  const at = choice.options.indexOf(null);
  const options = choice.options.toSpliced(at, 1);
  if (options.length === 1) return options[0];
  if (!narrowings.has(choice)) {
    const positions = choice.options.map((_, index) => Math.max(0, index < at ? index : index - 1));
    const read = (): Traced => applyOperator("element", positions, choice.position);
    const position = new Traced("number", new LazyValue(() => read().source.fixed!)) as unknown as number;
    narrowings.set(choice, createUnion({ position, options }));
  }
  return narrowings.get(choice);
}

/** The subject of a member access. The paths on which it is null fail when they run. */
export function nonNull<Subject>(subject: Subject): Subject {
  const choice = unionOf(subject);
  if (!choice?.options.includes(null)) return subject;
  ensure(math.ne(choice.position, choice.options.indexOf(null)), NULL_READ);
  return withoutNull(subject) as Subject;
}

/** The same, as something that JavaScript can read and write members of. */
function withMembers<Subject>(subject: Subject): Subject {
  if (unionOf(subject) === undefined) return subject;
  const narrowed = nonNull(subject);
  const choice = unionOf(narrowed);
  return choice === undefined ? narrowed : (indexing.viewOf(choice) as Subject);
}

/** Call it before `subject[key]` is read. A private field comes with its getter. */
export function field<Subject>(subject: Subject, key: PropertyKey, get?: (subject: Subject) => unknown): Subject {
  if (get !== undefined && unionOf(nonNull(subject))) refuseUnion();
  return outerState.field(withMembers(subject), key, get);
}

export const item: typeof indexing.item = (subject, key, at) => indexing.item(withMembers(subject), key, at);
export const slot: typeof indexing.slot = (subject, key, at) => indexing.slot(withMembers(subject), key, at);
export const target: typeof mutation.target = (subject, ...rest) => mutation.target(withMembers(subject), ...rest);

/** A value that a pattern, a spread or a loop takes apart. */
export function opened<Value>(value: Value): Value {
  const options = unionOf(value)?.options;
  if (options === undefined) return outerState.opened(value);
  const objects = options.filter((option) => option !== null);
  const isAlike = (option: unknown): boolean =>
    typeof option === "object" && !isTraced(option) && Array.isArray(option) === Array.isArray(objects[0]);
  if (!objects.every(isAlike)) refuseUnion();
  options.forEach(outerState.opened);
  return withMembers(value);
}

/** `left ?? right()`. */
export function orElse(left: unknown, right: () => unknown, location?: Location): unknown {
  const choice = unionOf(left);
  if (!choice?.options.includes(null)) return left ?? right();
  const isNull = withLocation(location, () => math.eq(choice.position, choice.options.indexOf(null)));
  return choose(isNull, right, () => withoutNull(left), location);
}

/** A value that JavaScript itself is about to compare with null. */
export function decided<Value>(value: Value, location?: Location): Value {
  return unionOf(value)?.options.includes(null) ? withLocation(location, refuseUnion) : value;
}

/** Applies `action` to `operands`, with each option in place of the first union among them, which must be there. */
export function withEachOption<Result>(operands: readonly unknown[], action: (operands: unknown[]) => Result): Result {
  const union = operands.find(unionOf);
  return distribute(unionOf(union)!, (option) => {
    try {
      return action(operands.map((operand) => (operand === union ? option : operand)));
    } catch (error) {
      // A test may have ruled this option out, so an error that it causes is left for run time.
      throw mayCatch(error) ? thrown(error) : error;
    }
  });
}
