import { leavesOfTemplate } from "../support/value-template.js";
import { GATES } from "./gates.js";
import { parseObservable } from "./observable.js";
import { OPS } from "./op-table.js";
import { OPERATORS } from "./operators.js";
import type { Attributes, HostFunction, Op, OpName } from "./program.js";
import { TYPES, type Type } from "./values.js";

type AttributeTest = (attribute: unknown) => boolean;

const isString: AttributeTest = (attribute) => typeof attribute === "string";
const isTypeList: AttributeTest = (attribute) =>
  Array.isArray(attribute) && attribute.every((type: Type) => TYPES.includes(type));
const keyOf =
  (table: object): AttributeTest =>
  (attribute) =>
    typeof attribute === "string" && Object.hasOwn(table, attribute);
const optional =
  (test: AttributeTest): AttributeTest =>
  (attribute) =>
    attribute === undefined || test(attribute);
const isFlag = optional((attribute) => typeof attribute === "boolean");

const isOptionalFunction = optional((attribute) => typeof attribute === "function");

const isArgumentList: AttributeTest = (attribute) =>
  typeof attribute === "string" && attribute.startsWith("[") && leavesOfTemplate(attribute) !== undefined;

type NameWithAttributes = { [Name in OpName]: keyof Attributes[Name] extends never ? never : Name }[OpName];

/** Attributes are checked at run time, because parsed text and user passes bypass the type checker. */
const SCHEMAS: { readonly [Name in NameWithAttributes]: Record<keyof Attributes[Name], AttributeTest> } = {
  math: { operator: keyOf(OPERATORS) },
  assert: { code: isString, message: isString, help: isString },
  host: {
    callee: (attribute) => {
      const { name, implementation } = (attribute ?? {}) as Partial<HostFunction>;
      return isString(name) && isOptionalFunction(implementation);
    },
    arguments: isArgumentList,
    result: (attribute) =>
      typeof attribute === "string" && (leavesOfTemplate(attribute)?.every(Number.isInteger) ?? false),
    types: isTypeList,
  },
  print: { format: isArgumentList, rebuild: isOptionalFunction },
  pop: { types: isTypeList },
  allocate: { name: isString },
  gate: { gate: keyOf(GATES) },
  measure: { types: isTypeList },
  call: {
    callee: (attribute) => typeof attribute === "object" && attribute !== null && "body" in attribute,
    inverse: isFlag,
  },
  rus: { maxTrials: optional((attribute) => Number.isSafeInteger(attribute) && (attribute as number) >= 1) },
  uncompute: { locals: isFlag, recompute: isFlag },
  sample: {
    statistic: (attribute) => attribute === "outcomes" || attribute === "mean",
    observable: optional((attribute) => typeof attribute === "string" && parseObservable(attribute) !== undefined),
  },
};

/** Whether the op's name is known, and it has its attributes and no others. */
export function attributesAreValid({ name, attributes }: Pick<Op, "name" | "attributes">): boolean {
  if (!Object.hasOwn(OPS, name)) return false;
  const schema: Record<string, AttributeTest> = SCHEMAS[name as NameWithAttributes] ?? {};
  const given = attributes as Record<string, unknown>;
  return (
    Object.keys(given).every((key) => Object.hasOwn(schema, key)) &&
    Object.entries(schema).every(([key, test]) => test(given[key]))
  );
}
