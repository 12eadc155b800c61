import { elementType, type ArrayType, type Operand } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import type { Scope } from "../core/scope.js";
import { arrayTypeOf, classicalOperand, isTraced, LazyValue, runTimeLength, Traced } from "../core/traced.js";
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
  const whole = Array.isArray(array) && !choiceOf(array) && array[0] instanceof Contents ? array[0].whole : array;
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
  return isEmpty(array) ? { type, constant: [] } : classicalOperand(array);
}

const pushes = new WeakMap<object, number>();

/** How many calls of `push` on an array of run-time length have been traced. */
export function pushesTo(array: object): number {
  return pushes.get(array) ?? 0;
}

export function notePush(array: object): void {
  pushes.set(array, pushesTo(array) + 1);
}

export function resizedWhileRead(location?: Location): KetraceError {
  const summary = "a loop over an array makes that array's length depend on a traced value";
  return new KetraceError("run-time-length", summary, {
    location,
    help: "write for (let i = 0; i < array.length; i++)",
  });
}
