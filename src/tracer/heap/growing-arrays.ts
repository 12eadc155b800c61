import { elementType, type ArrayType, type Operand } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { StagedRange } from "../core/jrange.js";
import { ensure, math } from "../core/math.js";
import { findScope, type Scope } from "../core/scope.js";
import { arrayTypeOf, classicalOperand, isTraced, LazyValue, runTimeLength, Traced } from "../core/traced.js";
import { unionOf } from "./compounds.js";
import { outerWrite, UNSET, type MutablePlace } from "./places.js";
import { choiceOf } from "./stand-ins.js";

// An array whose length comes to depend on a traced value is still the same JavaScript object. Its only element is then
// a `Contents`, which rewritten code looks through, and which fails in any other code.

class Contents extends Traced {
  constructor(readonly whole: Traced) {
    super(elementType(whole.type as ArrayType), new LazyValue(runTimeLength));
  }
}

// A pattern reads members natively, so the rewrite has it ask for these keys first.

/** Only an array of run-time length has this key, which holds that length. */
export const LENGTH: unique symbol = Symbol("length");
/** Reading this key of such an array fails. It is enumerable, so a spread or a rest fails too. */
export const MEMBERS: unique symbol = Symbol("members");

export function namesLength(key: PropertyKey): boolean {
  return key === "length" || key === LENGTH;
}

/** The traced array behind an array of run-time length. */
export function wholeOf(array: unknown): (Traced & unknown[]) | undefined {
  const mayGrow = Array.isArray(array) && !choiceOf(array) && LENGTH in array;
  const whole = mayGrow && array[0] instanceof Contents ? array[0].whole : array;
  return isTraced(whole) && whole.type.endsWith("[]") ? (whole as Traced & unknown[]) : undefined;
}

export function readElements(array: unknown[]): unknown[] {
  return wholeOf(array) ?? [...array];
}

export function writeElements(array: unknown[], elements: readonly unknown[]): void {
  if (wholeOf(array) !== undefined)
    for (const key of [Symbol.iterator, LENGTH, MEMBERS]) Reflect.deleteProperty(array, key);
  array.length = 0;
  if (!isTraced(elements)) return elements.forEach((element) => array.push(element));
  array.push(new Contents(elements));
  Object.defineProperties(array, {
    [Symbol.iterator]: { value: runTimeLength, configurable: true },
    [LENGTH]: { get: () => elements.length, configurable: true },
    [MEMBERS]: { get: runTimeLength, enumerable: true, configurable: true },
  });
}

/** Whether two values of a place are arrays that can be merged only as arrays of run-time length. */
export function isResized({ kind }: MutablePlace, left: unknown, right: unknown): boolean {
  if (kind !== "elements" || left === UNSET || right === UNSET) return false;
  if (isTraced(left) || isTraced(right)) return isTraced(left) !== isTraced(right);
  return (left as unknown[]).length !== (right as unknown[]).length;
}

/** If a variable's values are arrays of scalars that only a run-time length can cover, the type that they share. */
export function growingTypeOf(values: readonly unknown[]): ArrayType | undefined {
  const options = values.flatMap((value) => unionOf(value)?.options ?? [value]);
  if (options.some(choiceOf)) return undefined;
  const arrays = options.map((option) => wholeOf(option) ?? option);
  const [type, ...others] = arrays.filter((array) => !isEmpty(array)).map(arrayTypeOf);
  if (type === undefined || others.some((other) => other !== type)) return undefined;
  const lengths = arrays.map((array) => (isTraced(array) ? undefined : (array as unknown[]).length));
  return new Set(lengths).size > 1 ? type : undefined;
}

/** The type that such arrays share. */
export function commonType(arrays: readonly unknown[], region: Scope, location: Location | undefined): ArrayType {
  const [type, ...others] = arrays.filter((array) => !isEmpty(array)).map(arrayTypeOf);
  if (type !== undefined && others.every((other) => other === type)) return type;
  const help = "only an array of numbers, of booleans or of bigints may have a run-time length";
  throw outerWrite("the length of this array would depend on a traced value", help, region, location);
}

export function isEmpty(array: unknown): boolean {
  return Array.isArray(array) && array.length === 0;
}

export function arrayOperand(array: unknown, type: ArrayType): Operand {
  return isEmpty(array) ? { type, constant: [] } : classicalOperand(wholeOf(array) ?? array);
}

const pushes = new WeakMap<object, number>();

/** How many calls of `push`, `pop` and the like on an array of run-time length have been traced. */
export function pushesTo(array: object): number {
  return pushes.get(array) ?? 0;
}

export function noteResize(array: object): void {
  pushes.set(array, pushesTo(array) + 1);
}

export function resizedWhileRead(location?: Location): KetraceError {
  const summary = "a loop over an array makes that array's length depend on a traced value";
  return new KetraceError("run-time-length", summary, {
    location,
    help: "write for (let i = 0; i < array.length; i++)",
  });
}

/** The indices that an array of run-time length has when a loop over it starts. */
export class ElementRange<Item> extends StagedRange<Item> {
  private readonly initial: unknown;

  constructor(
    private readonly array: unknown,
    item: (index: number) => Item,
  ) {
    super(0, wholeOf(array)!.length, 1, item);
    this.initial = wholeOf(array);
  }

  /**
   * Call it after the loop. An iterator would have gone on to the elements that the body added, or stopped at those that
   * it removed. Whether `array[i] = x` adds one is known only at run time, so that is when such a path fails.
   */
  ensureExhausted(ranToEnd: boolean): void {
    const whole = wholeOf(this.array)!;
    if (whole === this.initial) return;
    const { code, summary: message, help } = resizedWhileRead();
    ensure(math.or(math.not(ranToEnd), math.eq(whole.length, this.stop)), { code, message, help });
  }
}

function repeatingScope(): Scope | undefined {
  return findScope(({ kind }) => kind === "loop" || kind === "function");
}

/** What `keys`, `values` and `entries` return for an array of run-time length. One loop may consume it. */
export class ElementIterator<Item> implements Iterable<Item> {
  private readonly origin = repeatingScope();
  private isConsumed = false;
  readonly next = runTimeLength;

  constructor(
    private readonly array: unknown,
    private readonly item: (index: number) => Item,
  ) {}

  [Symbol.iterator](): Iterator<Item> {
    if (this.isConsumed || repeatingScope() !== this.origin) {
      const summary = "an iterator over an array of run-time length may be consumed more than once";
      throw new KetraceError("run-time-length", summary, { help: "call keys, values or entries again for each loop" });
    }
    this.isConsumed = true;
    return new ElementRange(this.array, this.item)[Symbol.iterator]();
  }
}

/** A view of an array for a built-in that reads it step by step, and that would miss its change to a run-time length. */
export function whileFixed<Subject extends object>(array: Subject): Subject {
  return new Proxy(array, {
    get(_, key) {
      if (wholeOf(array) !== undefined) throw resizedWhileRead();
      return Reflect.get(array, key);
    },
  });
}
