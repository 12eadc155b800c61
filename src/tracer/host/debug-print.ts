import { emit } from "../core/emit.js";
import { isTracing } from "../core/scope.js";
import { isTraced } from "../core/traced.js";
import { isQuantumValue } from "../flattening/leaves.js";
import { made } from "../heap/places.js";
import { plainArguments } from "./plain-arguments.js";

/** Prints as `console.log` does, each time that the running program gets here. Outside a trace it prints at once. */
export function debugPrint(...values: unknown[]): void {
  // oxlint-disable-next-line no-console
  if (!isTracing()) return console.log(...values);
  const { operands, template, rebuild } = plainArguments("debugPrint", values, (all) => snapshot(all, new Map()));
  emit("print", operands, rebuild === undefined ? { format: template } : { format: template, rebuild });
}

const CUSTOM_INSPECTION = Symbol.for("nodejs.util.inspect.custom");

/** Copies what `console.log` would show of a value, class instances included, so that later changes do not show. */
function snapshot(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null || isTraced(value) || isQuantumValue(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const copyOf = (part: unknown): unknown => snapshot(part, copies);
  const register = <Copy>(copy: Copy): Copy => (copies.set(value, made(copy)), copy);
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Date.prototype) return new Date(value as Date);
  if (prototype === Map.prototype) {
    const map = register(new Map());
    for (const [key, entry] of value as Map<unknown, unknown>) map.set(copyOf(key), copyOf(entry));
    return map;
  }
  if (prototype === Set.prototype) {
    const set = register(new Set());
    for (const entry of value as Set<unknown>) set.add(copyOf(entry));
    return set;
  }
  // A copy would lack the internal slots of a built-in object, and the private fields that an inspector may read.
  const isOrdinary = Object.prototype.toString.call(value) === "[object Object]" && !(CUSTOM_INSPECTION in value);
  if (!isOrdinary && !Array.isArray(value)) return value;
  const copy = register(Array.isArray(value) ? [] : (Object.create(prototype) as object));
  for (const [key, field] of Object.entries(Object.getOwnPropertyDescriptors(value)))
    Object.defineProperty(copy, key, "value" in field ? { ...field, value: copyOf(field.value) } : field);
  return copy;
}
