import type { Scalar } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import { withLocation, type Location } from "../../support/location.js";
import { currentScope, emit, isCertain, isTracing, type Scope } from "./scope.js";
import { classicalOperand, isTraced } from "./traced.js";

/** What the last `throw` statement threw, which tells it from an error of the tracing itself. */
let last: { error: unknown; location: Location | undefined; values: Scalar[] } | undefined;
let shown: Scalar[] = [];

/** How many `try` blocks with a `catch` are open directly in a scope. */
const handlers = new WeakMap<Scope, number>();
/** Errors that no `catch` may swallow, such as one that stopped the tracing of a branch or a loop inside its `try`. */
const escapes = new WeakSet<object>();

/** The traces in which a `throw` of the user's has become the failure of a path. */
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
  "tracer-conversion",
  "unroll-limit",
  "unstageable-syntax",
  "untraced-capture",
]);

export function thrown(error: unknown, location?: Location): unknown {
  last = { error, location, values: shown };
  shown = [];
  return error;
}

/** A substitution in the message of a `throw`. A traced value is filled in when the program fails. */
export function show(value: unknown): unknown {
  return isTraced(value) && (!isCertain() || failing.has(currentScope()!.root))
    ? `{${shown.push(value as unknown as Scalar) - 1}}`
    : value;
}

/** `+` in the message of a `throw`. */
export function addShown(left: unknown, right: unknown, add: (left: never, right: never) => unknown): unknown {
  const isText = typeof left === "string" || typeof right === "string";
  return isText ? add(show(left) as never, show(right) as never) : add(left as never, right as never);
}

export function countHandler(scope: Scope | undefined, change: 1 | -1): void {
  if (scope !== undefined) handlers.set(scope, (handlers.get(scope) ?? 0) + change);
}

export function mayCatch(error: unknown): boolean {
  if (error instanceof KetraceError && isTracing() && LIMITS_OF_TRACING.has(error.code)) return false;
  return !escapes.has(error as object);
}

export function escaping<Thrown>(error: Thrown): Thrown {
  if (typeof error === "object" && error !== null) escapes.add(error);
  return error;
}

/** Turns a `throw` that has reached the edge of `region`, which is still open, into a failure of that path. */
export function failPath(error: unknown, region: Scope): void {
  if (last === undefined || !Object.is(last.error, error)) throw escaping(error);
  const { location = region.location, values } = last;
  for (let scope = region.parent; scope !== undefined; scope = scope.parent) {
    if (!handlers.get(scope)) continue;
    throw escaping(
      new KetraceError("unstageable-syntax", "a throw under a traced test cannot be caught by a try outside it", {
        location,
        notes: [{ text: `inside this traced ${region.kind}`, location: region.location }],
        help: "set a flag or return early, in place of throw and catch",
      }),
    );
  }
  if (last.location !== undefined) failing.add(region.root);
  const failure =
    error instanceof KetraceError
      ? { code: error.code, message: error.summary, help: error.help }
      : { code: "thrown", message: String(error), help: "the program reached this throw statement when it ran" };
  withLocation(location, () => emit("assert", [false, ...values].map(classicalOperand), failure));
}

/** Traces a program's body. Its last `throw` fails at run time if an earlier one may come first there. */
export function deferringThrow(program: Scope, body: () => unknown): unknown {
  try {
    return body();
  } catch (error) {
    if (!failing.has(program) || last?.location === undefined || !Object.is(last.error, error)) throw error;
    return failPath(error, program);
  }
}
