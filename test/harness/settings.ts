import { complex, multiMeasurement, terminalSampling } from "ketrace";
import { finalState } from "../../src/runtime/run/run.js";
import { flattenCall } from "../../src/tracer/flattening/flatten.js";
import { traceFunction } from "../../src/tracer/functions/traced-function.js";
import { qubitsOf } from "../../src/tracer/variables/register.js";

/** The two places where a program can stand. Traced, its arguments are run-time values. */
export const SETTINGS = [
  {
    setting: "untraced",
    /** The distribution of the variable, or the array of variables, that `body` returns. */
    outcomes(body, ...args) {
      const result = body(...args);
      return Array.isArray(result) ? multiMeasurement(result) : result.getMeasurement();
    },
    /** The amplitudes of the variable that `body` returns, which must be the only live one. */
    amplitudes: (body, ...args) =>
      body(...args)
        .qs.statevector()
        .toArray(),
  },
  {
    setting: "traced",
    outcomes: (body, ...args) => terminalSampling(body)(...args),
    amplitudes(body, ...args) {
      const call = flattenCall(undefined, args, []);
      const { routine } = traceFunction("program", "state", (...inputs) => qubitsOf(body(...inputs)), call);
      const state = finalState(routine, call.leaves, {});
      return Array.from({ length: state.length / 2 }, (_, index) => complex(state[2 * index], state[2 * index + 1]));
    },
  },
];

/** Encodes a label, and returns the variable back. */
export function holding(variable, label) {
  variable.encode(label);
  return variable;
}
