import { declareSymbol, type Substitution } from "../../runtime/session/symbols.js";
import { invalidArgument } from "../../support/arguments.js";
import { currentLocation } from "../../support/location.js";
import { SYMBOL_SCOPE } from "../core/scope.js";
import { LazyValue, Traced } from "../core/traced.js";

/** As a string it is its name, so `{ [omega]: 0.5 }` is a substitution. */
class SymbolicNumber extends Traced {
  constructor(readonly name: string) {
    super("number", new LazyValue({ value: declareSymbol(name), scope: SYMBOL_SCOPE, location: currentLocation() }));
  }

  override [Symbol.toPrimitive](hint?: string): never {
    return (hint === "string" ? this.name : super[Symbol.toPrimitive]()) as never;
  }

  override toString(): never {
    return this.name as never;
  }
}

/**
 * Returns a symbolic angle, for code outside any trace. Compute with it by `math.*`, and give it a value with `subs`.
 * Symbols with the same name are the same symbol.
 */
export function symbol(name: string): number {
  if (typeof name !== "string" || name === "")
    throw invalidArgument("a symbol's name", "a string that is not empty", name);
  return new SymbolicNumber(name) as unknown as number;
}

/** Values for symbols: an object by name, or a `Map` or list of pairs by symbol or by name. */
export type SymbolValues = Readonly<Record<string, number>> | Iterable<readonly [string | number, number]>;

export function toSubstitution(values: SymbolValues): Substitution {
  if (typeof values !== "object" || values === null)
    throw invalidArgument("subs", "an object or a Map from symbols to numbers", values);
  const pairs: unknown[] = Symbol.iterator in values ? [...values] : Object.entries(values);
  return new Map(
    pairs.map((pair) => {
      const [key, value]: unknown[] = Array.isArray(pair) ? pair : [pair];
      if (typeof key !== "string" && !(key instanceof SymbolicNumber))
        throw invalidArgument("a key of subs", "a symbol or its name", key);
      if (!Number.isFinite(value)) throw invalidArgument(`the value of ${String(key)}`, "a finite number", value);
      return [String(key), value as number];
    }),
  );
}
