import { KetraceError } from "../../support/errors.js";
import { plural } from "../../support/plural.js";
import { scalarTypeOf } from "../core/traced.js";

export function wrongArity(name: string, parameters: readonly string[], args: ArrayLike<unknown>): KetraceError {
  const summary = `${name} takes ${plural(parameters.length, "argument")}, not ${args.length}`;
  return new KetraceError("invalid-argument", summary, { help: `call ${name}(${parameters.join(", ")})` });
}

/** JavaScript would ignore `b` in `reset(a, b)`. The index that `forEach` and `map` add is allowed. */
export function refuseExtraOperands(name: string, parameters: readonly string[], args: ArrayLike<unknown>): void {
  if (args.length > parameters.length && scalarTypeOf(args[parameters.length]) !== "number")
    throw wrongArity(name, parameters, args);
}
