import { indexOutOfRange } from "../../ir/checks.js";
import { invalidArgument, requireFunction } from "../../support/arguments.js";
import { distribute } from "../control/branch.js";
import { qForiLoop } from "../control/control-flow.js";
import { statement } from "../core/emit.js";
import { ensure, isInteger, math } from "../core/math.js";
import { callChecked } from "../core/rewrite-check.js";
import { isCertain } from "../core/scope.js";
import { scalarTypeOf } from "../core/traced.js";
import { applyTraced } from "../functions/traced-function.js";
import { toQubits, type QubitsLike } from "../variables/register.js";
import { control } from "./environments.js";

type SwitchCase = (...operands: unknown[]) => unknown;

/** Calls the branch at a classical index with the operands. An index out of range is an error. */
export function qSwitch<Operands extends unknown[], Result>(
  index: number | boolean,
  branches: readonly ((...operands: Operands) => Result)[],
  ...operands: Operands
): Result;
/**
 * Applies branch i to the part of the state in which the index qubits hold the integer i, and does nothing where there
 * is no such branch. A single function may serve as all branches: it receives i, and inside a trace it is traced once.
 */
export function qSwitch<Operands extends unknown[]>(
  index: QubitsLike,
  branches: readonly ((...operands: Operands) => unknown)[] | ((index: number, ...operands: Operands) => unknown),
  ...operands: Operands
): void;
export function qSwitch(
  index: number | boolean | QubitsLike,
  branches: readonly SwitchCase[] | ((index: number, ...operands: unknown[]) => unknown),
  ...operands: unknown[]
): unknown {
  if (scalarTypeOf(index) !== undefined) return classicalSwitch(index as number, branches as SwitchCase[], operands);
  return statement(() => {
    const qubits = toQubits(index as QubitsLike, "the index of qSwitch");
    const count = math.pow(2, qubits.size);
    const applyAt = (ctrlState: number, branch: () => unknown): void => void control(qubits, branch, { ctrlState });
    if (typeof branches === "function")
      return qForiLoop(0, count, (at) => applyAt(at, () => applyTraced(branches, undefined, [at, ...operands])));

    requireBranches(branches, "an array of functions, or one function");
    const message = `an index of {0} qubits cannot choose among ${branches.length} branches`;
    ensure(math.le(branches.length, count), { code: "size-mismatch", message, help: "use a wider index" }, qubits.size);
    branches.forEach((branch, at) => applyAt(at, () => callChecked(branch, ...operands)));
  });
}

function requireBranches(branches: readonly SwitchCase[], expected: string): void {
  if (!Array.isArray(branches) || branches.length === 0)
    throw invalidArgument("the branches of qSwitch", expected, branches);
  for (const branch of branches) requireFunction("a branch of qSwitch", branch);
}

function classicalSwitch(index: number | boolean, branches: readonly SwitchCase[], operands: unknown[]): unknown {
  requireBranches(branches, "an array of functions");
  const { length } = branches;
  const position = math.toNumber(index);
  const inRange = math.and(isInteger(position), math.and(math.ge(position, 0), math.lt(position, length)));
  if (inRange === false && isCertain()) throw indexOutOfRange(position, length, "branches");
  const message = `index {0} is out of range for ${length} branches`;
  ensure(inRange, { code: "index-out-of-range", message, help: `use an integer from 0 to ${length - 1}` }, position);

  return distribute({ position, options: branches }, (branch: SwitchCase) => callChecked(branch, ...operands), true);
}
