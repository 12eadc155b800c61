import { KetraceError } from "../../../support/errors.js";
import { withLocation, type Location } from "../../../support/location.js";
import { choose, truth } from "../../control/branch.js";
import { rangeOperands } from "../../control/control-flow.js";
import { rangeOf, StagedRange } from "../../core/jrange.js";
import { applyOperator, math } from "../../core/math.js";
import { currentScope, warn } from "../../core/scope.js";
import { classicalOperand, isTraced, runTimeLength, scalarTypeOf } from "../../core/traced.js";
import { checkKeyOrder } from "../../flattening/copies.js";
import { ElementRange, pushesTo, resizedWhileRead, wholeOf } from "../../heap/growing-arrays.js";
import { Flag, UNSET, write, type MutablePlace } from "../../heap/places.js";
import type { StagedVariable } from "../../heap/variables.js";
import { isBuiltIn, isRewritten, ItemSources, noteCleanup, noteOpened, stepOf } from "../../protocols/iterators.js";
import { item } from "../expressions/indexing.js";
import { touchIterator } from "../expressions/mutation.js";
import { ge, gt, le, lt, not } from "../expressions/operators.js";
import type { CallFrame } from "./frame.js";
import { isIntegral } from "./integrality.js";
import { StagedLoop, type LoopBounds } from "./staged-loop.js";

/** The most iterations that emit ops which one loop over plain values may make. */
const MAX_UNROLLED_ITERATIONS = 200_000;

/** Drives a rewritten loop: iteration by iteration while its control is plain, and then through traces of its body. */
abstract class LoopDriver {
  protected staged: StagedLoop | undefined;
  private readonly depth: number;
  protected readonly scope = currentScope();
  private opsSeen = this.scope?.ops.length;
  private unrolled = 0;

  constructor(
    protected readonly frame: CallFrame,
    /** The variables that the loop's own text assigns. Knowing them saves a trace of the body. */
    private readonly assigned: readonly StagedVariable[],
    protected readonly location: Location | undefined,
  ) {
    this.depth = frame.depth;
  }

  fail(error: unknown): void {
    this.frame.unwind(this.depth, { error });
  }

  protected endIteration(): void {
    this.frame.unwind(this.depth);
    if (this.scope?.ops.length === this.opsSeen || !this.scope!.isTracing) return;
    this.opsSeen = this.scope!.ops.length;
    if (++this.unrolled <= MAX_UNROLLED_ITERATIONS) return;
    const summary = `a loop over plain values unrolls past ${MAX_UNROLLED_ITERATIONS} iterations`;
    const help = "write for (const i of jrange(n)), which stays a loop in the compiled program";
    throw new KetraceError("unroll-limit", summary, { location: this.location, help });
  }

  protected stage(subject: LoopBounds | MutablePlace, except?: StagedVariable): StagedLoop {
    const places = this.assigned.flatMap((variable) => (variable === except ? [] : variable.places.slice(-1)));
    return (this.staged = new StagedLoop(this.frame, subject, places, this.location));
  }

  /** Starts another trace of the body, or emits the loop and returns false. */
  protected retrace(staged: StagedLoop): boolean {
    if (staged.isComplete) {
      staged.finish();
      return false;
    }
    try {
      staged.open();
    } catch (error) {
      this.fail(error);
    }
    return true;
  }
}

const COMPARISONS = { "<": lt, "<=": le, ">": gt, ">=": ge };
type Ordering = keyof typeof COMPARISONS;

/** The head of `for (let i = …; i < bound; i += step)`, whose body leaves `i` alone. */
interface LoopCounter {
  readonly index: StagedVariable;
  readonly start: unknown;
  readonly bounds: LoopBounds;
  /** The variables that the bound and the step read. */
  readonly inputs: readonly StagedVariable[];
}

/** `while`, `do` and `for`. */
export class WhileDriver extends LoopDriver {
  private readonly proceeds = new Flag(true, this.scope);
  private counter: LoopCounter | undefined;
  /** Whether every test so far was plainly true, so that only an exit ends the loop. */
  private isEndless = true;

  /** Takes the test for the next iteration. */
  test(value: unknown): this {
    const holds = truth(value, this.location);
    this.isEndless &&= holds === true;
    write(this.proceeds, holds);
    return this;
  }

