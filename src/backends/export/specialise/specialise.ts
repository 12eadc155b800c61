import type { ExecutableName, Op, Program, Region } from "../../../ir/program.js";
import { isConstant, isQuantumType, type Datum, type Operand } from "../../../ir/values.js";
import { KetraceError, locateError } from "../../../support/errors.js";
import { pruned, type Circuit, type Dialect } from "../circuit/circuit.js";
import { unconverted, type Term } from "../circuit/terms.js";
import { OPEN_LENGTH } from "./merging.js";
import { fromDatum, presenceOf, type PartialValue } from "./partial-values.js";
import { Recorder, Unroll, type Obstacle } from "./recorder.js";
import { RULES, type CallingFrame, type Rule } from "./rules.js";

const MAX_STEPS = 2 ** 25;

/** How far the passes of kept loops are followed in search of an error. */
const CHECKED_STEPS = 2 ** 18;

/**
 * Runs a lowered program on its arguments as far as they go, and gives what is left for the quantum computer.
 * The input for a quantum parameter is its size.
 */
export function specialise(program: Program, inputs: readonly Datum[], dialect: Dialect): Circuit {
  const { circuit, keptLoops } = record(program, inputs, dialect, MAX_STEPS);
  if (!keptLoops || dialect.loops !== "any") return circuit;
  try {
    // An index that leaves its register in one pass only would otherwise land on another register.
    record(program, inputs, { ...dialect, unrollUpTo: Infinity, computesWires: true }, CHECKED_STEPS);
  } catch (error) {
    if (!(error instanceof KetraceError && ["export-too-large", "not-exportable"].includes(error.code))) throw error;
  }
  return circuit;
}

function record(
  { body }: Program,
  inputs: readonly Datum[],
  dialect: Dialect,
  maxSteps: number,
): { circuit: Circuit; keptLoops: boolean } {
  const obstacles = new Map<Op, Obstacle>();
  for (;;) {
    const out = new Recorder(dialect, obstacles, maxSteps);
    try {
      const parameters = body.parameters.map(({ type }, at) => {
        if (!isQuantumType(type)) return fromDatum(inputs[at]);
        return type === "qubit" ? out.allocate(1)[0] : out.allocate(inputs[at] as number);
      });
      const yields = new RoutineFrame(out).run(body, parameters);
      requireWhole(out, yields);
      const results = (yields.filter((_, at) => !isQuantumType(body.yields[at].type)).flat() as Term[]).map((result) =>
        unconverted(result).kind === "bits" ? unconverted(result) : out.require(result),
      );
      const circuit = pruned({ qubits: out.wires.states.length, body: out.body, results }, out.idleResets);
      return { circuit, keptLoops: out.keptLoops };
    } catch (error) {
      // A loop that has ended must be unrolled after all. It is among the obstacles now.
      if (!(error instanceof Unroll)) throw error;
    }
  }
}

/** Whether an op passes its operands on, and does not look into them. */
function handsOn(op: Op): boolean {
  return op.regions.length > 0 || op.name === "call" || (op.name === "math" && op.attributes.operator === "select");
}

function requireWhole(out: Recorder, values: readonly PartialValue[]): void {
  for (const value of values) {
    const presence = presenceOf.get(value);
    if (presence !== undefined) out.refuse(presence, OPEN_LENGTH);
  }
}

class RoutineFrame implements CallingFrame {
  private readonly values = new Map<Operand, PartialValue>();

  constructor(readonly out: Recorder) {}

  readonly read = (operand: Operand): PartialValue =>
    isConstant(operand) ? fromDatum(operand.constant) : this.values.get(operand)!;

  readonly run = (region: Region, inputs: readonly PartialValue[]): PartialValue[] => {
    const { out, values } = this;
    const outer = out.location;
    region.parameters.forEach((parameter, at) => values.set(parameter, inputs[at]));
    out.spend(region.ops.length);
    for (const op of region.ops) {
      out.location = op.location?.orElse(outer) ?? outer;
      try {
        const rule = RULES[op.name as ExecutableName] as Rule<Op>;
        const operands = op.operands.map(this.read);
        if (!handsOn(op)) requireWhole(out, operands);
        const results = rule(operands as never, this, op);
        op.results.forEach((result, at) => values.set(result, results![at]));
      } catch (error) {
        throw locateError(error, op.location);
      }
    }
    out.location = outer;
    return region.yields.map(this.read);
  };

  call(body: Region, inputs: readonly PartialValue[]): PartialValue[] {
    return new RoutineFrame(this.out).run(body, inputs);
  }
}
