import { getOrCreate } from "./memoize.js";

const objects = new WeakMap<object, number>();
const symbols = new Map<symbol, number>();
let serials = 0;

/** Returns a number that is greater than any returned before, which orders objects that share no owner. */
export function nextSerial(): number {
  return serials++;
}

/** Returns a string that identifies one object or symbol in a cache key. */
export function identityOf(subject: object | symbol): string {
  return `#${getOrCreate<object | symbol, number>(typeof subject === "symbol" ? symbols : objects, subject, nextSerial)}`;
}