  /** Takes the first test of a counting loop. With a traced test it becomes a `for` op where that means the same. */
  count(index: StagedVariable, sign: Ordering, bound: number, step: number, inputs: StagedVariable[]): this {
    const start = index.get() as number;
    this.test(COMPARISONS[sign](start, bound, this.location));
    const numeric = scalarTypeOf(start) === "number" && scalarTypeOf(bound) === "number" && Number.isSafeInteger(step);
    if (!isTraced(this.proceeds.value) || !numeric || Math.sign(step) !== (sign[0] === "<" ? 1 : -1)) return this;
    withLocation(this.location, () => {
      if (!isIntegral(classicalOperand(start))) return;
      const stop =
        sign === "<=" ? math.add(math.floor(bound), 1) : sign === ">=" ? math.sub(math.ceil(bound), 1) : bound;
      this.counter = { index, start, bounds: { start, stop, step }, inputs };
    });
    return this;
  }

  next(): boolean {
    this.endIteration();
    const proceeds = this.proceeds.value;
    if (this.staged === undefined && !isTraced(proceeds)) {
      this.proceeds.value = false;
      return proceeds;
    }
    if (this.counter !== undefined && this.movesItsBounds(this.counter)) {
      this.counter.index.set(this.counter.start);
      this.counter = this.staged = undefined;
    }
    const { counter } = this;
    const staged = this.staged ?? this.stage(counter?.bounds ?? this.proceeds, counter?.index);
    if (!this.retrace(staged)) {
      if (this.isEndless) write(this.frame.running, false);
      return false;
    }
    if (counter === undefined) write(this.proceeds, false);
    else counter.index.set(staged.index);
    return true;
  }

  /** Whether the update and the test are to be evaluated after the body. */
  continues(): boolean {
    return this.counter === undefined && this.frame.proceed(this.location);
  }

  private movesItsBounds({ inputs }: LoopCounter): boolean {
    const read = new Set(inputs.flatMap(({ places }) => places));
    return [...(this.staged?.carries ?? [])].some(
      ([place, { growsAs, initial }]) =>
        place.kind === "field" || growsAs !== undefined || wholeOf(initial) !== undefined || read.has(place),
    );
  }
}

/**
 * `for…of`. A `jrange`, or qubits of a run-time size, become a loop in the IR. Anything else is unrolled, until an
 * iterator's `done` is traced. The rest is then a `while` loop, which carries the next item.
 */
export class ForOfDriver extends LoopDriver {
  private item: unknown;
  private iterator: Iterator<unknown> | undefined;
  private range: StagedRange<unknown> | undefined;
  /** Whether the array that the loop goes over has since changed its length on some paths. */
  private isResized = (): boolean => false;
  /** Whether the iterator is not that of an array. Only then can it run code, or be used again. */
  private isObservable = false;
  private isInBody = false;
  private mayHaveLeft = false;
  private readonly sources = new ItemSources();
  /** Set once `done` is traced. */
  private carried: { readonly proceeds: Flag<boolean>; readonly item: MutablePlace } | undefined;

  over(iterable: Iterable<unknown>): this {
    const whole = wholeOf(iterable);
    if (whole !== undefined) {
      const pushes = pushesTo(iterable);
      this.isResized = () => pushesTo(iterable) !== pushes;
      const elementAt = (index: number): unknown => applyOperator("element", wholeOf(iterable), index);
      return this.over(new ElementRange(iterable, elementAt));
    }
    if (Array.isArray(iterable) && isTraced(iterable.length)) {
      return this.over(new StagedRange(0, iterable.length, 1, (index) => item(iterable as never, index)));
    }
    if (Array.isArray(iterable)) this.isResized = () => wholeOf(iterable) !== undefined;
    if (typeof iterable?.[Symbol.iterator] !== "function") throw new TypeError(`${typeof iterable} is not iterable`);
    withLocation(this.location, () => {
      const start = iterable[Symbol.iterator];
      const iterator = start.call(iterable);
      this.range = rangeOf(iterator);
      if (this.range !== undefined) return void rangeOperands(this.range.start, this.range.stop, this.range.step);
      this.iterator = iterator;
      this.isObservable = start !== Array.prototype[Symbol.iterator];
      if (!this.isObservable) return;
      this.sources.recording(() => noteOpened(iterator, start));
      touchIterator(iterator, iterable, undefined);
    });
    return this;
  }

