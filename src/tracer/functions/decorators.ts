import { requireFunction } from "../../support/arguments.js";
import { markCached } from "../core/rewrite-check.js";
import type { AnyFunction } from "./traced-function.js";

/** A standard method decorator that keeps the method's type. */
export type Decorator = <Method extends AnyFunction>(method: Method, context: ClassMethodDecoratorContext) => Method;

/** Lets `wrap(fn, options)` be written as `@wrap` and `@wrap(options)` on a method too. */
export function asDecorator<Options extends object>(
  name: string,
  wrap: (body: AnyFunction, options: Options) => unknown,
): (first: unknown, second?: unknown) => never {
  return (first, second) => {
    if (typeof first === "object" && first !== null && second === undefined && !Array.isArray(first)) {
      return ((method: AnyFunction) => asDecorator(name, wrap)(method, first)) as never;
    }
    requireFunction(`the first argument of ${name}`, first);
    const isContext = typeof second === "object" && second !== null && "addInitializer" in second;
    const wrapper = wrap(first as AnyFunction, (isContext || second === undefined ? {} : second) as Options);
    markCached(wrapper as object);
    return wrapper as never;
  };
}
