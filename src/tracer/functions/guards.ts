import { getOrCreate } from "../../support/memoize.js";
import { currentScope, type Scope } from "../core/scope.js";

/** A variable from outside a traced function, and the value that the trace was made with. */
export interface TraceGuard {
  readonly name: string;
  readonly read: () => unknown;
  readonly value: unknown;
}

/** A closure makes a new getter at each call, and getters of one variable cannot be told from getters of several. */
const MAX_READERS_OF_A_NAME = 1024;

/** A rewritten function calls it for each variable from outside that it reads and that is assigned elsewhere. */
export function watch(name: string, read: () => unknown): void {
  const scope = currentScope();
  if (!scope?.isTracing) return;
  const known = getOrCreate((scope.routine.watched ??= new Map()), name, () => new Set());
  if (known.size < MAX_READERS_OF_A_NAME) known.add(read);
}

function peek(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    // The variable's declaration has not run yet.
    return undefined;
  }
}

/** Returns the guards of a routine's scope that has just closed. The scope that is now current inherits them. */
export function guardsOf({ watched }: Scope): TraceGuard[] {
  const guards = [...(watched ?? [])].flatMap(([name, all]) =>
    Array.from(all, (read) => ({ name, read, value: peek(read) })),
  );
  inherit(guards);
  return guards;
}

export function stillHolds({ read, value }: TraceGuard): boolean {
  return Object.is(peek(read), value);
}

/** A trace that uses a cached trace depends on the same outer variables. */
export function inherit(guards: readonly TraceGuard[]): void {
  for (const { name, read } of guards) watch(name, read);
}
