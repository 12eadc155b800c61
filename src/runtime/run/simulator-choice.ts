import { AmplitudeSimulator } from "../../backends/simulator/amplitude/amplitude-simulator.js";
import { BYTES_PER_AMPLITUDE, type Simulator, type SimulatorLimits } from "../../backends/simulator/core/simulator.js";
import { ReferenceSimulator } from "../../backends/simulator/reference/reference-simulator.js";
import { peakQubits } from "../../backends/simulator/small/peak-qubits.js";
import { SMALL_QUBITS, SmallSimulator } from "../../backends/simulator/small/small-simulator.js";
import { isClifford } from "../../backends/simulator/stabilizer/clifford-programs.js";
import { StabilizerSimulator } from "../../backends/simulator/stabilizer/stabilizer-simulator.js";
import type { Program } from "../../ir/program.js";
import { routinesOf } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { lowered, optimized } from "../compile.js";
import type { RunOptions } from "../options.js";

export const SIMULATORS = {
  auto: (limits) => new AmplitudeSimulator(limits),
  dense: (limits) => new AmplitudeSimulator(limits, "dense"),
  sparse: (limits) => new AmplitudeSimulator(limits, "sparse"),
  boolean: (limits) => new AmplitudeSimulator(limits, "boolean"),
  stabilizer: (limits) => new StabilizerSimulator(limits),
  small: () => new SmallSimulator(),
  reference: (limits) => new ReferenceSimulator(limits),
} satisfies Record<string, (limits: SimulatorLimits) => Simulator>;

export type SimulatorName = keyof typeof SIMULATORS;

/** The simulator of a run that may be asked for amplitudes. */
export function simulatorForStates({ simulator = "auto", backend }: RunOptions): SimulatorName {
  return simulator === "auto" && backend === "interpreter" ? "reference" : simulator;
}

/** Up to this many qubits a dense vector is quicker than a tableau. */
const FEW_QUBITS = 10;

const quickestFor = memoize((program: Program): SimulatorName => {
  const qubits = peakQubits(program.body);
  if (qubits > FEW_QUBITS) return isClifford(program) ? "stabilizer" : "auto";
  return qubits <= SMALL_QUBITS && !routinesOf(program).some(({ meaning }) => meaning) ? "small" : "auto";
});

/** The simulator of a whole program that gives only outcomes, and so may lose its global phase. */
export function simulatorForOutcomes(program: Program, options: RunOptions): SimulatorName {
  const { optimize = true, maxMemoryBytes = Infinity } = options;
  const given = simulatorForStates(options);
  if (given !== "auto") return given;
  const quickest = quickestFor(optimize ? optimized(program) : lowered(program));
  return quickest === "small" && maxMemoryBytes < BYTES_PER_AMPLITUDE << SMALL_QUBITS ? given : quickest;
}
