"use ketrace";

import { control, gphase, jrange, qache, u3, x, type Qubit, type QubitsLike } from "../../../api/index.js";
import { routine, type Encoding } from "./encoding.js";
import type { PhaseSequence } from "./phase-angles.js";

// Qubitization (Low and Chuang, arXiv:1610.06546). Two reflections, the encoding V and R about the ancillas' zero, make
// the walk W = RV. For each eigenvalue cos θ of A/α it has the eigenvalues z = e^{±iθ}. Every encoding that this file
// is given must be a reflection.

/** 2|0⟩⟨0| − 1. */
function reflectAboutZero(ancillas: readonly Qubit[]): void {
  if (ancillas.length === 0) return;
  control(ancillas, () => gphase(Math.PI), { ctrlState: false });
  gphase(Math.PI);
}

/** W^steps, whose block is T_steps(A/α). */
export function walk(encoding: Encoding, steps: number, alpha: number): Encoding {
  const circuit = routine("walk", (ancillas, operands) => {
    for (const _ of jrange(steps)) {
      encoding.circuit(ancillas, operands);
      reflectAboutZero(ancillas);
    }
  });
  const { ancillas, domain } = encoding;
  return { alpha, ancillas, domain, circuit, isHermitian: true, isReflection: steps === 0 };
}

interface SignalQubits {
  readonly signal: Qubit;
  readonly ancillas: readonly Qubit[];
  readonly operands: readonly QubitsLike[];
}

/** A polynomial of A/α, by its phase sequence. W† is VR, so a step in either direction needs no control on V. */
export function processSignal(encoding: Encoding, sequence: PhaseSequence, isHermitian: boolean): Encoding {
  const { hasParity } = sequence;
  const count = sequence.thetas.length;

  const run = qache(function qsp({ signal, ancillas, operands }: SignalQubits, thetas: number[], phis: number[]): void {
    const rotate = (step: number): void => u3(thetas[step], phis[step], -phis[step], signal);
    const encode = (): void => encoding.circuit(ancillas, operands);
    rotate(0);
    for (const step of jrange(1, count, hasParity ? 1 : 2)) {
      if (hasParity) {
        control(signal, () => reflectAboutZero(ancillas), { ctrlState: 0 });
        encode();
        control(signal, () => reflectAboutZero(ancillas));
        rotate(step);
      } else {
        control(signal, encode);
        control(signal, () => reflectAboutZero(ancillas));
        rotate(step);
        control(signal, () => reflectAboutZero(ancillas), { ctrlState: 0 });
        control(signal, encode, { ctrlState: 0 });
        rotate(step + 1);
      }
    }
    x(signal);
  });

  return {
    alpha: sequence.scale,
    ancillas: encoding.ancillas + 1,
    domain: encoding.domain,
    circuit: ([signal, ...ancillas], operands) => run({ signal, ancillas, operands }, sequence.thetas, sequence.phis),
    isHermitian,
    isReflection: false,
  };
}
