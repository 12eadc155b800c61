import { checkRunOptions } from "../runtime/options.js";
import { invalidArgument } from "../support/arguments.js";
import { asDecorator } from "../tracer/functions/decorators.js";
import { jaspify, type Jaspify, type JaspifyOptions } from "./jaspr.js";

export type { Progress } from "../backends/machine/clock.js";

function heldTo(name: string, simulator: "boolean" | "stabilizer"): Jaspify {
  return asDecorator(name, (body, options: JaspifyOptions) => {
    checkRunOptions(name, options, ["staticArgs"]);
    if ((options.simulator ?? simulator) !== simulator) {
      throw invalidArgument(`the simulator of ${name}`, JSON.stringify(simulator), options.simulator);
    }
    return jaspify(body, { ...options, simulator });
  });
}

/** `jaspify` held to classical bits, at any width. A gate that makes a superposition is the error `not-boolean`. */
export const booleanSimulation: Jaspify = heldTo("booleanSimulation", "boolean");

/** `jaspify` held to stabilizer states, for thousands of qubits. A gate that leaves them is the error `not-clifford`. */
export const stimulate: Jaspify = heldTo("stimulate", "stabilizer");