  next(): boolean {
    const { iterator } = this;
    if (this.isInBody && this.isObservable) this.failing(() => this.afterBody(iterator!));
    this.endIteration();
    if (this.isResized()) throw resizedWhileRead(this.location);
    const { range } = this;
    if (range !== undefined) {
      if (this.retrace(this.staged ?? this.stage(range))) return true;
      if (range instanceof ElementRange)
        withLocation(this.location, () => range.ensureExhausted(this.frame.running.value));
      return false;
    }
    this.isInBody = iterator !== undefined && this.carried === undefined && this.unroll(iterator);
    if (this.isInBody) return true;
    this.endIteration();
    if (this.carried === undefined) return false;
    const { proceeds } = this.carried;
    if (!this.retrace(this.staged ?? this.stage(proceeds))) return false;
    write(proceeds, false);
    return (this.isInBody = true);
  }

  /** Takes the next item on the paths that are still in the loop. Returns whether there certainly is one. */
  private unroll(iterator: Iterator<unknown>): boolean {
    if (!this.frame.proceed(this.location)) {
      if (!isRewritten(iterator)) iterator.return?.();
      return false;
    }
    let hasItem = false;
    this.failing(() => (hasItem = this.advance(iterator)));
    if (hasItem && this.mayHaveLeft) this.sources.abandon(this.location);
    return hasItem;
  }

  private advance(iterator: Iterator<unknown>): boolean {
    if (!this.isObservable) {
      const step = iterator.next();
      this.item = step.value;
      return !step.done;
    }
    const { location, scope } = this;
    const { done, result } = this.sources.recording(() => stepOf(iterator, location, () => iterator.next()));
    if (!isTraced(done) && done) return false;
    if (!isTraced(done) && this.carried === undefined) {
      this.item = result.value;
      return true;
    }
    if (!isRewritten(iterator)) {
      throw new KetraceError("not-rewritten", "an iterator that was not rewritten has a traced done", {
        location,
        help: "run it with the loader (node --import ketrace/register), or write the loop with qWhileLoop",
      });
    }
    if (this.carried === undefined) {
      this.item = UNSET;
      const [get, set] = [(): unknown => this.item, (item: unknown): void => void (this.item = item)];
      const item = { name: "the loop's item", kind: "variable", declaredIn: scope, get, set } as const;
      this.carried = { proceeds: new Flag(false, scope), item };
    }
    write(this.carried.proceeds, not(done, location));
    write(this.carried.item, result.value, location);
    return false;
  }

  /** Closes the iterator on the paths that have just left the loop. The iteration's region is still open. */
  private afterBody(iterator: Iterator<unknown>): void {
    const { frame, location } = this;
    const running = frame.running.value;
    if (isRewritten(iterator)) {
      const close = (): void => {
        withLocation(location, () => iterator.return!());
        noteCleanup(iterator, false, location);
      };
      if (iterator.return) choose(running, () => {}, close, location);
      if (this.carried !== undefined && frame.proceed(location)) this.advance(iterator);
    } else if (isTraced(running)) {
      this.mayHaveLeft = true;
      if (!isBuiltIn(iterator) && this.sources.cleanups.delete(iterator)) warnOfUnclosed(location);
      this.sources.requireNoCleanup(location);
    }
  }

  /** Runs code of the iterator. If that throws, the iterator is not closed. */
  private failing(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      super.fail(error);
    }
  }

  /** Returns the item of this iteration. */
  take(): unknown {
    const { range, staged } = this;
    return range === undefined ? this.item : withLocation(this.location, () => range.item(staged!.index));
  }

  override fail(error: unknown): void {
    this.isInBody = false;
    try {
      super.fail(error);
    } catch (unhandled) {
      try {
        this.iterator?.return?.();
      } catch {
        // As in for…of, the body's error wins over the iterator's.
      }
      throw unhandled;
    }
  }
}

function warnOfUnclosed(location: Location | undefined): void {
  const summary = "an iterator that was not rewritten is not closed on the paths that leave this loop by a traced test";
  warn("unseen-write", summary, { location, help: "list its items first, as in [...items]" });
}

export function loop(frame: CallFrame, assigned: readonly StagedVariable[], location?: Location): WhileDriver {
  return new WhileDriver(frame, assigned, location);
}

export function iteration(frame: CallFrame, assigned: readonly StagedVariable[], location?: Location): ForOfDriver {
  return new ForOfDriver(frame, assigned, location);
}

/** The subject of `for…in`. */
export function* keysIn(subject: object, location?: Location): Generator<string> {
  if (wholeOf(subject) !== undefined) withLocation(location, runTimeLength);
  if (isTraced(subject)) return;
  checkKeyOrder(subject, location);
  for (const key in subject) yield key;
}
