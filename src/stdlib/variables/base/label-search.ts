"use ketrace";

import { ensure, formatOutcome, isTraced, outcomeKey } from "../../../api/define-types.js";
import { jrange, KetraceError, math, type Register } from "../../../api/index.js";

/** How many basis states are tried before the search for a label fails. */
const MAX_TRIED = 2 ** 20;

/** The labels that each variable's decoder has returned so far. They are only hints, since its fields may change. */
const tables = new WeakMap<Register, { readonly indices: Map<unknown, number>; next: number }>();

/** Whether a subclass has overridden `decoder` without `indexOf`, so that the inherited inverse no longer applies. */
export function hasOwnLabels(variable: object): boolean {
  "use no ketrace";
  for (let level = variable; !Object.hasOwn(level, "indexOf"); level = Object.getPrototypeOf(level) as object) {
    if (Object.hasOwn(level, "decoder")) return true;
  }
  return false;
}

/** Finds the least index under `limit` with this key. If it were rewritten, it could not cache in a traced branch. */
function findInTable(variable: Register, key: unknown, limit: number): number | undefined {
  "use no ketrace";
  if (!tables.has(variable)) tables.set(variable, { indices: new Map(), next: 0 });
  const table = tables.get(variable)!;
  const scan = (): number | undefined => {
    for (; !table.indices.has(key) && table.next < limit; table.next++) {
      const found = outcomeKey(variable.decoder(table.next));
      if (!table.indices.has(found)) table.indices.set(found, table.next);
    }
    return table.indices.get(key);
  };
  const wasFresh = table.next === 0;
  const index = scan();
  if (wasFresh || (index !== undefined && index < limit && outcomeKey(variable.decoder(index)) === key)) return index;
  table.indices.clear();
  table.next = 0;
  return scan();
}

const NO_LABEL = { code: "invalid-label", help: "pass one of the labels that the variable's decoder returns" };

function searchAtRunTime(variable: Register, label: number, count: number): bigint {
  let found = -1;
  for (const index of jrange(count)) {
    // Like `==`, this treats 1n and 1 as equal.
    const matches = math.eq(variable.decoder(index) as number, label);
    if (matches && found < 0) found = index;
  }
  ensure(found >= 0, { ...NO_LABEL, message: "{0} is not a label of the variable" }, label);
  return BigInt(found);
}

/** The least of the first `listed` indices that `decoder` maps to a label. Arrays and objects match by value. */
export function searchLabel(variable: Register, label: unknown, listed?: number): bigint {
  const count = listed === undefined ? 2 ** variable.size : Math.min(listed, 2 ** variable.size);
  if (isTraced(label) || isTraced(variable.decoder(0))) return searchAtRunTime(variable, label as number, count);

  const text = formatOutcome(label);
  const index = findInTable(variable, outcomeKey(label), isTraced(count) ? MAX_TRIED : Math.min(count, MAX_TRIED));
  if (index === undefined && !isTraced(count) && count > MAX_TRIED) {
    throw new KetraceError("invalid-label", `${text} is not among the first ${MAX_TRIED} labels of ${variable.name}`, {
      help: "override encoder as well as decoder",
    });
  }
  ensure(index !== undefined && index < count, { ...NO_LABEL, message: `${text} is not a label of ${variable.name}` });
  return BigInt(index ?? 0);
}
