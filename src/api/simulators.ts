import { checkRunOptions } from "../runtime/options.js";
import { invalidArgument } from "../support/arguments.js";
import { asDecorator } from "../tracer/functions/decorators.js";
import { jaspify, type Jaspify, type JaspifyOptions } from "./jaspr.js";

export type { Progress } from "../backends/machine/work-counter.js";

function restrictedTo(name: string, simulator: "boolean" | "stabilizer"): Jaspify {
  return asDecorator(name, (body, options: JaspifyOptions) => {
    checkRunOptions(name, options, ["staticArgs"]);
    if ((options.simulator ?? simulator) !== simulator) {
      throw invalidArgument(`the simulator of ${name}`, JSON.stringify(simulator), options.simulator);
    }
    return jaspify(body, { ...options, simulator });
  });
}

/** `jaspify` on classical bits only, at any width. A gate that creates a superposition raises `not-boolean`. */
export const booleanSimulation: Jaspify = restrictedTo("booleanSimulation", "boolean");

/** `jaspify` on stabilizer states only, for thousands of qubits. A gate that leaves them raises `not-clifford`. */
export const stimulate: Jaspify = restrictedTo("stimulate", "stabilizer");
