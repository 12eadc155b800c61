import { KetraceError } from "../../support/errors.js";
import { emit } from "../core/emit.js";
import { Scope } from "../core/scope.js";
import { classicalOperand, isTraced, requireScalar, scalarTypeOf, traced, tracedArray } from "../core/traced.js";
import { isQuantumLeaf, leafOperand, type Leaf } from "../flattening/leaves.js";
import { measure } from "../quantum/measure.js";
import type { Qubit } from "../variables/qubits.js";
import { Register } from "../variables/register.js";
import { mapTree } from "./outcomes.js";

/** Inside a trace an outcome must be a classical value, and so a label must be one too. */
function measureOutcome(part: unknown): unknown {
  const isMeasured = isQuantumLeaf(part) || (part instanceof Register && part.labelIsMeasuredValue);
  const value = isMeasured ? measure(part as Qubit) : part;
  if (scalarTypeOf(value) !== undefined) return value;
  const summary = "inside a trace, a sampled function's outcomes must be numbers, booleans or bigints";
  throw new KetraceError("not-numeric", summary, {
    help: "return a QuantumFloat, a QuantumBool, or the result of measure",
  });
}

/** Emits a `sample` op, and returns the array of its outcomes or their mean. */
export function emitSample(statistic: "outcomes" | "mean", shots: number | undefined, body: () => unknown): unknown {
  if (shots !== undefined) requireScalar("the number of shots", shots, "number");
  const operands = shots === undefined ? [] : [classicalOperand(shots)];
  const scope = new Scope("sample");
  const scalars: Leaf[] = [];
  let shape: unknown;
  const region = scope.within(() => {
    shape = mapTree(body(), (part) => scalars.push(measureOutcome(part) as Leaf) - 1);
    return scalars.map(leafOperand);
  });
  const results = emit("sample", operands, { statistic }, [region], scope.location);
  if (statistic === "mean") return mapTree(shape, (index) => traced(results[index as number]));

  const columns = results.map((result) => tracedArray(result, isTraced(shots) ? undefined : shots));
  if (typeof shape === "number") return columns[0];
  if (isTraced(shots)) {
    throw new KetraceError("run-time-length", "with a run-time number of shots, each outcome must be a single value", {
      help: "return one value from the sampled function, or make the number of shots static",
    });
  }
  return Array.from({ length: shots! }, (_, shot) => mapTree(shape, (index) => columns[index as number][shot]));
}
