import type { RegionCall, ResultVisitor } from "../../backends/branching/core/branch.js";
import type { Execution } from "../../backends/branching/execution.js";
import type { Machine } from "../../backends/machine/machine.js";
import type { Handles } from "../../backends/machine/qubit-table.js";
import { mayRead } from "../../backends/simulator/core/queries.js";
import { createRegion } from "../../ir/builder.js";
import type { Op } from "../../ir/program.js";
import { isConstant, type Datum, type Operand, type Value } from "../../ir/values.js";
import { inputsOf } from "../../ir/walk.js";
import { createRandom } from "../../support/random.js";
import { executableForm, lowered } from "../compile.js";
import type { RunOptions } from "../options.js";
import { createExecution } from "../run/setup.js";
import { isSymbolic, substitute, type Substitution } from "./symbols.js";

const NO_SYMBOLS: Substitution = new Map();

/** The pieces that some run has advanced through. A session replays them whenever it has dropped its state. */
export const finishedPieces: WeakSet<readonly Op[]> = new WeakSet();

/**
 * One shot that is given its program a piece at a time, as a session records it outside any trace. A piece prints the
 * first time that it runs, and neither in a replay nor when it is only explored.
 */
export class LiveRun {
  constructor(
    private readonly options: RunOptions = {},
    readonly execution: Execution = createExecution({ ...options, isQuiet: true }),
    readonly machine: Machine = execution.createMachine(),
    private readonly values = new Map<Value, Datum>(),
  ) {}

  /** The same ops and seeds always lead to the same state. After an error the run must be dropped. */
  advance(ops: readonly Op[], seed: number): void {
    const results = ops.flatMap((op) => op.results);
    const { region, inputs } = this.prepare(ops, results);
    this.execution.random = createRandom(seed);
    this.execution.isQuiet = finishedPieces.has(ops);
    const data = this.execution.runOn(this.machine, region, inputs);
    this.execution.isQuiet = true;
    finishedPieces.add(ops);
    results.forEach((result, index) => this.values.set(result, data[index]));
  }

  /**
   * Compiles ops that are to follow those that have run. The passes cannot tell apart the qubits that come from
   * earlier pieces, so only a piece that needs none is worth optimising.
   */
  prepare(ops: readonly Op[], yields: readonly Operand[], substitution: Substitution = NO_SYMBOLS): RegionCall {
    const parameters = inputsOf(ops, yields);
    const evaluate = substitute(substitution);
    const inputs = parameters.map((parameter) => (isSymbolic(parameter) ? evaluate(parameter) : this.read(parameter)));
    const program = { name: "session", body: createRegion(parameters, ops, yields) };
    const compiled = parameters.every(isSymbolic) ? executableForm(program, this.options) : lowered(program);
    return { region: compiled.body, inputs };
  }

  /** Visits the results of a piece with their probabilities, or their counts in `shots`, and keeps the state. */
  explore(call: RegionCall, shots: number | undefined, seed: number | undefined, visit: ResultVisitor): number {
    this.execution.random = createRandom(seed);
    return this.execution.explore({ ...call, start: () => this.machine.clone() }, shots, visit);
  }

  /** Whether resetting these qubits leaves the others in one state, whatever they would read. */
  resetIsCertain(operands: readonly Operand[]): boolean {
    const { simulator } = this.machine;
    const handles = operands.map((operand) => this.read(operand) as Handles);
    if (handles.flat().some((handle) => this.machine.statusOf(handle) === undefined)) return false;
    const slots = this.machine.slotsOf(handles);
    const isClassical = (slot: number): boolean => !mayRead(simulator, slot, 0) || !mayRead(simulator, slot, 1);
    return this.machine.entangledWith(slots).length === 0 || slots.every(isClassical);
  }

  readonly read = (operand: Operand): Datum =>
    isConstant(operand) ? operand.constant : (this.values.get(operand) as Datum);

  /** The run as it is now. It may be inspected, but must not advance: the two share their table of values. */
  snapshot(options: RunOptions = this.options): LiveRun {
    const execution = createExecution({ ...options, isQuiet: true });
    return new LiveRun(options, execution, this.machine.clone(execution), this.values);
  }

  dispose(): void {
    this.machine.simulator.dispose();
  }
}
