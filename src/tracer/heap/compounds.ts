// Traced values that no one IR value can hold. To code that does not know them they are tracers that cannot be read.

import type { ClassicalType } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import { holdsTracer, isTraced, LazyValue, Traced } from "../core/traced.js";
import type { Choice } from "./stand-ins.js";

/** A string, as the values that it is made of. With a separator, it is the `join` of an array of them. */
export interface TextParts {
  readonly parts: readonly unknown[];
  readonly separator: string | undefined;
}

const unions = new WeakMap<object, Choice>();
const texts = new WeakMap<object, TextParts>();

/** For a value that is one of finitely many of different types or identities, the options and the traced position. */
export function unionOf(value: unknown): Choice | undefined {
  return typeof value === "object" ? unions.get(value as object) : undefined;
}

/** For a string that is made of traced values, those. */
export function textOf(value: unknown): TextParts | undefined {
  return texts.get(value as object);
}

export function refuseUnion(): never {
  throw new KetraceError(
    "traced-union",
    "this value is one of several that a traced test chose, and cannot be used so",
    {
      help: "test which one it is, and use that one; compare it with !== null in place of ?.",
    },
  );
}

export function refuseText(): never {
  throw new KetraceError("tracer-conversion", "a string that is made of traced values is read while tracing", {
    help: "such a string can only be extended and returned; compute with the values themselves, or list them in staticArgs",
  });
}

function unreadable(type: string, refuse: () => never): object {
  const get = (target: Traced, key: string | symbol): unknown => {
    if (key === Symbol.toPrimitive) return refuse;
    return key in target || (typeof key === "symbol" && key !== Symbol.iterator) ? Reflect.get(target, key) : refuse();
  };
  const tracer = new Traced(type as ClassicalType, new LazyValue(refuse));
  return new Proxy(tracer, { get, set: refuse, has: refuse, ownKeys: refuse, deleteProperty: refuse });
}

/** A tracer has fields of these names itself, so a pattern that read one through a union would get the tracer's. */
export function hasFieldOfTracer(value: unknown): boolean {
  return (
    Object(value) === value &&
    !isTraced(value) &&
    ["type", "source", "origin"].some((name) => name in (value as object))
  );
}

/** Returns the option itself if the position is plain. */
export function createUnion(choice: Choice): unknown {
  if (!isTraced(choice.position)) return choice.options[choice.position];
  const union = unreadable("union", refuseUnion);
  unions.set(union, choice);
  return union;
}

/** Returns a plain string if no part is traced. */
export function createText(parts: readonly unknown[], separator?: string): string {
  if (!holdsTracer(parts)) return separator === undefined ? parts.map(String).join("") : parts.join(separator);
  const text = unreadable("string", refuseText);
  texts.set(text, { parts, separator });
  return text as unknown as string;
}
