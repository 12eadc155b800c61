import type { Routine } from "../../ir/program.js";
import { requireFunction, requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { LazyValue } from "../core/traced.js";
import { cachedWith } from "../functions/qache.js";
import { applyTraced, nameOf, traceFunction } from "../functions/traced-function.js";
import type { AnyFunction, CallSite, StaticArgsOption, TracedFunction } from "../functions/traced-function.js";
import { Qubit } from "../variables/qubits.js";

/** A declared form replaces only the function's gates, so the function must do nothing else. */
export function requireInPlace({ routine, deleted, outputs }: TracedFunction, declaration: string): void {
  if (outputs.leaves.length === 0 && deleted.length === 0) return;
  throw new KetraceError("invalid-declaration", `${routine.name} has ${declaration}, so it must work in place`, {
    help: "let it return no new value and delete no argument; pass it the variable to write to",
  });
}

function withForm<Body extends AnyFunction>(
  subject: string,
  field: "inverse" | "controlled",
  [body, form]: readonly [Body, AnyFunction],
  options: StaticArgsOption,
  traceForm: (name: string, use: CallSite) => TracedFunction,
): Body {
  requireFunction(`the first argument of ${subject}`, body);
  requireFunction(`the second argument of ${subject}`, form);
  requireOptions(subject, options, ["staticArgs"]);
  const name = nameOf(body, "block");
  return cachedWith(name, options, (use) => {
    const both = [traceFunction("function", name, body, use.call), traceForm(`${field}_${name}`, use)];
    for (const traced of both) requireInPlace(traced, `a hand-written ${field} form`);

    // The two may read different outer values, and a call passes one list to either.
    const captures = [
      ...new Map(both.flatMap((traced) => traced.captures).map((capture) => [capture.value, capture])).values(),
    ];
    const [routine, other] = both.map(({ routine, captures: own }): Routine => {
      const given = routine.body.parameters.slice(0, routine.body.parameters.length - own.length);
      const parameters = given.toSpliced(use.call.leaves.length, 0, ...captures.map(({ value }) => value));
      return { ...routine, body: { ...routine.body, parameters } };
    });
    const guards = both.flatMap((traced) => traced.guards);
    return { ...both[0], captures, guards, routine: { ...routine, [field]: other } };
  });
}

/** Returns a cached function that, under `invert`, runs `inverse` with the same arguments instead of its adjoint. */
export function customInversion<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  inverse: (...args: NoInfer<Args>) => unknown,
  options: StaticArgsOption = {},
): (...args: Args) => Result {
  return withForm("customInversion", "inverse", [body, inverse], options, (name, { call }) =>
    traceFunction("function", name, inverse, call),
  );
}

/**
 * Returns a cached function that, under `control`, runs `controlled` with one control qubit and then the same
 * arguments. Several controls are first gathered into one.
 */
export function customControl<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  controlled: (control: Qubit, ...args: NoInfer<Args>) => unknown,
  options: StaticArgsOption = {},
): (...args: Args) => Result {
  function controlLast(this: unknown, ...all: unknown[]): unknown {
    return applyTraced(controlled, this, [all.at(-1), ...all.slice(0, -1)]);
  }
  // Tracing looks only at the type of an argument, so this qubit is never read.
  const example = new Qubit(new LazyValue(undefined as never));
  return withForm("customControl", "controlled", [body, controlled], options, (name, { extend }) =>
    traceFunction("function", name, controlLast, extend(example)),
  );
}
