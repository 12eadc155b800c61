import { requireOptions } from "../../support/arguments.js";
import type { Flat } from "../flattening/flatten.js";
import { asDecorator, type Decorator } from "./decorators.js";
import { emitCall, nameOf, TraceCache, traceFunction } from "./traced-function.js";
import type { AnyFunction, CallSite, StaticArgsOption, TracedFunction } from "./traced-function.js";

type Qache = {
  <Body extends AnyFunction>(body: Body, options?: StaticArgsOption | ClassMethodDecoratorContext): Body;
  (options: StaticArgsOption): Decorator;
};

/** Returns a cached function whose routine is made by `trace`. `inspect` sees every call before it is emitted. */
export function cachedWith<Body extends AnyFunction>(
  name: string,
  options: StaticArgsOption,
  trace: (site: CallSite) => TracedFunction,
  inspect?: (entry: TracedFunction, call: Flat) => void,
): Body {
  const cache = new TraceCache(options, trace);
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
