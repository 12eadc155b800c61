import * as ketrace from "ketrace";
import { forEachOp, routinesOf } from "../../src/ir/walk.js";
import { Distribution, OutcomeWeights } from "../../src/runtime/results/distribution.js";
import { exploreProgram, finalState } from "../../src/runtime/run/run.js";
import { measureProgram, runProgram } from "./programs.js";

/** The IR of a generated program, which yields its register and its last value. */
export const traceState = (program) =>
  ketrace.makeJaspr((size, start) => runProgram(ketrace, program, size, start))(0, 0).ir;

export const traceMeasured = (program) =>
  ketrace.makeJaspr((size, start) => measureProgram(ketrace, program, size, start))(0, 0).ir;

export const stateOf = (ir, { size, start }, options = {}) => finalState(ir, [size, start], options);

export function distributionOf(ir, { size, start }, options = {}, shots?: number) {
  const weights = new OutcomeWeights();
  return new Distribution(
    weights,
    exploreProgram(ir, [size, start], shots, options, (results, weight) => weights.add(results, weight)),
  );
}

/** The host functions of a generated program, which all have one name, under the keys that its text gives them. */
export function hostFunctionsOf(ir) {
  const callees = new Set();
  for (const { body } of routinesOf(ir))
    forEachOp(body, (op) => op.name === "host" && callees.add(op.attributes.callee));
  return Object.fromEntries(
    [...callees].map(({ name, implementation }, at) => [at ? `${name}#${at}` : name, implementation]),
  );
}
