import { getOrCreate } from "../../support/memoize.js";

type Reader = () => unknown;

/** A variable from outside a traced function, and the value that the trace was made with. */
export interface Guard {
  readonly name: string;
  readonly read: Reader;
  readonly value: unknown;
}

/** A helper makes a new reader at each call, and nothing tells two readers of one variable from those of two. */
const MAX_READERS_OF_A_NAME = 1024;

let readers: Map<string, Set<Reader>> | undefined;

/** A rewritten function calls it for each variable from outside that it reads and that is assigned elsewhere. */
export function watch(name: string, read: Reader): void {
  if (readers === undefined) return;
  const known = getOrCreate(readers, name, () => new Set<Reader>());
  if (known.size < MAX_READERS_OF_A_NAME) known.add(read);
}

function peek(read: Reader): unknown {
  try {
    return read();
  } catch {
    // The variable's declaration has not run yet.
    return undefined;
  }
}

/** Runs `trace`, and gives the guards of the variables that it read. */
export function collectGuards<Result>(trace: () => Result): [Result, Guard[]] {
  const outer = readers;
  const own = (readers = new Map<string, Set<Reader>>());
  try {
    const result = trace();
    return [result, [...own].flatMap(([name, all]) => Array.from(all, (read) => ({ name, read, value: peek(read) })))];
  } finally {
    readers = outer;
  }
}

export function stillHolds({ read, value }: Guard): boolean {
  return Object.is(peek(read), value);
}

/** A trace that uses a cached one depends on all that it does. */
export function inherit(guards: readonly Guard[]): void {
  for (const { name, read } of guards) watch(name, read);
}
