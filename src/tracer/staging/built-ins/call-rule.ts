import { KetraceError } from "../../../support/errors.js";
import { holdsTracer, isTraced } from "../../core/traced.js";
import { made } from "../../heap/places.js";
import { touchContents } from "../expressions/mutation.js";

// The parts that the rules for built-ins are made of.

export type Callee = (...args: never[]) => unknown;

/** How a built-in function is called from staged code. */
export type CallRule = (callee: Callee, self: never, args: never[]) => unknown;

export function refusal({ name }: Callee, what = "a traced value"): KetraceError {
  return new KetraceError("traced-built-in", `the built-in ${name} cannot take ${what}`, {
    help: "write it as a loop with operators, or keep the value plain with staticArgs",
  });
}

/** Refuses traced values for a built-in that may inspect its receiver and its arguments. */
export function requirePlain(callee: Callee, self: unknown, args: readonly unknown[]): void {
  if (holdsTracer(self) || args.some(holdsTracer)) throw refusal(callee);
}

export const native: CallRule = (callee, self, args) => Reflect.apply(callee, self, args);

/** The rule for a built-in that only moves values, and inspects just its first `count` arguments. */
export const moving =
  (count: number, rule: CallRule = native): CallRule =>
  (callee, self, args) => {
    if (args.some((argument, index) => index < count && isTraced(argument))) throw refusal(callee);
    return rule(callee, self, args);
  };

export const fresh =
  (rule: CallRule): CallRule =>
  (callee, self, args) =>
    made(rule(callee, self, args));

const RESIZES = /^(?:push|pop|shift|unshift|splice)$/;

export const mutating =
  (rule: CallRule): CallRule =>
  (callee, self, args) => {
    touchContents(self, undefined, RESIZES.test(callee.name));
    return rule(callee, self, args);
  };

export const inspecting: CallRule = (callee, self, args) => {
  requirePlain(callee, self, args);
  return native(callee, self, args);
};

/** An older engine lacks some of the names. */
export function members(owner: object, names: string): Callee[] {
  return names.split(" ").flatMap((name) => (name in owner ? [Reflect.get(owner, name) as Callee] : []));
}

export function rules(owner: object, names: string, rule: CallRule): [Callee, CallRule][] {
  return members(owner, names).map((callee) => [callee, rule]);
}
