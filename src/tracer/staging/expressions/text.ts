// Conversions to primitives, and strings that are made of traced values.

import { withLocation, type Location } from "../../../support/location.js";
import { recordsReads } from "../../core/rewrite-check.js";
import { isTracing } from "../../core/scope.js";
import { isTraced, scalarTypeOf } from "../../core/traced.js";
import { createText, textOf, unionOf } from "../../heap/compounds.js";
import { readElements, wholeOf } from "../../heap/growing-arrays.js";
import { opened } from "../../heap/outer-state.js";
import { made } from "../../heap/places.js";
import { withEachOption } from "./unions.js";

/** Up to this many strings stay a union, which can be compared and used as a key. More become one text. */
const MAX_COMBINATIONS = 16;

const isPrimitive = (value: unknown): boolean => Object(value) !== value || isTraced(value);

/** JavaScript's ToPrimitive, except that a tracer, although it is an object, counts as a primitive. */
export function toPrimitive(value: unknown, hint: "default" | "number" | "string"): unknown {
  if (isPrimitive(value)) return wholeOf(value) === undefined ? value : String(value);
  const subject = value as Record<PropertyKey, unknown>;
  const exotic = subject[Symbol.toPrimitive] ?? undefined;
  const names = hint === "string" ? ["toString", "valueOf"] : ["valueOf", "toString"];
  for (const name of exotic === undefined ? names : [Symbol.toPrimitive]) {
    const method = exotic ?? subject[name];
    if (typeof method === "function" && method !== Object.prototype.valueOf && !recordsReads(method)) opened(value);
    const result: unknown = typeof method === "function" ? method.apply(value, exotic ? [hint] : []) : value;
    if (isPrimitive(result)) return result;
  }
  throw new TypeError("Cannot convert object to primitive value");
}

/** Whether a primitive is a string on every path. */
export function isText(value: unknown): boolean {
  return typeof value === "string" || textOf(value) !== undefined || (unionOf(value)?.options.every(isText) ?? false);
}

function combinationsOf(part: unknown): number {
  const options = unionOf(part)?.options ?? [part];
  return options.some(isTraced) ? Infinity : options.length;
}

/** Joins primitives. An object among the options of a union must be converted now, so that union is taken apart. */
export function concatenate(parts: readonly unknown[], separator?: string): string {
  if (!isTracing() || !parts.some(isTraced))
    return separator === undefined ? parts.map((part) => `${part as string}`).join("") : parts.join(separator);
  const isFew = parts.reduce((count: number, part) => count * combinationsOf(part), 1) <= MAX_COMBINATIONS;
  if (!isFew && parts.every((part) => unionOf(part)?.options.every(isPrimitive) ?? true))
    return createText(made([...parts]), separator);
  return withEachOption(parts, (chosen) =>
    concatenate(
      chosen.map((part) => toPrimitive(part, "string")),
      separator,
    ),
  );
}

/** The value of `${…}` in a template. It is converted before the next one is evaluated. */
export function span(value: unknown, location?: Location): unknown {
  return withLocation(location, () => toPrimitive(value, "string"));
}

export function template(parts: readonly unknown[], location?: Location): string {
  return withLocation(location, () => concatenate(parts));
}

/** `array.join(separator)`, for an array of fixed or run-time length that holds traced values. */
export function join(array: unknown[], separator: unknown = ","): string {
  const between = `${separator as string}`;
  if (wholeOf(array) !== undefined) return createText(readElements(array), between);
  return concatenate(
    Array.from(array, (part) => (scalarTypeOf(part) ? part : toPrimitive(part, "string"))),
    between,
  );
}
