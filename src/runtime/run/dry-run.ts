import type { Known } from "../../ir/analysis/known-values.js";
import { Builder } from "../../ir/builder.js";
import type { Routine } from "../../ir/program.js";
import { isQuantumType, type Datum, type Operand } from "../../ir/values.js";
import { withoutGates } from "../../passes/lowering/without-gates.js";
import { memoize } from "../../support/memoize.js";
import { lowered } from "../compile.js";
import { runShot } from "./run.js";

const dryProgramOf = memoize((routine: Routine): Routine => {
  const out = new Builder();
  const { parameters } = routine.body;
  const body = out.region(
    parameters.map(({ type }) => (isQuantumType(type) ? "number" : type)),
    (inputs) => {
      const standIns = inputs.map((input, index): Operand => {
        if (!isQuantumType(parameters[index].type)) return input;
        const register = out.allocate(input, "stand-in");
        return parameters[index].type === "qubits" ? register : out.qubit(register, 0);
      });
      const results = out.emit("call", standIns, { callee: withoutGates(lowered(routine)) });
      return results.map((result) => (result.type === "qubits" ? out.size(result) : result));
    },
  );
  return { name: routine.name, body };
});

/** The classical results and sizes that a routine with no random op returns, found by running it without its gates. */
export function dryRun(routine: Routine, inputs: readonly Known[]): Known[] {
  return runShot(dryProgramOf(routine), inputs as Datum[], { optimize: false, isQuiet: true });
}
