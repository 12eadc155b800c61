"use ketrace";

import { conjugate, cp, cx, gateWrap, h, jrange, mcp, type BasisMap, type Qubits } from "../../../api/index.js";
import { QFT } from "../../transforms/qft.js";
import { angleOf } from "./fourier.js";
import { integerOf, kept, lowBits } from "./integers.js";
import { forEachBit } from "./multiplication.js";

// Multipliers that add to an output in Fourier space, where adding 1 rotates qubit k by 1 / 2^(k+1) of a turn.

export interface FourierForm {
  readonly method: "hybrid" | "sbp";
  readonly leftSigned: boolean;
  readonly rightSigned: boolean;
  readonly initOp: "h" | "qft" | null;
  readonly terminalOp: "qft" | null;
  readonly phaseTolerant: boolean;
}

/** Returns what one bit of a register contributes to `factor` times its value. A sign bit has a negative weight. */
function shareOf(factor: bigint, register: Qubits, place: number, signed: boolean): bigint {
  return (signed && place === register.size - 1 ? -factor : factor) << BigInt(place);
}

/** One doubly controlled phase for each term of the product's polynomial and each output qubit that the term reaches. */
function addTermByTerm(left: Qubits, right: Qubits, factor: bigint, output: Qubits, form: FourierForm): void {
  forEachBit(left, form.leftSigned, (bit, row) => {
    for (const column of jrange(right.size)) {
      const term = shareOf(shareOf(factor, left, row, form.leftSigned), right, column, form.rightSigned);
      for (const place of jrange(row + column, output.size)) {
        mcp(angleOf(term, place + 1), [bit, right.at(column), output.at(place)]);
      }
    }
  });
}

/** Adds half of `factor · source`, where the factor is a multiple of 2^zeros. */
function addHalf(source: Qubits, signed: boolean, factor: bigint, zeros: number, output: Qubits): void {
  for (const column of jrange(source.size)) {
    const term = shareOf(factor, source, column, signed);
    for (const place of jrange(Math.max(0, zeros + column - 1), output.size)) {
      cp(angleOf(term, place + 2), source.at(column), output.at(place));
    }
  }
}

/** The phase that the rows of the hybrid multiplier leave with a product: minus the sum of the half angles. */
function strayPhase(product: bigint, size: number): number {
  return angleOf(-product * lowBits(-1n, size), size + 1);
}

/**
 * A bit b adds b·y = y/2 − (−1)^b·y/2. The first halves are summed into one addition, and flipping the output before
 * and after a subtraction turns it into an addition, so no phase needs a second control.
 */
function addRowByRow(left: Qubits, right: Qubits, factor: bigint, output: Qubits, form: FourierForm): void {
  const { leftSigned, rightSigned } = form;
  const allOnes = integerOf({ value: lowBits(-1n, left.size), size: left.size }, leftSigned);
  addHalf(right, rightSigned, factor * allOnes, 0, output);
  for (const row of jrange(left.size)) {
    conjugate(
      () => cx(left.at(row), output.slice(Math.max(0, row - 1))),
      () => addHalf(right, rightSigned, -shareOf(factor, left, row, leftSigned), row, output),
    );
  }
  if (form.phaseTolerant) return;
  forEachBit(left, leftSigned, (bit, row) => {
    for (const column of jrange(Math.min(right.size, output.size + 1 - row))) {
      const term = shareOf(shareOf(factor, left, row, leftSigned), right, column, rightSigned);
      cp(strayPhase(-term, output.size), bit, right.at(column));
    }
  });
}

function multiply(left: Qubits, right: Qubits, factor: bigint, output: Qubits, form: FourierForm): void {
  const add = (): void => (form.method === "hybrid" ? addRowByRow : addTermByTerm)(left, right, factor, output, form);
  const transform = (inverse: boolean): void => void QFT(output, { swaps: false, inverse });
  if (form.initOp === "qft" && form.terminalOp === "qft") return conjugate(() => transform(false), add);
  if (form.initOp === "qft") transform(false);
  if (form.initOp === "h") h(output);
  add();
  if (form.terminalOp === "qft") transform(true);
}

function meaningOf(sign: 1 | -1): BasisMap<Parameters<typeof multiply>> {
  return (left, right, factor, output, form) => {
    const product = integerOf(left, form.leftSigned) * integerOf(right, form.rightSigned) * factor;
    const change = sign > 0 ? product : -product;
    const value = output.value + change;
    return {
      values: [...kept(left, right), value],
      phase: form.phaseTolerant ? strayPhase(change, output.size) : 0,
      domain: form.initOp !== "h" || lowBits(sign > 0 ? output.value : value, output.size) === 0n,
    };
  };
}

function blocksNamed(name: string): Record<"closed" | "open", typeof multiply> {
  return {
    closed: gateWrap(multiply, { name, meaning: { forward: meaningOf(1), backward: meaningOf(-1) } }),
    open: gateWrap(multiply, { name, permeability: [0, 1] }),
  };
}

const BLOCKS = { hybrid: blocksNamed("hybrid_mult"), sbp: blocksNamed("sbp_mult") };

/** output += left · right · factor. Only a form that starts and ends outside Fourier space permutes basis states. */
export function addProduct(left: Qubits, right: Qubits, factor: bigint, output: Qubits, form: FourierForm): void {
  const { closed, open } = BLOCKS[form.method];
  (form.initOp !== null && form.terminalOp !== null ? closed : open)(left, right, factor, output, form);
}
