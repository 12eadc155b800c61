import { effectsOfRegion } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import { checkRunOptions, type RunOptions } from "../../runtime/options.js";
import { finalState } from "../../runtime/run/run.js";
import { requireFunction, requireInteger } from "../../support/arguments.js";
import { complex, type Complex } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";
import { flattenCall } from "../../tracer/flattening/flatten.js";
import { traceFunction } from "../../tracer/functions/traced-function.js";
import { qubitsOf } from "../../tracer/variables/register.js";
import { flipBits } from "../arithmetic/integer/constants.js";
import { QuantumVariable } from "../variables/base/quantum-variable.js";

/** The matrix then has 2^24 entries. */
const MAX_QUBITS = 12;

/** The matrix of `body` on a variable of `size` qubits, by rows, with its global phase. Temporaries must end in |0⟩. */
export function unitaryOf(
  size: number,
  body: (variable: QuantumVariable) => unknown,
  options: RunOptions = {},
): Complex[][] {
  requireInteger("the size of a unitary", size, 0);
  requireFunction("the body of unitaryOf", body);
  checkRunOptions("unitaryOf", options);
  if (size > MAX_QUBITS) {
    throw new KetraceError("state-too-large", `a matrix on ${size} qubits has ${4 ** size} entries`, {
      help: `use at most ${MAX_QUBITS} qubits`,
    });
  }
  const onColumn = (column: bigint): unknown => {
    const variable = new QuantumVariable(size);
    const qubits = qubitsOf(variable);
    flipBits(qubits, column);
    body(variable);
    return qubits;
  };
  const { routine } = traceFunction("program", "unitary", onColumn, flattenCall(undefined, [0n], []));
  if (effectsOfRegion(routine.body) & Effect.random) {
    throw new KetraceError("not-unitary", "a body that measures, resets or samples has no matrix", {
      help: "use terminalSampling for its outcomes",
    });
  }
  const columns = Array.from({ length: 2 ** size }, (_, column) => finalState(routine, [BigInt(column)], options));
  return columns.map((_, row) => columns.map((column) => complex(column[2 * row], column[2 * row + 1])));
}
