import { KetraceError } from "../../support/errors.js";
import { flattenCall, type Flat } from "../flattening/flatten.js";
import {
  emitCall,
  TraceCache,
  type AnyFunction,
  type StaticArgsOption,
  type TracedFunction,
} from "../functions/traced-function.js";

/** One use of a function that declares something about itself. */
export interface Use {
  readonly call: Flat;
  readonly args: readonly unknown[];
  /** The same call with one more argument at the end. */
  readonly extend: (extra: unknown) => Flat;
}

/** A cached function whose routine `trace` makes. `inspect` sees every use before its call is emitted. */
export function declaredFunction<Body extends AnyFunction>(
  name: string,
  options: StaticArgsOption,
  trace: (use: Use) => TracedFunction,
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

/** A declared form stands in for the function's gates, and so cannot stand in for anything else that it does. */
export function requireInPlace({ routine, deleted, outputs }: TracedFunction, declaration: string): void {
  if (outputs.leaves.length === 0 && deleted.length === 0) return;
  throw new KetraceError("invalid-declaration", `${routine.name} has ${declaration}, so it must work in place`, {
    help: "let it return no new value and delete no argument; pass it the variable to write to",
  });
}
