"use ketrace";

import { NUMBER_BITS, Qubits } from "../../../api/define-types.js";
import { conjugate, cp, jrange, p } from "../../../api/index.js";
import { QFT } from "../../transforms/qft.js";
import { lowBits, type IntLike } from "./integers.js";

// After a QFT without swaps, qubit k of a register that held v has the phase v / 2^(k+1) of a turn. So to add in
// Fourier space is to rotate each qubit (Draper, arXiv:quant-ph/0008033).

/** The angle of `numerator / 2^places` of a turn. Whole turns are dropped exactly, so any width keeps its precision. */
export function angleOf(numerator: bigint, places: number): number {
  return (2 * Math.PI * Number(lowBits(numerator << BigInt(NUMBER_BITS - places), NUMBER_BITS))) / 2 ** NUMBER_BITS;
}

/** target += source, modulo 2^size, with no ancilla. */
export function addByPhases(source: IntLike, target: Qubits, signed: boolean): void {
  const turn = (): void => {
    for (const place of jrange(target.size)) {
      if (source instanceof Qubits) {
        for (const bit of jrange(Math.min(source.size, place + 1))) {
          const halfTurn = signed && bit === source.size - 1 ? -Math.PI : Math.PI;
          cp(halfTurn / 2 ** (place - bit), source.at(bit), target.at(place));
        }
      } else {
        p(angleOf(source, place + 1), target.at(place));
      }
    }
  };
  conjugate(() => void QFT(target, { swaps: false }), turn);
}
