import { NUMBER_BITS } from "../../ir/checks.js";
import type { Datum, ScalarType } from "../../ir/values.js";
import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { numberOf } from "../../support/words.js";
import { emit } from "../core/emit.js";
import { isTraced, traced } from "../core/traced.js";
import { flatten, reachableFrom } from "../flattening/flatten.js";
import { isQuantumLeaf, isQuantumValue, type Leaf } from "../flattening/leaves.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { Register, STATE } from "../variables/register.js";

/** The outcome of a sampled function: a variable becomes its label, a qubit a boolean, and a slice an integer. */
export type OutcomeOf<Result> =
  Result extends Register<infer Label>
    ? Label
    : Result extends Qubit
      ? boolean
      : Result extends Qubits
        ? number | bigint
        : // An array type is expanded on demand, which a recursive one such as `QasmValue` needs.
          Result extends readonly (infer Element)[]
          ? number extends Result["length"]
            ? OutcomeOf<Element>[]
            : { -readonly [Key in keyof Result]: OutcomeOf<Result[Key]> }
          : Result extends object
            ? { -readonly [Key in keyof Result]: OutcomeOf<Result[Key]> }
            : Result;

/** Replaces every leaf of a tree of arrays, plain objects and `Map`s. */
export function mapTree(tree: unknown, replace: (part: unknown) => unknown): unknown {
  if (Array.isArray(tree)) return tree.map((part) => mapTree(part, replace));
  if (typeof tree !== "object" || tree === null) return replace(tree);
  const prototype: unknown = Object.getPrototypeOf(tree);
  if (prototype === Map.prototype)
    return new Map(Array.from(tree as Map<unknown, unknown>, ([key, part]) => [key, mapTree(part, replace)]));
  if (prototype !== Object.prototype) return replace(tree);
  return Object.fromEntries(Object.entries(tree).map(([name, part]) => [name, mapTree(part, replace)]));
}

/** Qubits that have been measured. A variable rebuilt around them can decode the outcome, as it knows its size. */
class MeasuredQubits extends Qubits {
  outcome: number | bigint = 0;
}

/** A final measurement of all the qubits in a value, and the function that decodes its results into labels. */
export interface Readout {
  /** What the program must return. */
  readonly values: readonly Leaf[];
  readonly decode: (values: readonly Datum[]) => unknown;
}

/** Emits one measurement of every qubit in `result`. Labels are computed after the run, so `decoder` is plain code. */
export function emitReadout(result: unknown): Readout {
  const flat = flatten(result, "values");
  mapTree(flat.rebuild(flat.leaves), requireDecodable);
  const quantum = flat.leaves.filter(isQuantumLeaf);
  const typeOf = (leaf: Qubit | Qubits): ScalarType =>
    leaf instanceof Qubit ? "boolean" : isTraced(leaf.size) || leaf.size > NUMBER_BITS ? "bigint" : "number";
  const operands = quantum.map((leaf) => leaf.read());
  const measured = quantum.length === 0 ? [] : emit("measure", operands, { types: quantum.map(typeOf) });

  // The first values fix the shape of the result, and the rest are the integers of its lists of qubits.
  const integers: Leaf[] = [];
  let next = 0;
  const shape = flat.leaves.map((leaf): Leaf => {
    if (!isQuantumLeaf(leaf)) return leaf;
    const outcome = traced<Leaf>(measured[next++]);
    if (leaf instanceof Qubit) return outcome;
    integers.push(outcome);
    return leaf.size;
  });

  // Successive outcomes mostly share a shape, so the rebuilt variables are kept.
  let last: { values: readonly Datum[]; lists: MeasuredQubits[]; view: unknown } | undefined;
  const decode = (values: readonly Datum[]): unknown => {
    if (last === undefined || !startAlike(values, last.values, shape.length)) {
      const leaves = flat.leaves.map((leaf, index) =>
        leaf instanceof Qubits ? new MeasuredQubits(undefined, values[index] as number) : (values[index] as Leaf),
      );
      last = { values, lists: leaves.filter((leaf) => leaf instanceof MeasuredQubits), view: flat.rebuild(leaves) };
    }
    for (let index = 0; index < last.lists.length; index++) {
      const list = last.lists[index];
      const integer = values[shape.length + index] as number | bigint;
      list.outcome = typeof integer === "number" || list.size > NUMBER_BITS ? integer : numberOf(integer);
    }
    return mapTree(last.view, labelOf);
  };
  return { values: [...shape, ...integers], decode };
}

function startAlike(left: readonly Datum[], right: readonly Datum[], count: number): boolean {
  for (let index = 0; index < count; index++) if (!Object.is(left[index], right[index])) return false;
  return true;
}

function isRunTime(part: unknown): boolean {
  return isTraced(part) || isQuantumValue(part);
}

/** Only arrays, plain objects and maps are rebuilt for each outcome, so no other object may hold run-time values. */
function requireDecodable(part: unknown): void {
  if (isRunTime(part) || !reachableFrom(part).some(isRunTime)) return;
  const summary = `${describe(part)} that holds traced values or qubits cannot be an outcome`;
  throw new KetraceError("escaped-tracer", summary, { help: "return its fields, in an array or a plain object" });
}

function labelOf(part: unknown): unknown {
  if (part instanceof Register) return part.decoder((part[STATE].qubits as MeasuredQubits).outcome);
  return part instanceof MeasuredQubits ? part.outcome : part;
}
