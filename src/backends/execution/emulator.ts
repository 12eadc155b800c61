import { GATES } from "../../ir/gates.js";
import type { Routine } from "../../ir/program.js";
import { isQuantumType, type Datum, type Type } from "../../ir/values.js";
import { forEachOp } from "../../ir/walk.js";
import { KetraceError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import { BoundGate } from "../simulator/bound-gate.js";
import type { BasisMap } from "../simulator/simulator.js";
import type { Compiled, Executor } from "./executor.js";
import type { Machine, RunContext } from "./machine.js";
import { stagedMeaningOf, type StagedMeaning } from "./meaning.js";
import type { Handle } from "./qubit-table.js";

/** Whether a routine may make a superposition of a basis state on its way. */
const spreads: (routine: Routine) => boolean = memoize(({ body }: Routine) => {
  let found = false;
  forEachOp(body, (op) => {
    found ||=
      op.name === "gate"
        ? GATES[op.attributes.gate].shape === "general"
        : op.name === "call" && spreads(op.attributes.callee);
  });
  return found;
});

/** Permutation gates take 32 basis states at once, so on many of them they overtake their meaning. Other gates never do. */
const MAX_EVALUATIONS = { permuting: 2 ** 18, spreading: 2 ** 24 };

const GLOBAL_PHASE = new BoundGate("gphase");

/** Applies the declared meaning of a routine in place of its gates. */
export class Emulator implements BasisMap {
  readonly name: string;
  readonly maxEvaluations: number;
  private readonly meaning: StagedMeaning;
  private readonly types: readonly Type[];
  /** By quantum argument: its qubits in this call, their value and its image if they are bits, and whether it is one qubit. */
  private readonly operands: (readonly Handle[])[] = [];
  private readonly values: bigint[] = [];
  private readonly images: bigint[] = [];
  private readonly singles: boolean[] = [];
  /** The inputs of the meaning's two parts. Those of the map are absent if the set-up has failed. */
  private readonly settings: Datum[] = [];
  private inputs: Datum[] | undefined;
  private map: Compiled | undefined;
  private machine: Machine | undefined;
  private context: RunContext | undefined;

  constructor(
    routine: Routine,
    private readonly executor: Executor,
  ) {
    this.name = routine.name;
    this.meaning = stagedMeaningOf(routine);
    this.maxEvaluations = MAX_EVALUATIONS[spreads(routine) ? "spreading" : "permuting"];
    this.types = routine.body.parameters.map(({ type }) => type);
    for (const type of this.types.filter(isQuantumType)) {
      this.operands.push([]);
      this.values.push(0n);
      this.images.push(0n);
      this.singles.push(type === "qubit");
    }
  }

  /** Gives false, with nothing done, if the gates must run. */
  run(machine: Machine, args: readonly Datum[]): boolean {
    if (!machine.context.emulates) return false;
    const { types, operands, settings } = this;
    // The set-up counts as work, which must not depend on earlier runs.
    let isSetUp = this.context === machine.context;
    for (let index = 0, operand = 0, setting = 0; index < types.length; index++) {
      const type = types[index];
      if (type === "qubit") {
        operands[operand++] = [args[index] as Handle];
        continue;
      }
      if (type === "qubits") operands[operand++] = args[index] as readonly Handle[];
      const value = type === "qubits" ? (args[index] as readonly Handle[]).length : args[index];
      isSetUp &&= Object.is(settings[setting], value);
      settings[setting++] = value;
    }
    if (!isSetUp) this.setUp(machine);
    if (this.inputs === undefined) return false;
    this.machine = machine;
    try {
      return this.runOnBits(machine) ?? machine.permute(operands, this);
    } finally {
      this.machine = undefined;
    }
  }

  evaluate(values: readonly bigint[], images: bigint[]): number | undefined {
    const { singles } = this;
    const inputs = this.inputs!;
    for (let index = 0; index < singles.length; index++) {
      inputs[index] = singles[index] ? values[index] === 1n : values[index];
    }
    let yields: Datum[];
    try {
      yields = this.map!(this.machine!, inputs);
    } catch (error) {
      return outsideDomain(error);
    }
    if (!yields[0] || !Number.isFinite(yields[1])) return undefined;
    for (let index = 0; index < singles.length; index++) {
      images[index] = singles[index] ? (yields[index + 2] ? 1n : 0n) : (yields[index + 2] as bigint);
    }
    return yields[1] as number;
  }

  /** As `run`, or undefined unless the qubits are distinct classical bits. */
  private runOnBits(machine: Machine): boolean | undefined {
    const { operands, values, images } = this;
    const search = machine.beginSearch();
    for (let index = 0; index < operands.length; index++) {
      const value = machine.readBits(operands[index], search);
      if (value === undefined) return undefined;
      values[index] = value;
    }
    const phase = this.evaluate(values, images);
    if (phase === undefined) return false;
    for (let index = 0; index < operands.length; index++) {
      if (images[index] !== values[index]) machine.writeBits(operands[index], images[index]);
    }
    if (phase !== 0) machine.apply(GLOBAL_PHASE.bind(phase));
    return true;
  }

  private setUp(machine: Machine): void {
    const { executor, meaning } = this;
    this.map ??= executor(meaning.map);
    this.context = undefined;
    try {
      this.inputs = (this.singles as Datum[]).concat(executor(meaning.setUp)(machine, this.settings));
    } catch (error) {
      this.inputs = outsideDomain(error);
    }
    this.context = machine.context;
  }
}

/** Outside its domain a meaning may divide by zero, or worse. If the routine fails too, its gates will say so. */
function outsideDomain(error: unknown): undefined {
  if (!(error instanceof KetraceError) || error.code === "timeout") throw error;
}
