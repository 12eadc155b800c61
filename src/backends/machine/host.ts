// What the `host` and `print` ops do, for every back end that evaluates them.

import type { Attributes } from "../../ir/program.js";
import { elementType, isArrayType, type Datum, type Type } from "../../ir/values.js";
import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import { fillTemplate, type ValueTemplate } from "../../support/value-template.js";
import { duringCallback } from "./callbacks.js";

type HostAttributes = Attributes["host"];

const templatesOf = memoize((call: HostAttributes) => ({
  inputs: JSON.parse(call.arguments) as ValueTemplate,
  output: JSON.parse(call.result) as ValueTemplate,
}));

/** The program's arrays are immutable and shared, so the user's code gets copies. */
function argumentsFrom(template: ValueTemplate, operands: readonly Datum[]): unknown[] {
  const copyAt = (slot: number): unknown => (Array.isArray(operands[slot]) ? [...operands[slot]] : operands[slot]);
  return fillTemplate(template, copyAt) as unknown[];
}

/** Calls a host function on the values of an op's operands, and returns those of its results. */
export function callHost(call: HostAttributes, operands: readonly Datum[]): Datum[] {
  const { name, implementation } = call.callee;
  if (implementation === undefined) {
    throw new KetraceError("unbound-host-function", `the host function ${name} is only a name in the IR's text`, {
      help: "pass the function to parse, in the option hostFunctions",
    });
  }
  const { inputs, output } = templatesOf(call);
  const args = argumentsFrom(inputs, operands) as never[];
  let result: unknown;
  try {
    result = duringCallback("host function", () => implementation(...args));
  } catch (cause) {
    if (cause instanceof KetraceError && cause.code === "run-in-host-call") throw cause;
    throw failure(name, cause);
  }
  const results: Datum[] = [];
  readResult(call, output, result, "", results);
  return results;
}

function failure(name: string, cause: unknown): KetraceError {
  const isOurs = cause instanceof KetraceError;
  const thrown = isOurs ? cause.summary : cause instanceof Error ? `${cause.name}: ${cause.message}` : describe(cause);
  return new KetraceError("host-call-failed", `the host function ${name} threw: ${thrown.split("\n")[0]}`, {
    help:
      isOurs && /tracer/.test(cause.code)
        ? "pass it each traced value as an argument; it cannot read one from the code around it"
        : "the error's cause is what it threw",
    cause,
  });
}

/** Checks the part of a result that lies at `path`, and stores its values in their slots. */
function readResult(
  call: HostAttributes,
  template: ValueTemplate,
  part: unknown,
  path: string,
  results: Datum[],
): void {
  if (typeof template === "number") {
    results[template] = readSlot(call, call.types[template], part, path);
  } else if (Array.isArray(template)) {
    if (!Array.isArray(part) || part.length !== template.length)
      throw mismatch(call, part, path, `an array of ${template.length}`);
    template.forEach((inner: ValueTemplate, at) => readResult(call, inner, part[at], `${path}[${at}]`, results));
  } else {
    const fields = Object.entries(template!);
    const isRecord = typeof part === "object" && part !== null && !Array.isArray(part);
    // The program would read a field that the example lacks as undefined.
    if (!isRecord || Object.keys(part).some((key) => !Object.hasOwn(template as object, key)))
      throw mismatch(call, part, path, `an object with only { ${fields.map(([key]) => key).join(", ")} }`);
    for (const [key, inner] of fields)
      readResult(call, inner, (part as Record<string, unknown>)[key], `${path}.${key}`, results);
  }
}

function readSlot(call: HostAttributes, type: Type, part: unknown, path: string): Datum {
  if (!isArrayType(type)) {
    if (typeof part !== type) throw mismatch(call, part, path, `a ${type}`);
    return part as Datum;
  }
  if (!Array.isArray(part)) throw mismatch(call, part, path, `an array of ${elementType(type)}s`);
  return Array.from(part, (element, at) => readSlot(call, elementType(type), element, `${path}[${at}]`)) as Datum;
}

function mismatch({ callee }: HostAttributes, part: unknown, path: string, expected: string): KetraceError {
  const returned = `${describe(part)}${path === "" ? "" : ` as result${path}`}`;
  return new KetraceError("host-result", `the host function ${callee.name} returned ${returned}, not ${expected}`, {
    help:
      part instanceof Promise
        ? "a run cannot wait, so the function must not be async"
        : "give hostCall an example of the result, as in { returns: [false, false] }, or convert the result",
  });
}

const formatOf = memoize(({ format }: Attributes["print"]) => JSON.parse(format) as ValueTemplate);

/** Prints the values of an op's operands. */
export function printValues(print: Attributes["print"], operands: readonly Datum[]): void {
  const values = print.rebuild?.(operands) ?? argumentsFrom(formatOf(print), operands);
  // oxlint-disable-next-line no-console
  console.log(...values);
}
