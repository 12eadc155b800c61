import { KetraceError } from "../support/errors.js";
import { scalarTypeOf } from "./traced.js";

export function wrongArity(name: string, parameters: readonly string[], args: ArrayLike<unknown>): KetraceError {
  const count = `${parameters.length} argument${parameters.length === 1 ? "" : "s"}`;
  return new KetraceError("invalid-argument", `${name} takes ${count}, not ${args.length}`, {
    help: `call ${name}(${parameters.join(", ")})`,
  });
}

/** JavaScript would drop `b` from `reset(a, b)`. The index that `forEach` and `map` add is let through. */
export function refuseExtraOperands(name: string, parameters: readonly string[], args: ArrayLike<unknown>): void {
  if (args.length > parameters.length && scalarTypeOf(args[parameters.length]) !== "number")
    throw wrongArity(name, parameters, args);
}
