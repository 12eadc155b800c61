import { checkRunOptions, requireFunction, requireInteger, traceProgram } from "../../api/define-types.js";
import { complex, KetraceError, type Complex, type RunOptions } from "../../api/index.js";
import { qubitsOf } from "../arguments.js";
import { flipBits } from "../arithmetic/integer/integers.js";
import { QuantumVariable } from "../variables/base/quantum-variable.js";

/** At this size the matrix has 2^24 entries. */
const MAX_QUBITS = 12;

/** Returns the rows of the matrix of `body` on `size` qubits, with its global phase. Temporaries must end in |0⟩. */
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
  const program = traceProgram("unitary", onColumn, 0n);
  if (program.isRandom) {
    throw new KetraceError("not-unitary", "a body that measures, resets or samples has no matrix", {
      help: "use terminalSampling for its outcomes",
    });
  }
  const columns = Array.from({ length: 2 ** size }, (_, column) => program.finalState(BigInt(column), options));
  return columns.map((_, row) => columns.map((column) => complex(column[2 * row], column[2 * row + 1])));
}
