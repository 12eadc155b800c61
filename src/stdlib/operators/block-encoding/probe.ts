"use ketrace";

import { Qubits, toQubits, traceProgram } from "../../../api/define-types.js";
import { complex, conjugate, cx, jrange, u3, type Complex, type QubitsLike } from "../../../api/index.js";
import type { Encoding } from "./encoding.js";

const LAYERS = 4;

/** The state is entangled: in a product state, a term on all the qubits can have a mean below rounding error. */
function prepareGenericState(qubits: Qubits): void {
  for (const layer of jrange(LAYERS)) {
    for (const position of jrange(1, qubits.size)) cx(qubits.at(position - 1), qubits.at(position));
    for (const position of jrange(qubits.size)) {
      const turn = 1 + layer + LAYERS * position;
      u3(1.3 + Math.sin(turn) / 2, 1 + Math.cos(turn), Math.sin(2 * turn), qubits.at(position));
    }
  }
}

/** Simulates a circuit. `size` is used for the operands whose size is a run-time value. */
export type OverlapProbe = (size: number) => Complex;

/** Returns a probe for ⟨0, ψ|U^power|0, ψ⟩, for a generic state ψ of new operands. It is traced once for all sizes. */
export function createProbe(encoding: Encoding, power: number, allocate: (size: number) => QubitsLike[]): OverlapProbe {
  const program = (size: number): Qubits => {
    const operands = allocate(size);
    const ancillas = [...Qubits.allocate(encoding.ancillas, "ancillas")];
    conjugate(
      () => prepareGenericState(toQubits(operands, "the operands")),
      () => {
        for (let iteration = 0; iteration < power; iteration++) encoding.circuit(ancillas, operands);
      },
    );
    return toQubits([operands, ancillas], "the qubits");
  };
  const { finalState } = traceProgram("probe", program, 0);
  return (size) => {
    const [re, im] = finalState(size, {});
    return complex(re, im);
  };
}
