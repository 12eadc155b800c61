import { describe } from "../../../support/arguments.js";
import { KetraceError } from "../../../support/errors.js";
import { withLocation, type Location } from "../../../support/location.js";
import { choose, distribute } from "../../control/branch.js";
import { escaping } from "../../control/throws.js";
import { emit } from "../../core/emit.js";
import { applyOperator, ensure, math } from "../../core/math.js";
import {
  arrayTypeOf,
  classicalOperand,
  isTraced,
  requireScalar,
  runTimeLength,
  scalarTypeOf,
  tracedArray,
} from "../../core/traced.js";
import { isQuantumValue } from "../../flattening/leaves.js";
import { unionOf } from "../../heap/compounds.js";
import { arrayOperand, isEmpty, namesLength, readElements, wholeOf, writeElements } from "../../heap/growing-arrays.js";
import { field, opened } from "../../heap/outer-state.js";
import { descriptorOf } from "../../heap/snapshots.js";
import { choiceOf, markView, type Choice } from "../../heap/stand-ins.js";
import { holdsScalars, target, touchContents, type Members } from "./mutation.js";

// Reads and writes of `subject[key]` where the key, or the length of the subject, may be traced.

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
export function has(key: PropertyKey, subject: object, location?: Location): boolean {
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
function asIndex(key: PropertyKey): PropertyKey {
  return typeof key === "string" && /^\d+$/.test(key) ? Number(key) : key;
}

function writeMember(subject: Members, key: PropertyKey, value: unknown): void {
  slot(subject, asIndex(key)).value = value;
}

type Entries = readonly (readonly [unknown, unknown])[];

/** The value that a table has for a traced key. A key that it lacks fails when the program runs. */
export function lookUp(entries: Entries, key: unknown): unknown {
  return pick(choiceAt(entries, key));
}

/** The key of a record that a traced number or boolean names. */
function keysAt(record: unknown, key: unknown): Choice | undefined {
  const names = scalarEntries(record).map(([name]) => [name, name] as const);
  return names.length === 0 ? undefined : choiceAt(names, key);
}

function choiceAt(entries: Entries, key: unknown): Choice {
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
  return { position, options: fitting.map(([, value]) => value) };
}

/** The fields of a record whose names spell numbers or booleans. */
function scalarEntries(subject: unknown): Entries {
  if (Object(subject) !== subject || Object.getPrototypeOf(subject) !== Object.prototype) return [];
  return Object.entries(subject as object).flatMap(([name, value]): Entries => {
    const key = name === "true" || (name === "false" ? false : Number(name));
    return String(key) === name ? [[key, value]] : [];
  });
}

export function append(array: unknown[], element: unknown): void {
  applyInPlace(array, "append", element);
}

/** `subject[key]`. A traced index that is out of range fails when the program runs. */
export function item(subject: Members, key: PropertyKey, location?: Location): unknown {
  if (!isIndexAtRunTime(subject, key)) {
    // Converting an object to a key twice would run its code twice.
    if (Object(key) === key) opened(subject);
    else field(subject, key);
    return namesLength(key) ? lengthOf(subject as never) : subject[key];
  }
  opened(subject);
  const keys = unionOf(key);
  if (keys !== undefined) return withLocation(location, () => distribute(keys, (one) => item(subject, one, location)));
  const choice = choiceOf(subject);
  if (choice?.options.every((option) => ArrayBuffer.isView(option) || holdsScalars(option))) {
    return withLocation(location, () => distribute(choice, (option) => item(option, key)));
  }
  const elements = ArrayBuffer.isView(subject)
    ? Array.from(subject as unknown as number[])
    : (wholeOf(subject) ?? subject);
  return withLocation(location, () => {
    if (arrayTypeOf(elements) !== undefined) return applyOperator("element", elements, key);
    const entries = Array.isArray(elements) ? [] : scalarEntries(subject);
    if (entries.length > 0) return lookUp(entries, key);
    if (!Array.isArray(elements) || elements.length === 0) {
      throw notIndexable(subject, location, "index an array that is not empty; take a qubit with at(i)");
    }
    const options = [...(elements as unknown[])];
    const position = math.toNumber(key as number);
    // This op only checks that the index is in range.
    applyOperator("element", [...options.keys()], position);
    return pick({ position, options });
  });
}

/** `subject[key]` as the target of an assignment, evaluated once. */
class Slot {
  constructor(
    private readonly subject: Members,
    private readonly key: PropertyKey,
    private readonly location: Location | undefined,
  ) {}

  get value(): unknown {
    return item(this.subject, this.key, this.location);
  }

  set value(value: unknown) {
    const { subject, key, location } = this;
    const choice = choiceOf(subject);
    if (choice !== undefined) {
      withLocation(location, () => distribute(choice, (option) => writeMember(option, key, value)));
      return;
    }
    if (!isIndexAtRunTime(subject, key)) {
      target(subject, key, location)[key] = value;
      return;
    }
    const keys = unionOf(key) ?? withLocation(location, () => keysAt(subject, key));
    if (keys !== undefined) {
      withLocation(location, () => distribute(keys, (one) => void (slot(subject, one, location).value = value)));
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

export function slot(subject: Members, key: PropertyKey, location?: Location): Slot {
  return new Slot(subject, key, location);
}

// `rows[i]` at a traced `i` is a view and not a copy, so `rows[i][j] = x` changes the row, and `gates[i](q)` is a call.

/** Whether a value is an object that cannot be a result of a branch as it is. */
function needsView(value: unknown): value is object {
  return typeof value === "object" && value !== null && !isTraced(value) && !isQuantumValue(value);
}

/** The chosen option. The position must be in range. */
function pick(choice: Choice): unknown {
  const { position, options } = choice;
  if (options.every((option) => Object.is(option, options[0]))) return options[0];
  if (arrayTypeOf(options) !== undefined) return applyOperator("element", options, position);
  if (options.every((option) => typeof option === "function")) {
    return markView(function (this: unknown, ...args: unknown[]): unknown {
      return distribute(choice, (option) => Reflect.apply(option, this, args));
    }, choice);
  }
  const isUniform = options.every((option) => needsView(option) && Array.isArray(option) === Array.isArray(options[0]));
  return isUniform ? viewOf(choice) : distribute(choice, (option) => option);
}

/** Whether reading a member runs no code and cannot fail, so that it may be done on every path. */
function isInert(subject: object, key: PropertyKey): boolean {
  if (wholeOf(subject) !== undefined) return namesLength(key) || key in Array.prototype;
  return descriptorOf(subject, key)?.get === undefined;
}

export function viewOf(choice: Choice): object {
  const options = choice.options as object[];
  const isArray = options.every(Array.isArray);
  const refuse = (): never => {
    throw new KetraceError("traced-index", "the shape of this object depends on a traced index", {
      help: "give the elements the same class and fields, or read the fields one by one",
    });
  };
  const agreed = <Answer>(ask: (option: object) => Answer, spell: (answer: Answer) => unknown = (same) => same) => {
    const [first, ...others] = options.map((option) =>
      wholeOf(option) === undefined ? ask(Object(option)) : refuse(),
    );
    return others.every((other) => spell(other) === spell(first)) ? first : refuse();
  };
  const get = (_: object, key: PropertyKey): unknown => {
    const read = (option: object): unknown => item(option as Members, asIndex(key));
    return options.every((option) => isInert(option, key))
      ? pick({ position: choice.position, options: options.map(read) })
      : distribute(choice, read);
  };
  const view = new Proxy(isArray ? [] : {}, {
    get,
    set(_, key, value) {
      distribute(choice, (option) => writeMember(option, key, value));
      return true;
    },
    has: (_, key) => agreed((option) => key in option),
    ownKeys: () => agreed(Reflect.ownKeys, (keys) => keys.map(String).toSorted().join()),
    getPrototypeOf: () => agreed(Reflect.getPrototypeOf),
    getOwnPropertyDescriptor(target, key) {
      if (isArray && key === "length") return Reflect.getOwnPropertyDescriptor(target, key);
      if (!agreed((option) => Object.hasOwn(option, key))) return undefined;
      const enumerable = Object.prototype.propertyIsEnumerable.call(options[0], key);
      return { get: () => get(target, key), enumerable, configurable: true };
    },
    defineProperty: refuse,
    deleteProperty: refuse,
  });
  return markView(view, choice);
}
