import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { withLocation, type Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { choose, distribute } from "../control/branch.js";
import { escaping } from "../control/throws.js";
import { applyOperator, ensure, math } from "../core/math.js";
import { currentScope, emit, isTracing, type Scope } from "../core/scope.js";
import {
  arrayTypeOf,
  classicalOperand,
  isTraced,
  requireScalar,
  runTimeLength,
  scalarTypeOf,
  tracedArray,
} from "../core/traced.js";
import { aliasingRegion } from "../flattening/merge.js";
import { arrayOperand, isEmpty, namesLength, readElements, wholeOf, writeElements } from "../heap/growing-arrays.js";
import {
  allocatedIn,
  moveToCurrentScope,
  outerWrite,
  regionCrossed,
  touch,
  type MutablePlace,
} from "../heap/places.js";
import { choiceOf } from "../heap/stand-ins.js";
import { pick, type MemberAccess } from "./views.js";

type Key = string | number | symbol;
type Members = Record<Key, unknown>;

const places = new WeakMap<object, Map<Key, MutablePlace>>();
const ELEMENTS = Symbol("elements");

function placeOf(subject: object, key: Key, create: () => Omit<MutablePlace, "declaredIn">): MutablePlace {
  const known = getOrCreate(places, subject, () => new Map<Key, MutablePlace>());
  return getOrCreate(known, key, () => ({ ...create(), declaredIn: allocatedIn(subject) }));
}

/** Call it where the paths that have left cannot reach an object. The rest of its block may then change it freely. */
export function renew(subject: object): void {
  places.delete(subject);
  moveToCurrentScope(subject);
}

function nameOf(subject: unknown): string {
  return Array.isArray(subject) ? "an array" : isIterator(subject) ? "an iterator" : describe(subject);
}

function holdsScalars(subject: unknown): subject is unknown[] {
  return Array.isArray(subject) && (isEmpty(subject) || arrayTypeOf(wholeOf(subject) ?? subject) !== undefined);
}

/** The traced branch or loop that a change to an object crosses, if there is one. */
function regionOfChange(subject: unknown, location: Location | undefined): Scope | undefined {
  if (!isTracing() || Object(subject) !== subject) return undefined;
  const merged = aliasingRegion(subject as object);
  if (merged?.root === currentScope()!.root) {
    const summary = "an array or object is changed after a traced test chose between it and another";
    throw outerWrite(summary, "change a copy of it, such as [...array]", merged, location);
  }
  const scope = allocatedIn(subject as object);
  if (scope === currentScope()) return undefined;
  return regionCrossed(scope, nameOf(subject), location);
}

/** Call it before any change to an object other than an assignment to a field that it has. */
export function touchContents(subject: unknown, location: Location | undefined): void {
  const choice = choiceOf(subject);
  if (choice !== undefined) {
    throw new KetraceError("traced-index", "an object that a traced index chose cannot be changed in this way", {
      location,
      help: "assign its elements or its fields one by one",
    });
  }
  const region = regionOfChange(subject, location);
  if (region === undefined || (Array.isArray(subject) && isReadOnly(subject, "length"))) return;
  if (!holdsScalars(subject)) {
    throw outerWrite(
      `${nameOf(subject)} from outside a traced ${region.kind} is changed inside it`,
      "use variables, existing fields, or an array of numbers or booleans with no holes",
      region,
      location,
    );
  }
  const set = (elements: unknown): void => writeElements(subject, elements as unknown[]);
  touch(
    placeOf(subject, ELEMENTS, () => ({ name: "an array", kind: "elements", get: () => readElements(subject), set })),
    location,
  );
}

function hasSetter(subject: object | null, key: Key): boolean {
  if (subject === null) return false;
  const own = Object.getOwnPropertyDescriptor(subject, key);
  return own === undefined ? hasSetter(Object.getPrototypeOf(subject) as object, key) : own.set !== undefined;
}

/** A write to such a member fails by itself, and so would the attempt to take it back. */
function isReadOnly(subject: object, key: Key): boolean {
  const own = Object.getOwnPropertyDescriptor(subject, key);
  return own !== undefined && !own.writable;
}

/** Call it before `subject[key] = …`. A private field comes with its accessors. */
export function target(
  subject: Members,
  key: Key,
  location?: Location,
  get?: (subject: Members) => unknown,
  set?: (subject: Members, value: unknown) => void,
): Members {
  if (choiceOf(subject) !== undefined) return subject;
  if (wholeOf(subject) !== undefined) withLocation(location, runTimeLength);
  if (!isTracing() || Object(subject) !== subject || allocatedIn(subject) === currentScope()) {
    regionOfChange(subject, location);
    return subject;
  }
  if (get === undefined && (hasSetter(subject, key) || isReadOnly(subject, key))) return subject;
  if (Array.isArray(subject) || ArrayBuffer.isView(subject) || (get === undefined && !Object.hasOwn(subject, key))) {
    touchContents(subject, location);
  } else if (regionOfChange(subject, location) !== undefined) {
    const field = placeOf(subject, typeof key === "number" ? String(key) : key, () => ({
      name: `the field ${String(key)}`,
      kind: "field",
      get: () => (get ? get(subject) : subject[key]),
      set: (value) => (set ? set(subject, value) : (subject[key] = value)),
    }));
    touch(field, location);
  }
  return subject;
}

export function isIterator(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return /Generator|Iterator/.test((value as Record<symbol, string>)[Symbol.toStringTag] ?? "");
}

/** Call it before items are taken from an iterable. That changes it, if it is an iterator itself. */
export function consumed<Subject>(iterable: Subject, location?: Location): Subject {
  if (!Array.isArray(iterable) && isIterator(iterable)) touchContents(iterable, location);
  return iterable;
}

/** The subject of `delete`. */
export function shrinking<Subject>(subject: Subject, location?: Location): Subject {
  if (wholeOf(subject) !== undefined) withLocation(location, runTimeLength);
  touchContents(subject, location);
  return subject;
}

function notIndexable(subject: unknown, location: Location | undefined, help: string): KetraceError {
  return new KetraceError("traced-index", `${describe(subject)} cannot take a traced index here`, { location, help });
}

function isIndexAtRunTime(subject: unknown, key: unknown): boolean {
  return isTraced(key) || (typeof key === "number" && wholeOf(subject) !== undefined);
}

export function lengthOf(subject: { readonly length: unknown }): unknown {
  return (wholeOf(subject) ?? subject).length;
}

/** `key in subject`. */
export function has(key: Key, subject: object, location?: Location): boolean {
  return withLocation(location, () => (wholeOf(subject) === undefined ? key in subject : runTimeLength()));
}

/** `subject.at(index)`. */
export function itemAt(subject: ArrayLike<unknown>, index: number): unknown {
  const position = math.trunc(index);
  const fromEnd = math.add(position, lengthOf(subject) as number);
  return item(subject as never, math.select(math.lt(position, 0), fromEnd, position));
}

/** Replaces an array's elements by the result of an operator on them. */
function applyInPlace(array: unknown[], operator: "with" | "append", ...inputs: unknown[]): void {
  touchContents(array, undefined);
  const elements = readElements(array);
  const element = inputs.at(-1);
  const type = arrayTypeOf(elements) ?? arrayTypeOf([element]);
  if (type === undefined || type !== arrayTypeOf([element])) {
    const summary = `this ${type ?? "array"} cannot take ${scalarTypeOf(element) ?? describe(element)}`;
    const help = "an array with a traced index or length holds numbers, booleans or bigints, all of one type";
    throw escaping(new KetraceError("type-mismatch", summary, { help }));
  }
  const [changed] = emit("math", [arrayOperand(elements, type), ...inputs.map(classicalOperand)], { operator });
  const keepsLength = operator === "with" && Array.isArray(elements) && !isEmpty(elements);
  writeElements(array, tracedArray(changed, keepsLength ? elements.length : undefined));
}

/** A proxy is given every index as a string. */
function asIndex(key: Key): Key {
  return typeof key === "string" && /^\d+$/.test(key) ? Number(key) : key;
}

const ACCESS: MemberAccess = {
  read: (subject, key) => item(subject, asIndex(key)),
  write(subject, key, value) {
    slot(subject, asIndex(key)).value = value;
  },
};

/** The value that a table has for a traced key. A key that it lacks fails when the program runs. */
export function lookUp(entries: readonly (readonly [unknown, unknown])[], key: unknown): unknown {
  const fitting = entries.filter(([name]) => scalarTypeOf(name) === scalarTypeOf(key));
  if (fitting.length === 0) {
    throw new KetraceError("traced-index", `this table has no ${scalarTypeOf(key) ?? "array"} among its keys`, {
      help: "look it up by a value of the type that its keys have",
    });
  }
  const position = fitting.reduce<number>(
    (others, [name], index) => math.select(math.eq(name as number, key as number), index, others),
    -1,
  );
  const failure = { code: "index-out-of-range", message: "the table has no key {0}", help: "test for the key first" };
  ensure(math.ge(position, 0), failure, key as number);
  return pick({ position, options: fitting.map(([, value]) => value) }, ACCESS);
}

function numberedEntries(subject: unknown): [number, unknown][] {
  if (Object(subject) !== subject || Object.getPrototypeOf(subject) !== Object.prototype) return [];
  const names = Object.keys(subject as object).filter((name) => String(Number(name)) === name);
  return names.map((name) => [Number(name), (subject as Members)[name]]);
}

export function append(array: unknown[], element: unknown): void {
  applyInPlace(array, "append", element);
}

/** `subject[key]`. A traced index that is out of range fails when the program runs. */
export function item(subject: Members, key: Key, location?: Location): unknown {
  if (!isIndexAtRunTime(subject, key)) return namesLength(key) ? lengthOf(subject as never) : subject[key];
  const choice = choiceOf(subject);
  if (choice?.options.every((option) => ArrayBuffer.isView(option) || holdsScalars(option))) {
    return withLocation(location, () => distribute(choice, (option) => item(option, key)));
  }
  const elements = ArrayBuffer.isView(subject)
    ? Array.from(subject as unknown as number[])
    : (wholeOf(subject) ?? subject);
  return withLocation(location, () => {
    if (arrayTypeOf(elements) !== undefined) return applyOperator("element", elements, key);
    const entries = Array.isArray(elements) ? [] : numberedEntries(subject);
    if (entries.length > 0) return lookUp(entries, key);
    if (!Array.isArray(elements) || elements.length === 0) {
      throw notIndexable(subject, location, "index an array that is not empty; take a qubit with at(i)");
    }
    const options = [...(elements as unknown[])];
    const position = math.toNumber(key as number);
    // Read for its check of the range.
    applyOperator("element", [...options.keys()], position);
    return pick({ position, options }, ACCESS);
  });
}

/** `subject[key]` as the target of an assignment, evaluated once. */
class Slot {
  constructor(
    private readonly subject: Members,
    private readonly key: Key,
    private readonly location: Location | undefined,
  ) {}

  get value(): unknown {
    return item(this.subject, this.key, this.location);
  }

  set value(value: unknown) {
    const { subject, key, location } = this;
    const choice = choiceOf(subject);
    if (choice !== undefined) {
      withLocation(location, () => distribute(choice, (option) => ACCESS.write(option, key, value)));
      return;
    }
    if (!isIndexAtRunTime(subject, key)) {
      target(subject, key, location)[key] = value;
      return;
    }
    if (!holdsScalars(subject)) {
      throw notIndexable(subject, location, "assign into an array of numbers or booleans with no holes");
    }
    withLocation(location, () => {
      requireScalar("an index", key, "number");
      const mayGrow = isEmpty(subject) || wholeOf(subject) !== undefined;
      choose(
        mayGrow && math.eq(key as number, lengthOf(subject) as number),
        () => append(subject, value),
        () => applyInPlace(subject, "with", key, value),
      );
    });
  }
}

export function slot(subject: Members, key: Key, location?: Location): Slot {
  return new Slot(subject, key, location);
}
