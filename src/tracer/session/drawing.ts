import { drawCircuit, type DrawOptions } from "../../backends/draw/index.js";
import { createRegion } from "../../ir/builder.js";
import type { Op } from "../../ir/program.js";
import { createValue, type Value } from "../../ir/values.js";
import { inputsOf } from "../../ir/walk.js";
import { mapOps, mapRegions } from "../../passes/core/pass.js";
import { createEvaluator, isSymbolic } from "../../runtime/session/symbols.js";
import { TEXT } from "../../runtime/statevector/notation.js";
import { Numerals, writeSum } from "../../runtime/statevector/numerals.js";
import { symbolicAlgebra, SymbolicForm } from "../../runtime/statevector/symbolic-form.js";
import type { Scope } from "../core/scope.js";
import { isTraced } from "../core/traced.js";
import { tracedReferences } from "../core/usage.js";
import { knownOf } from "../flattening/leaves.js";
import { Qubit, Qubits } from "../variables/qubits.js";

/** Up to this size, the wires of a reshaped variable are labelled one by one. */
const MAX_RELABELLED = 64;

/** A variable may have been renamed or reshaped since its allocation was recorded. */
function withCurrentNames(op: Op): Op {
  if (op.name !== "allocate") return mapRegions(op, (region) => mapOps(region, withCurrentNames));
  const qubits = tracedReferences.get(op.results[0]);
  if (!(qubits instanceof Qubits) || qubits.owner === undefined) return op;
  if (qubits.owner.positionOf === undefined || isTraced(qubits.size) || qubits.size > MAX_RELABELLED)
    return { ...op, attributes: { name: qubits.owner.name } };
  // As inputs of the picture, its qubits get the labels that they have now.
  const operands = [...qubits].map((qubit) => {
    const value = createValue("qubit");
    tracedReferences.set(value, qubit);
    return value;
  });
  return { ...op, name: "join", operands, attributes: {} };
}

/** Draws ops that may read values from outside: the variables of an enclosing block, and symbols. */
export function drawOps(ops: readonly Op[], options: DrawOptions): string {
  const numerals = new Numerals(TEXT, 5);
  const evaluate = createEvaluator(symbolicAlgebra(numerals, new Map()));
  const nameOf = (value: Value): string | undefined => {
    const source = tracedReferences.get(value);
    if (source !== undefined) return source instanceof Qubit ? String(source) : (source as Qubits).owner?.name;
    const form = isSymbolic(value) ? evaluate(value) : undefined;
    return form instanceof SymbolicForm ? writeSum(form.terms(numerals)) : form?.toString();
  };
  const named = ops.map(withCurrentNames);
  const parameters = inputsOf(named, []);
  const inputs = parameters.map((value) => {
    const source = tracedReferences.get(value);
    return source instanceof Qubits ? knownOf(source) : undefined;
  });
  const body = createRegion(parameters, named, []);
  return drawCircuit({ name: "the session", body }, { ...options, inputs, names: parameters.map(nameOf) });
}

/** Returns the ops of an open scope, preceded by the ops of enclosing scopes that select the qubits that it uses. */
export function opsOfBlock(block: Scope): Op[] {
  let ops = [...block.ops];
  const needed = new Set<Value>(inputsOf(ops, []));
  for (let scope = block.parent; scope !== undefined; scope = scope.parent) {
    const picks = scope.ops.toReversed().filter((op) => {
      if (!["qubit", "slice", "join"].includes(op.name) || !needed.has(op.results[0])) return false;
      for (const value of inputsOf([op], [])) needed.add(value);
      return true;
    });
    ops = picks.reverse().concat(ops);
  }
  return ops;
}
