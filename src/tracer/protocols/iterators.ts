import { KetraceError } from "../../support/errors.js";
import { currentLocation, type Location } from "../../support/location.js";
import { memoize } from "../../support/memoize.js";
import { textOf } from "../core/function-text.js";
import { kindOf } from "../core/rewrite-check.js";
import { currentScope, isTracing, type Scope } from "../core/scope.js";
import { isTraced } from "../core/traced.js";

// An iterator whose methods were rewritten keeps its state in places that the tracer journals. A generator or a built-in
// iterator hides its state, so the trace can follow only the paths that stay in a loop over it.

/** The iterators that take part in making the items of a loop: its own, and those that a generator goes over. */
export class ItemSources {
  /** Those that have code to run if they are closed now, each with the place where it waits. */
  readonly cleanups = new Map<object, Location | undefined>();
  /** Those that stay where they are when a loop leaves them, and whose position the tracer cannot journal. */
  readonly unjournaled = new Set<object>();

  /** Runs code of an iterator, and records what it does with others. */
  recording<Result>(step: () => Result): Result {
    const scope = currentScope();
    const waiting = scope && waitingIn(scope.outermost).add(this);
    try {
      return step();
    } finally {
      waiting?.delete(this);
    }
  }

  /** Refuses a traced exit from the loop if closing its iterator would run code. A generator can be closed only once. */
  requireNoCleanup(location: Location | undefined): void {
    if (this.cleanups.size === 0) return;
    const summary = "a traced test leaves this loop while its iterator has code to run on closing, such as a finally";
    throw new KetraceError("unstageable-syntax", summary, {
      location,
      notes: [{ text: "the iterator waits here", location: [...this.cleanups.values()].at(-1) }],
      help: "put the try and finally around the loop, or run the loop to its end and test a flag in its body",
    });
  }

  /** Call it once an item has been taken on some paths only. */
  abandon(loop: Location = currentLocation()): void {
    for (const iterator of this.unjournaled) abandoned.set(iterator, loop);
    this.unjournaled.clear();
  }
}

/** The sources of each loop of a trace that is waiting for an item. */
const waitingIn = memoize<Scope, Set<ItemSources>>(() => new Set());

function waitingLoops(): ItemSources[] {
  const scope = currentScope();
  return scope === undefined ? [] : [...waitingIn(scope.outermost)];
}

/** Call it when a generator yields, or when an iterator has returned an item. */
export function noteCleanup(owner: object, isPending: boolean, location: Location | undefined): void {
  for (const { cleanups } of waitingLoops()) {
    if (isPending) cleanups.set(owner, location);
    else cleanups.delete(owner);
  }
}

/** Call it when `start` has returned an iterator whose items are about to be taken. */
export function noteOpened(iterator: Iterator<unknown>, start: { readonly name: string }, location?: Location): void {
  requireKnownPosition(iterator, location);
  noteMaker(iterator, start);
  if (isRewritten(iterator) || (isBuiltIn(iterator) && iterator.return !== undefined)) return;
  for (const { unjournaled } of waitingLoops()) unjournaled.add(iterator);
}

/** An object with a `done` that a method `next` makes. Only a loop or a call in rewritten code can take a traced one. */
export function iteratorResult<Result extends { readonly done: unknown }>(result: Result, location?: Location): Result {
  if (isTraced(result.done) && waitingLoops().length === 0) throw tracedDone(location);
  return result;
}

function tracedDone(location: Location | undefined): KetraceError {
  return new KetraceError("run-time-length", "whether this iterator is done is known only at run time", {
    location,
    help: "go over it with for…of, in rewritten code",
  });
}

/** Generators that were not rewritten do not say where they yield, so any `finally` in their text counts. */
const withUnseenCleanup = new WeakSet<object>();

export function noteMaker(iterator: object, maker: { readonly name: string }): void {
  if (kindOf(maker) === "unmarked" && /\b(?:finally\s*\{|using\s+\w)/.test(textOf(maker)))
    withUnseenCleanup.add(iterator);
}

/** Takes a step. `done` is read once, as the engine would read it. */
export function stepOf(iterator: Iterator<unknown>, location: Location | undefined, next: () => unknown): IteratorStep {
  const result = next() as IteratorResult<unknown>;
  if (Object(result) !== result) throw new TypeError(`Iterator result ${String(result)} is not an object`);
  const { done } = result;
  const mayGoOn = isTraced(done) || !done;
  const closes = isBuiltIn(iterator) ? withUnseenCleanup.has(iterator) : typeof iterator.return === "function";
  if (closes) noteCleanup(iterator, mayGoOn, location);
  return { done, result };
}

interface IteratorStep {
  readonly done: unknown;
  readonly result: IteratorResult<unknown>;
}

export function isBuiltIn({ next }: Iterator<unknown>): boolean {
  return typeof next === "function" && kindOf(next) === "built-in";
}

export function isRewritten({ next }: Iterator<unknown>): boolean {
  return typeof next === "function" && kindOf(next) === "rewritten";
}

/** The iterators whose position depends on the path, each with the loop that left it. */
const abandoned = new WeakMap<object, Location>();

export function requireKnownPosition(iterator: unknown, location?: Location): void {
  const loop = abandoned.get(iterator as object);
  if (loop === undefined) return;
  throw new KetraceError("run-time-length", "how many items this iterator has left is known only at run time", {
    location,
    notes: [{ text: "a traced test may leave this loop over it", location: loop }],
    help: "keep the items in an array, and the position in a variable",
  });
}

/**
 * Returns the iterable for a spread, a pattern, `yield*` or a built-in, where the engine itself tests `done`.
 * `touch` is called with the iterator before its first step.
 */
export function checkedIterable<Subject>(
  subject: Subject,
  location: Location | undefined,
  touch: (iterator: object) => void,
): Subject {
  const isArray = Array.isArray(subject) || isTraced(subject);
  if (typeof subject !== "object" || subject === null || isArray || !isTracing()) return subject;
  const start = (subject as Partial<Iterable<unknown>>)[Symbol.iterator];
  if (typeof start !== "function") return subject;
  const open = (): Iterator<unknown> => {
    const iterator = start.call(subject);
    if (Object(iterator) !== iterator) return iterator;
    noteOpened(iterator, start, location);
    touch(iterator);
    return isBuiltIn(iterator) && !withUnseenCleanup.has(iterator) ? iterator : withPlainDone(iterator, location);
  };
  return { [Symbol.iterator]: open } as Subject;
}

function withPlainDone(iterator: Iterator<unknown>, location: Location | undefined): Iterator<unknown> {
  const checked =
    (method: (...args: never[]) => unknown) =>
    (...args: unknown[]): IteratorResult<unknown> => {
      const step = (): unknown => new ItemSources().recording((): unknown => Reflect.apply(method, iterator, args));
      const { done, result } = stepOf(iterator, location, step);
      if (isTraced(done)) throw tracedDone(location);
      return {
        done: done as false,
        get value(): unknown {
          return result.value;
        },
      };
    };
  const { next, return: close, throw: raise } = iterator;
  const closing = (...args: unknown[]): IteratorResult<unknown> => {
    noteCleanup(iterator, false, location);
    return Reflect.apply(close!, iterator, args) as IteratorResult<unknown>;
  };
  return { next: checked(next), ...(close && { return: closing }), ...(raise && { throw: checked(raise) }) };
}
