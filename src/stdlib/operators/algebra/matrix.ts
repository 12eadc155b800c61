import { requireInteger, times, type Term } from "../../../api/define-types.js";
import { complex, KetraceError, type Complex } from "../../../api/index.js";
import { ACTIONS } from "./letters.js";
import { widthOf } from "./sums.js";

/** At this size the matrix has 2^24 entries. */
const MAX_QUBITS = 12;

export function matrixOf(terms: readonly Term[], size: number): Complex[][] {
  requireInteger("the number of qubits of this operator's matrix", size, widthOf(terms));
  if (size > MAX_QUBITS) {
    throw new KetraceError("state-too-large", `a matrix on ${size} qubits has 4^${size} entries`, {
      help: `use at most ${MAX_QUBITS} qubits; groundStateEnergy and expectationValue need no matrix`,
    });
  }
  const zero = Object.freeze(complex(0));
  const rows = Array.from({ length: 2 ** size }, () => Array.from<Complex>({ length: 2 ** size }).fill(zero));
  for (const { coefficient, factors } of terms) {
    for (let column = 0; column < rows.length; column++) {
      let [row, entry] = [column, coefficient];
      for (const { letter, index } of factors) {
        entry = times(entry, ACTIONS[letter].weights[(column >> index) & 1]);
        row ^= ACTIONS[letter].flip << index;
      }
      rows[row][column] = complex(rows[row][column].re + entry.re, rows[row][column].im + entry.im);
    }
  }
  return rows;
}
