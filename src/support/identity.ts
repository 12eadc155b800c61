import { getOrCreate } from "./memoize.js";

const objects = new WeakMap<object, number>();
const symbols = new Map<symbol, number>();
let given = 0;

/** Text that stands for one object or symbol, and for no other, in a key. */
export function identityOf(subject: object | symbol): string {
  const next = (): number => given++;
  return `#${typeof subject === "symbol" ? getOrCreate(symbols, subject, next) : getOrCreate(objects, subject, next)}`;
}
