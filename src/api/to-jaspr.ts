import { verify } from "../ir/authoring/checked.js";
import { deepFreeze } from "../ir/authoring/freeze.js";
import type { Program } from "../ir/program.js";
import { isClassicalType, isQuantumType, sameTypes, typesOf } from "../ir/values.js";
import { KetraceError } from "../support/errors.js";
import { describeKey, flatten, flattenCall, type Flat } from "../tracer/flattening/flatten.js";
import { leafType } from "../tracer/flattening/leaves.js";
import { createJaspr, signatureMismatch, type Jaspr } from "./jaspr.js";

/**
 * Verifies a program and makes it callable. It takes an argument for each parameter, or a variable for the parameters
 * that it was traced into. It returns nothing, its one result, or an array of them.
 */
export function toJaspr<Args extends unknown[] = unknown[], Result = unknown>(program: Program): Jaspr<Args, Result> {
  verify(program);
  const { parameters, yields } = deepFreeze(program).body;
  const types = typesOf(parameters);
  if (![...parameters, ...yields].every(({ type }) => isClassicalType(type) || isQuantumType(type))) {
    throw new KetraceError("invalid-ir", `${program.name} takes or yields a tape, which no caller can hold`, {
      help: "make it a routine that the program calls",
    });
  }
  const outputs: Flat = {
    ...flatten(undefined, "values"),
    leaves: yields.map(() => 0),
    hasClassical: yields.some(({ type }) => isClassicalType(type)),
    rebuild: (leaves) => [leaves.length > 1 ? leaves : leaves[0], []],
  };
  return createJaspr({ routine: program, captures: [], outputs, reshaped: [], deleted: [], guards: [] }, (args) => {
    const call = flattenCall(undefined, args, []);
    if (args.length <= types.length && sameTypes(call.leaves.map(leafType), types)) return call;
    throw signatureMismatch(
      `this program takes (${types.join(", ")}), and is called with ${describeKey(call)}`,
      "pass one argument of each of those types",
    );
  });
}
