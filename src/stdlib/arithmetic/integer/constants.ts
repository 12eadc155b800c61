"use ketrace";

import { isTraced } from "../../../api/define-types.js";
import { jrange, x, type Qubits } from "../../../api/index.js";

/** X on the qubits at which the integer, in two's complement, has a 1. Fixed bits are written out: only ones cost ops. */
export function flipBits(qubits: Qubits, integer: bigint): void {
  const isFixed = !isTraced(integer) && !isTraced(qubits.size);
  for (const position of isFixed ? Array(qubits.size).keys() : jrange(qubits.size)) {
    if (((integer >> BigInt(position)) & 1n) === 1n) x(qubits.at(position));
  }
}
