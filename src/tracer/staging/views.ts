import { KetraceError } from "../../support/errors.js";
import { distribute } from "../control/branch.js";
import { applyOperator } from "../core/math.js";
import { arrayTypeOf, isTraced } from "../core/traced.js";
import { namesLength, wholeOf } from "../heap/growing-arrays.js";
import { markView, type Choice } from "../heap/stand-ins.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { Register } from "../variables/register.js";

// `rows[i]` at a traced `i` is a view and not a copy, so `rows[i][j] = x` changes the row, and `gates[i](q)` is a call.

/** How staged code reads and writes a member. */
export interface MemberAccess {
  read(subject: never, key: PropertyKey): unknown;
  write(subject: never, key: PropertyKey, value: unknown): void;
}

/** Whether a value is an object that cannot be a result of a branch as it is. */
function needsView(value: unknown): value is object {
  if (typeof value !== "object" || value === null || isTraced(value)) return false;
  return !(value instanceof Register || value instanceof Qubit || value instanceof Qubits);
}

/** The chosen option. The position must be in range. */
export function pick(choice: Choice, access: MemberAccess): unknown {
  const { position, options } = choice;
  if (options.every((option) => Object.is(option, options[0]))) return options[0];
  if (arrayTypeOf(options) !== undefined) return applyOperator("element", options, position);
  if (options.every((option) => typeof option === "function")) {
    return markView(function (this: unknown, ...args: unknown[]): unknown {
      return distribute(choice, (option) => Reflect.apply(option, this, args));
    }, choice);
  }
  const isUniform = options.every((option) => needsView(option) && Array.isArray(option) === Array.isArray(options[0]));
  return isUniform ? markView(viewOf(choice, access), choice) : distribute(choice, (option) => option);
}

/** Whether reading a member runs no code and cannot fail, so that it may be done on every path. */
function isInert(subject: object | null, key: PropertyKey): boolean {
  if (subject === null) return true;
  if (wholeOf(subject) !== undefined) return namesLength(key) || key in Array.prototype;
  const own = Object.getOwnPropertyDescriptor(subject, key);
  return own === undefined ? isInert(Object.getPrototypeOf(subject) as object | null, key) : own.get === undefined;
}

function viewOf(choice: Choice, access: MemberAccess): object {
  const options = choice.options as object[];
  const isArray = Array.isArray(options[0]);
  const refuse = (): never => {
    throw new KetraceError("traced-index", "the shape of this object depends on a traced index", {
      help: "give the elements the same class and fields, or read the fields one by one",
    });
  };
  const agreed = <Answer>(ask: (option: object) => Answer, spell: (answer: Answer) => unknown = (same) => same) => {
    const [first, ...others] = options.map((option) => (wholeOf(option) === undefined ? ask(option) : refuse()));
    return others.every((other) => spell(other) === spell(first)) ? first : refuse();
  };
  const get = (_: object, key: PropertyKey): unknown => {
    const read = (option: object): unknown => access.read(option as never, key);
    return options.every((option) => isInert(option, key))
      ? pick({ position: choice.position, options: options.map(read) }, access)
      : distribute(choice, read);
  };
  return new Proxy(isArray ? [] : {}, {
    get,
    set(_, key, value) {
      distribute(choice, (option) => access.write(option, key, value));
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
}
