import { requireOptions } from "../../support/arguments.js";
import { flattenCall, type Flat } from "../flattening/flatten.js";
import { asDecorator, type Decorator } from "./decorators.js";
import { emitCall, nameOf, TraceCache, traceFunction } from "./traced-function.js";
import type { AnyFunction, StaticArgsOption, TracedFunction } from "./traced-function.js";

type Qache = {
  <Body extends AnyFunction>(body: Body, options?: StaticArgsOption | ClassMethodDecoratorContext): Body;
  (options: StaticArgsOption): Decorator;
};

/** The arguments of a call that needs a new trace. */
export interface CallSite {
  readonly call: Flat;
  readonly args: readonly unknown[];
  /** The same call with one more argument at the end. */
  readonly extend: (extra: unknown) => Flat;
}

/** Returns a cached function whose routine is made by `trace`. `inspect` sees every call before it is emitted. */
export function cachedWith<Body extends AnyFunction>(
  name: string,
  options: StaticArgsOption,
  trace: (site: CallSite) => TracedFunction,
  inspect?: (entry: TracedFunction, call: Flat) => void,
): Body {
  const staticArgs = options.staticArgs ?? [];
  const cache = new TraceCache(options, (call, receiver, args) =>
    trace({ call, args, extend: (extra) => flattenCall(receiver, [...args, extra], staticArgs) }),
  );
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    const { entry, call } = cache.lookUp(this, args);
    inspect?.(entry, call);
    return emitCall(entry, call);
  };
  return Object.defineProperty(wrapper, "name", { value: name }) as AnyFunction as Body;
}

/** Returns a function that traces `body` once for each signature, and emits a call to the routine. */
export function cached(name: string, body: AnyFunction, options: StaticArgsOption): AnyFunction {
  return cachedWith(name, options, ({ call }) => traceFunction("function", name, body, call));
}

/**
 * Traces a function once for each signature. Every use is then one `call` op. Numbers, booleans, bigints, arrays of
 * them, and the sizes of variables are run-time values inside it; all else is part of the signature.
 */
export const qache: Qache = asDecorator("qache", (body, options: StaticArgsOption) => {
  requireOptions("qache", options, ["staticArgs"]);
  return cached(nameOf(body, "function"), body, options);
});
