import { KetraceError } from "../support/errors.js";
import type { Location } from "../support/location.js";
import type { Attributes, HostFunction } from "./program.js";

export function noGradient(summary: string, help: string, location?: Location): KetraceError {
  return new KetraceError("no-gradient", summary, { help, location });
}

export function nestedMean(location: Location | undefined): KetraceError {
  const summary = "grad cannot follow its argument into a sample or a mean that lies inside another mean";
  return noGradient(summary, "compute the inner mean first, and pass its value to the outer one", location);
}

/** The failure of a host call on a value that varies with grad's argument, in the form that an `assert` op takes. */
export function activeHostCall({ name }: HostFunction): Attributes["assert"] {
  return {
    code: "no-gradient",
    message: `grad cannot follow its argument through the host function ${name}`,
    help: "compute that value in traced code, or pass the function only values that do not depend on the argument",
  };
}
