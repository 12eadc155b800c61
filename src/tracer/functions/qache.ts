import { requireOptions } from "../../support/arguments.js";
import { asDecorator, type Decorator } from "./decorators.js";
import {
  emitCall,
  nameOf,
  TraceCache,
  traceFunction,
  type AnyFunction,
  type StaticArgsOption,
} from "./traced-function.js";

type Qache = {
  <Body extends AnyFunction>(body: Body, options?: StaticArgsOption | ClassMethodDecoratorContext): Body;
  (options: StaticArgsOption): Decorator;
};

/** A function that traces `body` once for each signature, and emits a call to the routine. */
export function cached(name: string, body: AnyFunction, options: StaticArgsOption): AnyFunction {
  const cache = new TraceCache(options, (call) => traceFunction("function", name, body, call));
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    const { entry, call } = cache.lookUp(this, args);
    return emitCall(entry, call);
  };
  return Object.defineProperty(wrapper, "name", { value: name });
}

/**
 * Traces a function once for each signature. Every use is then one `call` op. Numbers, booleans, bigints, arrays of
 * them, and the sizes of variables are run-time values inside it; all else is part of the signature.
 */
export const qache: Qache = asDecorator("qache", (body, options: StaticArgsOption) => {
  requireOptions("qache", options, ["staticArgs"]);
  return cached(nameOf(body, "function"), body, options);
});
