"use ketrace";

import { ensure, toQubits } from "../../../api/define-types.js";
import type { Qubits, QubitsLike } from "../../../api/index.js";

/** The qubits of `target`, of which there must be at least `width`. */
export function qubitsFor(width: number, target: unknown, subject: string): Qubits {
  const qubits = toQubits(target as QubitsLike, subject);
  const failure = {
    code: "size-mismatch",
    message: `the operator acts on qubit ${width - 1}, but its register has only {0} qubits`,
    help: `use a register of at least ${width} qubits; an operator's indices count from 0`,
  };
  ensure(qubits.size >= width, failure, qubits.size);
  return qubits;
}
