import { AUTO, BOOLEAN, DENSE, SPARSE } from "./amplitude/amplitude-simulator.js";
import type { SimulatorDefinition } from "./core/simulator.js";
import { REFERENCE } from "./reference/reference-simulator.js";
import { SMALL } from "./small/small-simulator.js";
import { STABILIZER } from "./stabilizer/stabilizer-simulator.js";

/** Every simulator. Unless one is named, a run takes the first that suits its program, or else `auto`. */
export const SIMULATORS: readonly SimulatorDefinition[] = [AUTO, DENSE, SPARSE, STABILIZER, BOOLEAN, SMALL, REFERENCE];

/** What the `simulator` option may name. */
export const SIMULATOR_KINDS: readonly string[] = SIMULATORS.filter(({ isInternal }) => !isInternal).map(
  ({ name }) => name,
);

export function simulatorNamed(name: string): SimulatorDefinition {
  return SIMULATORS.find((simulator) => simulator.name === name)!;
}
