import { tripCount } from "../../ir/checks.js";
import type { Region, Routine } from "../../ir/program.js";
import { print, printRoutine } from "../../ir/text/print.js";
import { capturesOf } from "../../ir/walk.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { emit } from "./emit.js";
import { checkCallers } from "./rewrite-check.js";
import { isTracing, Scope } from "./scope.js";
import { classicalOperand, isTraced, requireScalar, traced } from "./traced.js";

const ranges = new WeakMap<object, StagedRange<unknown>>();

/** The range behind an iterator that was made inside a trace. A rewritten `for…of` stages that, and not the iterator. */
export function rangeOf(iterator: object): StagedRange<unknown> | undefined {
  return ranges.get(iterator);
}

/** Returns the iterable for `...iterable`. A range is expanded, which requires plain bounds. */
export function spread(iterable: Iterable<unknown>, location?: Location): Iterable<unknown> {
  if (Array.isArray(iterable) || typeof iterable?.[Symbol.iterator] !== "function") return iterable;
  const iterator = iterable[Symbol.iterator]();
  const range = rangeOf(iterator);
  if (range === undefined) return { [Symbol.iterator]: () => iterator };
  if (![range.start, range.stop, range.step].some(isTraced)) return range.count();
  throw new KetraceError("run-time-length", "items whose number is known only at run time cannot be listed", {
    location,
    help: "go over them with for…of",
  });
}

/** A counted loop that stays a loop in the IR. Each iteration receives `item(index)`. */
export class StagedRange<Item> implements Iterable<Item> {
  constructor(
    readonly start: number,
    readonly stop: number,
    readonly step: number,
    readonly item: (index: number) => Item,
  ) {}

  [Symbol.iterator](): Iterator<Item> {
    if (!isTracing()) return this.count();
    const iterator = this.stage();
    ranges.set(iterator, this);
    return iterator;
  }

  *count(): Generator<Item> {
    const { start, stop, step } = this;
    const iterations = tripCount(start, stop, step);
    for (let done = 0; done < iterations; done++) yield this.item(start + done * step);
  }

  /**
   * An iterator cannot see what the body assigns. So the body is traced twice, and refused if it then differs or reads
   * a value of the first trace.
   */
  private *stage(): Generator<Item> {
    const bounds = [this.start, this.stop, this.step].map(classicalOperand);
    const { region, scope } = yield* this.traceBody(false);
    if (!scope.isRetrace && !sameBody(region, (yield* this.traceBody(true)).region)) {
      throw new KetraceError("jrange-carry", "the body of this jrange loop changes from one iteration to the next", {
        location: scope.location,
        help: "run this module with the loader (node --import ketrace/register), or carry the value with qForiLoop",
      });
    }
    emit("for", bounds, {}, [region], scope.location);
  }

  private *traceBody(isRetrace: boolean): Generator<Item, { region: Region; scope: Scope }> {
    const scope = new Scope("loop");
    scope.isRetrace ||= isRetrace;
    let left = false;
    try {
      const item = this.item(traced(scope.addParameter("number")));
      left = true;
      yield item;
      left = false;
      return { region: scope.finish([]), scope };
    } finally {
      scope.abandon();
      // If the body threw, for…of drops this error and keeps the body's.
      // oxlint-disable-next-line no-unsafe-finally
      if (left) throw leftEarly(scope);
    }
  }
}

function leftEarly({ location }: Scope): KetraceError {
  return new KetraceError("jrange-exit", "a jrange loop is left by break or return", {
    location,
    help: "run this module with the loader (node --import ketrace/register), or use qWhileLoop",
  });
}

function sameBody(first: Region, second: Region): boolean {
  const numbers = new Map<Routine, number>();
  const nameOf = (routine: Routine): string =>
    routine.name === "" ? "" : `@${getOrCreate(numbers, routine, () => numbers.size)}`;
  const sameText = (write: (routine: Routine) => string): boolean =>
    write({ name: "", body: first }) === write({ name: "", body: second });
  return (
    capturesOf(first).every((value, index) => value === capturesOf(second)[index]) &&
    // Callees that were made inside the body are new objects in each trace, so those are compared in full.
    (sameText((routine) => printRoutine(routine, nameOf, false)) ||
      sameText((routine) => print(routine, { locations: false })))
  );
}

/** `for (const i of jrange(stop))` counts as `for (let i = 0; i < stop; i++)` does, and stays a loop in the IR. */
export function jrange(stop: number): Iterable<number>;
/** With a negative step it counts down, while `i > stop`. The start and the step are integers. */
export function jrange(start: number, stop: number, step?: number): Iterable<number>;
export function jrange(...bounds: [number, number?, number?]): Iterable<number> {
  const [start, stop, step = 1] = bounds.length < 2 ? [0, bounds[0]] : bounds;
  for (const bound of [start, stop, step]) requireScalar("a bound of jrange", bound, "number");
  checkCallers(jrange, "range");
  return new StagedRange(start, stop!, step, (index) => index);
}
