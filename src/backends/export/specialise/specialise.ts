import type { Op, Program } from "../../../ir/program.js";
import { isQuantumType, type Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { pruned, type Circuit, type Dialect } from "../circuit/circuit.js";
import { unconverted, type Term } from "../circuit/terms.js";
import { fromDatum } from "./partial-values.js";
import { Recorder, Unroll, type Obstacle } from "./recorder.js";
import { ExportFrame, requireWhole } from "./rules.js";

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
      const yields = new ExportFrame(out).run(body, parameters);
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
