"use ketrace";

import { control, gphase, qache, qSwitch, ry, type Qubits } from "../../api/index.js";
import { normOf, type Imaginary } from "./amplitudes.js";

// Grover and Rudolph, arXiv:quant-ph/0208112. From the top down, each qubit is rotated so as to split the weight of the
// prefix above it between its two halves. The angles are computed as the program runs, so its size is constant.

/** Prepares a vector of 2^size amplitudes. */
export const prepareByTree = qache(function initState(qubits: Qubits, re: readonly number[], im: Imaginary): void {
  for (let target = qubits.size - 1; target >= 0; target--) {
    const span = 2 ** target;
    const weightOf = (half: number): number =>
      im === undefined && target === 0 ? re[half] : normOf(re, im, half * span, span);
    qSwitch(qubits.slice(target + 1), (prefix) =>
      ry(2 * Math.atan2(weightOf(2 * prefix + 1), weightOf(2 * prefix)), qubits.at(target)),
    );
  }
  if (im !== undefined) qSwitch(qubits, (index) => gphase(Math.atan2(im[index], re[index])));
});

/** The branches of that tree that lead to `count` distinct indices, in a register of any width. */
export const prepareSparse = qache(function initState(
  qubits: Qubits,
  indices: readonly bigint[],
  re: readonly number[],
  im: readonly number[],
  count: number,
): void {
  for (let target = qubits.size - 1; target >= 0; target--) {
    for (let entry = 0; entry < count; entry++) {
      const prefix = indices[entry] >> BigInt(target + 1);
      let isFirst = true;
      let zero = 0;
      let one = 0;
      for (let other = 0; other < count; other++) {
        const branch = (indices[other] >> BigInt(target)) - 2n * prefix;
        if (branch === 0n) zero = Math.hypot(zero, re[other], im[other]);
        if (branch === 1n) one = Math.hypot(one, re[other], im[other]);
        if (other < entry && (branch === 0n || branch === 1n)) isFirst = false;
      }
      const angle = 2 * Math.atan2(one, zero);
      if (isFirst && one > 0)
        control(qubits.slice(target + 1), () => ry(angle, qubits.at(target)), { ctrlState: prefix });
    }
  }
  for (let entry = 0; entry < count; entry++) {
    const phase = Math.atan2(im[entry], re[entry]);
    if (phase !== 0) control(qubits, () => gphase(phase), { ctrlState: indices[entry] });
  }
});
