import type { Scalar } from "../../ir/values.js";
import { isStackOverflow, KetraceError } from "../../support/errors.js";
import { Location, withLocation } from "../../support/location.js";
import { memoize } from "../../support/memoize.js";
import { emit } from "../core/emit.js";
import { currentScope, findScope, isTracing, type Scope } from "../core/scope.js";
import { classicalOperand, isTraced } from "../core/traced.js";
import { createText, textOf, unionOf } from "../heap/compounds.js";

interface ThrowState {
  /** What the last `throw` statement threw, which distinguishes it from an error of the tracer's own. */
  last?: {
    readonly error: unknown;
    readonly location: Location | undefined;
    readonly values: readonly Scalar[];
    readonly isImplicit?: boolean;
  };
  /** The traced values in the message of the `throw` that is being evaluated. */
  readonly shown: Scalar[];
}

/** The key is the outermost scope, because a `throw` may leave a program that is traced inside another. */
const throwsIn = memoize<Scope, ThrowState>(() => ({ shown: [] }));

/** Errors that no `catch` may swallow, such as one that stopped the tracing of a branch or a loop inside its `try`. */
const escapes = new WeakSet<object>();

/** The traces in which a user's `throw` has become a run-time failure of a path. */
const failing = new WeakSet<Scope>();

/** Errors that JavaScript would not raise if it ran the code. A `catch` that took one would change the result. */
const LIMITS_OF_TRACING = new Set([
  "asynchronous-trace",
  "branch-mismatch",
  "carry-mismatch",
  "escaped-tracer",
  "jrange-carry",
  "jrange-exit",
  "not-in-trace",
  "not-numeric",
  "not-rewritten",
  "outer-write",
  "reshape-in-region",
  "run-time-length",
  "trace-too-deep",
  "traced-built-in",
  "traced-identity",
  "traced-index",
  "traced-union",
  "tracer-conversion",
  "unroll-limit",
  "unstageable-syntax",
  "untraced-capture",
]);

export function thrown(error: unknown, location?: Location): unknown {
  const scope = currentScope();
  const state = scope && throwsIn(scope.outermost);
  if (state !== undefined) state.last = { error, location, values: state.shown.splice(0) };
  return error;
}

/** Formats a value in the message of a `throw`. A traced value becomes a slot that is filled in at run time. */
export function show(value: unknown): unknown {
  const scope = currentScope();
  if (!isTraced(value) || scope === undefined || (scope.isCertain && !failing.has(scope.root))) return value;
  // A slot holds one scalar, so a union shows all its options.
  const [options, text] = [unionOf(value)?.options, textOf(value)];
  if (options !== undefined) return options.map((option) => String(show(option))).join(" or ");
  if (text !== undefined && Array.isArray(text.parts)) return createText(text.parts.map(show), text.separator);
  return `{${throwsIn(scope.outermost).shown.push(value as unknown as Scalar) - 1}}`;
}

/** `+` in the message of a `throw`. */
export function addShown(left: unknown, right: unknown, add: (left: never, right: never) => unknown): unknown {
  const isText = typeof left === "string" || typeof right === "string";
  return isText ? add(show(left) as never, show(right) as never) : add(left as never, right as never);
}

export function mayCatch(error: unknown): boolean {
  if (error instanceof KetraceError && isTracing() && LIMITS_OF_TRACING.has(error.code)) return false;
  return !escapes.has(error as object);
}

export function escaping<Thrown>(error: Thrown): Thrown {
  if (typeof error === "object" && error !== null) escapes.add(error);
  return error;
}

/** Whether an error is one that JavaScript raises without a `throw`, as it does for `undefined.x`. */
function isEngineError(error: unknown): error is Error {
  return (error instanceof TypeError || error instanceof RangeError) && !isStackOverflow(error) && !escapes.has(error);
}

/** Turns a `throw` that has reached the edge of `region`, which is still open, into a failure of that path. */
export function failPath(error: unknown, region: Scope): void {
  const state = throwsIn(region.outermost);
  if (isEngineError(error) && state.last?.error !== error) {
    state.last = { error, location: Location.fromTrace(error).orElse(region.location), values: [], isImplicit: true };
  }
  const { last } = state;
  if (last === undefined || !Object.is(last.error, error)) throw escaping(error);
  const { location = region.location, values } = last;
  if (findScope((scope) => scope !== region && scope.handlers > 0) !== undefined) {
    const summary = "a throw under a traced test cannot be caught by a try outside it";
    const notes = [{ text: `inside this traced ${region.kind}`, location: region.location }];
    const help = "set a flag or return early, instead of throw and catch";
    throw escaping(new KetraceError("unstageable-syntax", summary, { location, notes, help }));
  }
  if (last.location !== undefined) failing.add(region.root);
  const culprit = last.isImplicit ? "line" : "throw statement";
  const failure =
    error instanceof KetraceError
      ? { code: error.code, message: error.summary, help: error.help }
      : { code: "thrown", message: String(error), help: `the program reached this ${culprit} when it ran` };
  withLocation(location, () => emit("assert", [false, ...values].map(classicalOperand), failure));
}

/** Traces a program's body. An uncaught `throw` is deferred to run time if a conditional one may precede it there. */
export function deferringThrow(program: Scope, body: () => unknown): unknown {
  try {
    return body();
  } catch (error) {
    const { last } = throwsIn(program.outermost);
    if (!failing.has(program) || last?.location === undefined || !Object.is(last.error, error)) throw error;
    return failPath(error, program);
  }
}
