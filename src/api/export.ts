import { NUMBER_BITS } from "../ir/checks.js";
import { isQuantumType, type Datum } from "../ir/values.js";
import { exportProgram, type ExportOptions } from "../runtime/export.js";
import { invalidArgument } from "../support/arguments.js";
import { isTraced } from "../tracer/core/traced.js";
import { flattenCall, type Flat } from "../tracer/flattening/flatten.js";
import { isQuantumLeaf, knownOf, leafOperand } from "../tracer/flattening/leaves.js";
import { emitCall, traceFunction, type TracedFunction } from "../tracer/functions/traced-function.js";
import { measure, measureBigInt } from "../tracer/quantum/measure.js";
import { mapTree } from "../tracer/readout/outcomes.js";
import { Qubit, Qubits } from "../tracer/variables/qubits.js";
import { Register } from "../tracer/variables/register.js";

/** Measures the qubits that a program returns, unless it also takes qubits: then it is a block of gates. */
export function exportTraced(traced: TracedFunction, call: Flat, options: ExportOptions): string {
  const inputs = call.leaves.map((leaf): Datum => {
    const known = knownOf(leaf);
    if (known !== undefined) return known;
    throw invalidArgument("an argument of an export", "a plain value", leafOperand(leaf).type);
  });
  const { name, body } = traced.routine;
  if (call.leaves.some(isQuantumLeaf) || !body.yields.some(({ type }) => isQuantumType(type)))
    return exportProgram(traced.routine, inputs, options);
  const measuring = (): unknown => mapTree(emitCall(traced, call), measurePart);
  return exportProgram(traceFunction("program", name, measuring, flattenCall(undefined, [], [])).routine, [], options);
}

function measurePart(part: unknown): unknown {
  if (part instanceof Qubit) return measure(part);
  if (!(part instanceof Register || part instanceof Qubits)) return part;
  return !isTraced(part.size) && part.size > NUMBER_BITS ? measureBigInt(part) : measure(part as Qubits);
}
