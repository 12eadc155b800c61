import type { Op, Program } from "../../../ir/program.js";
import { isQuantumType, type Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { pruned, type FlatCircuit } from "../circuit/circuit.js";
import type { Dialect } from "../circuit/dialect.js";
import { unconverted, type FlatTerm } from "../circuit/terms.js";
import { fromDatum } from "./partial-values.js";
import { Recorder, Unroll, type ExportObstacle } from "./recorder.js";
import { ExportFrame, requireWhole } from "./rules.js";

const MAX_STEPS = 2 ** 25;

/** The most steps for which kept loops are unrolled to look for an error. */
const CHECKED_STEPS = 2 ** 18;

/**
 * Partially evaluates a lowered program on its arguments, and returns what is left for the quantum computer. The input
 * for a quantum parameter is its size.
 */
export function specialise(program: Program, inputs: readonly Datum[], dialect: Dialect): FlatCircuit {
  const { circuit, keptLoops } = record(program, inputs, dialect, MAX_STEPS);
  if (!keptLoops || dialect.loops !== "any") return circuit;
  try {
    // Otherwise an index that is out of range in only one iteration would silently address another register.
    record(program, inputs, { ...dialect, unrollUpTo: Infinity, constantWires: false }, CHECKED_STEPS);
  } catch (error) {
    if (!(error instanceof KetraceError && ["export-too-large", "not-exportable"].includes(error.code))) throw error;
  }
  return circuit;
}

type Recording = { readonly circuit: FlatCircuit; readonly keptLoops: boolean };

function record({ body }: Program, inputs: readonly Datum[], dialect: Dialect, maxSteps: number): Recording {
  const obstacles = new Map<Op, ExportObstacle>();
  for (;;) {
    const out = new Recorder(dialect, obstacles, maxSteps);
    try {
      const parameters = body.parameters.map(({ type }, at) => {
        if (!isQuantumType(type)) return fromDatum(inputs[at]);
        return type === "qubit" ? out.allocate(1)[0] : out.allocate(inputs[at] as number);
      });
      const yields = new ExportFrame(out).run(body, parameters);
      requireWhole(out, yields);
      const results = (yields.filter((_, at) => !isQuantumType(body.yields[at].type)).flat() as FlatTerm[]).map(
        (result) => (unconverted(result).kind === "bits" ? unconverted(result) : out.require(result)),
      );
      const circuit = pruned({ qubits: out.wires.states.length, body: out.body, results }, out.idleResets);
      return { circuit, keptLoops: out.keptLoops };
    } catch (error) {
      // A loop that was already recorded must be unrolled after all. It is now in `obstacles`, so start again.
      if (!(error instanceof Unroll)) throw error;
    }
  }
}
