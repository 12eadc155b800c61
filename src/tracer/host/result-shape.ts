import type { ClassicalType, ScalarType } from "../../ir/values.js";
import { invalidArgument } from "../../support/arguments.js";
import type { ValueTemplate } from "../../support/value-template.js";
import { scalarTypeOf } from "../core/traced.js";
import { wholeOf } from "../heap/growing-arrays.js";

/** What a host function returns: a template, and the type of each of its slots. */
export interface ResultShape {
  readonly template: ValueTemplate;
  readonly types: readonly ClassicalType[];
}

const ELEMENT_TYPES = new Map<unknown, ScalarType>([
  [Number, "number"],
  [Boolean, "boolean"],
  [BigInt, "bigint"],
]);

/** The type of an example that stands for an array of any length. */
function openArrayTypeOf(example: unknown): ClassicalType | undefined {
  const whole = wholeOf(example);
  if (whole !== undefined || !Array.isArray(example) || example.length > 1) return whole?.type;
  const element = example.length === 0 ? "number" : ELEMENT_TYPES.get(example[0]);
  return element && `${element}[]`;
}

export function shapeOfExample(example: unknown): ResultShape {
  const types: ClassicalType[] = [];
  const visit = (part: unknown, ancestors: readonly unknown[]): ValueTemplate => {
    const type = scalarTypeOf(part) ?? openArrayTypeOf(part);
    if (type !== undefined) return types.push(type) - 1;
    const isRecord = typeof part === "object" && part !== null && Object.getPrototypeOf(part) === Object.prototype;
    if ((!isRecord && !Array.isArray(part)) || ancestors.includes(part)) {
      const expected = "a number, a boolean, a bigint, or a tree of arrays and plain objects of them";
      throw invalidArgument("each part of returns", expected, part);
    }
    const inner = (child: unknown): ValueTemplate => visit(child, [...ancestors, part]);
    if (Array.isArray(part)) return Array.from(part, inner);
    return Object.fromEntries(Object.entries(part).map(([key, field]) => [key, inner(field)]));
  };
  return { template: visit(example, []), types };
}
