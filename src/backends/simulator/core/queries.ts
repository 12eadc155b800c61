import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { KetraceError } from "../../../support/errors.js";
import type { Simulator } from "./simulator.js";

const probabilities = new Float64Array(2);

/** Whether measuring a qubit can return this bit. */
export function mayRead(simulator: Simulator, slot: number, bit: number): boolean {
  simulator.probabilities(slot, probabilities);
  return probabilities[bit] >= ZERO_PROBABILITY;
}

/** As the capability `amplitudes`, with an error for a simulator that lacks it. */
export function readAmplitudes(simulator: Simulator, slots: readonly number[]): Float64Array {
  if (simulator.amplitudes !== undefined) return simulator.amplitudes(slots);
  const summary = "the chosen simulator does not keep the global phase, so it has no amplitudes";
  throw new KetraceError("no-amplitudes", summary, { help: "leave out the simulator option" });
}
