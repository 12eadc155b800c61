import { expectationValue, makeJaspr } from "ketrace";
import { ARITHMETIC_WORKLOADS } from "./arithmetic.js";
import * as dense from "./dense.js";
import * as feedback from "./feedback.js";
import { GRADIENT_WORKLOADS } from "./gradient.js";
import { qasmFile } from "./qasm.js";
import { UNCOMPUTATION_WORKLOADS } from "./uncomputation.js";

/** Takes a size, and returns a function that does the work and returns a value to check. Nothing is kept between calls. */
type Workload = (size: number) => () => number;

const DENSE_SHOTS = 1000;

/** One call for all the shots, which may share branches. */
function batch(program: () => number | boolean): Workload {
  return (shots) => expectationValue(program, shots);
}

/** A plain loop over `run`, where they cannot. */
function single(program: () => number | boolean): Workload {
  return (shots) => {
    const jaspr = makeJaspr(program)();
    return () => {
      let sum = 0;
      for (let shot = 0; shot < shots; shot++) sum += Number(jaspr.run());
      return sum / shots;
    };
  };
}

export const WORKLOADS: Record<string, Workload> = {
  ...ARITHMETIC_WORKLOADS,
  ...GRADIENT_WORKLOADS,
  ...UNCOMPUTATION_WORKLOADS,
  qasm: (gates) => () => qasmFile(gates),
  "monitored-exact": (width) => expectationValue(() => feedback.monitored(width)),
  "monitored-wide": (shots) => expectationValue(() => feedback.monitored(24), shots),
  "walk-threads": (shots) => expectationValue(feedback.walk, shots, { seed: 1 }),
  "walk-one-thread": (shots) => expectationValue(feedback.walk, shots, { seed: 1, threads: 1 }),
};

for (const [name, program] of Object.entries(feedback)) {
  WORKLOADS[`${name}-single`] = single(program);
  WORKLOADS[`${name}-batch`] = batch(program);
}
for (const circuit of [dense.layers, dense.qft, dense.ising]) {
  WORKLOADS[circuit.name] = (width) => expectationValue(() => circuit(width), DENSE_SHOTS);
  WORKLOADS[`${circuit.name}-exact`] = (width) => expectationValue(() => circuit(width));
}
