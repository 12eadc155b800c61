import { getOrCreate } from "../../support/memoize.js";
import { REWRITE_MARK } from "../../support/rewrite-mark.js";

type Kind = "rewritten" | "built-in" | "unmarked";

const kinds = new WeakMap<object, Kind>();

export function textOf(callee: object): string {
  return Function.prototype.toString.call(callee);
}

/** What a function's own text says of it. A bound function or a proxy has no text, and counts as unmarked. */
export function kindOf(callee: { readonly name: string }): Kind {
  return getOrCreate(kinds, callee, () => {
    const text = textOf(callee);
    if (text.includes(REWRITE_MARK)) return "rewritten";
    return /^function [\w$]+\(\) \{\s*\[native code\]\s*\}$/.test(text) && !callee.name.startsWith("bound ")
      ? "built-in"
      : "unmarked";
  });
}
