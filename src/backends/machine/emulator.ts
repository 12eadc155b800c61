import { regionPrints } from "../../ir/effects.js";
import { GATES } from "../../ir/gates.js";
import type { Routine } from "../../ir/program.js";
import { isQuantumType, type Datum, type Type } from "../../ir/values.js";
import { regionsOf, someOp } from "../../ir/walk.js";
import { KetraceError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import type { BasisPermutation } from "../simulator/core/simulator.js";
import type { Compiled, Executor, Machine } from "./machine.js";
import { stagedMeaningOf, type StagedMeaning } from "./meaning.js";
import type { Handle } from "./qubit-table.js";

/** Whether a routine may put a basis state into superposition at any point. */
const spreads: (routine: Routine) => boolean = memoize(({ body }: Routine) =>
  someOp(body, (op) =>
    op.name === "gate"
      ? GATES[op.attributes.gate].shape === "general"
      : op.name === "call" && spreads(op.attributes.callee),
  ),
);

/** Permutation gates take 32 basis states at once, so on many of them they overtake their meaning. Other gates never do. */
const MAX_EVALUATIONS = { permuting: 2 ** 18, spreading: 2 ** 24 };

const GLOBAL_PHASE = new BoundGate("gphase");

/** Applies the declared meaning of a routine in place of its gates. */
export class Emulator implements BasisPermutation {
  readonly name: string;
  readonly maxEvaluations: number;
  private readonly meaning: StagedMeaning;
  private readonly types: readonly Type[];
  /** The gates run if either form prints: the meaning would skip their prints, and repeat its own for each state. */
  private readonly prints: boolean;
  /** By quantum argument: its qubits in this call, and whether it is one qubit. */
  private readonly operands: (readonly Handle[])[] = [];
  private readonly singles: boolean[] = [];
  /** The inputs of the meaning's two parts. Those of the map are absent if the set-up has failed. */
  private readonly settings: Datum[] = [];
  private inputs: Datum[] | undefined;
  private map: Compiled | undefined;
  private machine: Machine | undefined;
  private isSetUp = false;

  constructor(
    routine: Routine,
    private readonly executor: Executor,
  ) {
    this.name = routine.name;
    this.prints = regionsOf(routine).some(regionPrints);
    this.meaning = stagedMeaningOf(routine);
    this.maxEvaluations = MAX_EVALUATIONS[spreads(routine) ? "spreading" : "permuting"];
    this.types = routine.body.parameters.map(({ type }) => type);
    for (const type of this.types.filter(isQuantumType)) {
      this.operands.push([]);
      this.singles.push(type === "qubit");
    }
  }

  /** Returns false, with nothing done, if the gates must run. */
  run(machine: Machine, args: readonly Datum[]): boolean {
    if (!machine.context.emulates || this.prints) return false;
    const { types, operands, settings } = this;
    let { isSetUp } = this;
    for (let index = 0, operand = 0, setting = 0; index < types.length; index++) {
      const type = types[index];
      let value = args[index];
      if (type === "qubits") {
        value = (operands[operand++] = value as readonly Handle[]).length;
      } else if (type === "qubit") {
        operands[operand++] = [value as Handle];
        continue;
      }
      isSetUp &&= Object.is(settings[setting], value);
      settings[setting++] = value;
    }
    if (!isSetUp) this.setUp(machine);
    if (this.inputs === undefined) return false;
    return this.runOnBits(machine, this.inputs) ?? this.runOnStates(machine);
  }

  evaluate(values: readonly bigint[], images: bigint[]): number | undefined {
    const { singles } = this;
    const inputs = this.inputs!;
    for (let index = 0; index < singles.length; index++) {
      inputs[index] = singles[index] ? values[index] === 1n : values[index];
    }
    const yields = this.yieldsOf(this.machine!, inputs);
    if (yields === undefined) return undefined;
    for (let index = 0; index < singles.length; index++) images[index] = integerOf(yields[index + 2]);
    return yields[1] as number;
  }

  /** As `run`, or undefined unless the qubits are distinct classical bits. */
  private runOnBits(machine: Machine, inputs: Datum[]): boolean | undefined {
    const { operands, singles } = this;
    const { length } = operands;
    const search = machine.beginSearch();
    for (let index = 0; index < length; index++) {
      const value = machine.readBits(operands[index], search);
      if (value === undefined) return undefined;
      inputs[index] = singles[index] ? value === 1n : value;
    }
    const yields = this.yieldsOf(machine, inputs);
    if (yields === undefined) return false;
    for (let index = 0; index < length; index++) {
      if (yields[index + 2] !== inputs[index]) machine.writeBits(operands[index], integerOf(yields[index + 2]));
    }
    if (yields[1] !== 0) machine.apply(GLOBAL_PHASE.bind(yields[1] as number));
    return true;
  }

  private runOnStates(machine: Machine): boolean {
    this.machine = machine;
    try {
      return machine.permute(this.operands, this);
    } finally {
      this.machine = undefined;
    }
  }

  /** True, the phase and the image of each quantum argument, or undefined outside the domain. */
  private yieldsOf(machine: Machine, inputs: readonly Datum[]): Datum[] | undefined {
    try {
      const yields = this.map!(machine, inputs);
      return yields[0] && Number.isFinite(yields[1]) ? yields : undefined;
    } catch (error) {
      return outsideDomain(error);
    }
  }

  private setUp(machine: Machine): void {
    const { executor, meaning } = this;
    this.map ??= executor(meaning.map);
    this.isSetUp = false;
    try {
      const constants = machine.context.counter.uncounted(() => executor(meaning.setUp)(machine, this.settings));
      this.inputs = (this.singles as Datum[]).concat(constants);
    } catch (error) {
      this.inputs = outsideDomain(error);
    }
    this.isSetUp = true;
  }
}

function integerOf(image: Datum): bigint {
  return typeof image === "bigint" ? image : image ? 1n : 0n;
}

/** Outside its domain a meaning may divide by zero, or worse. If the routine fails too, its gates will say so. */
function outsideDomain(error: unknown): undefined {
  if (!(error instanceof KetraceError) || error.code === "timeout") throw error;
}
