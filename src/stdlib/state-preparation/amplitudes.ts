"use ketrace";

import { ensure, isTraced } from "../../api/define-types.js";
import { qache } from "../../api/index.js";

// Checks of a list of amplitudes, whose entries, indices and length may be known only at run time.

/** The imaginary parts of a vector, absent if it is real. */
export type Imaginary = readonly number[] | undefined;

export function normOf(re: readonly number[], im: Imaginary, start: number, count: number): number {
  let norm = 0;
  for (let index = start; index < start + count; index++) {
    norm = Math.hypot(norm, re[index], im === undefined ? 0 : im[index]);
  }
  return norm;
}

export function requireNorm(re: readonly number[], im: Imaginary, count: number): void {
  const norm = normOf(re, im, 0, count);
  const failure = {
    code: "invalid-norm",
    message: "the amplitudes have the norm {0}",
    help: "pass finite amplitudes that are not all zero; they are normalised for you",
  };
  ensure(norm > 0 && norm < Infinity, failure, norm);
}

/** The same check as one loop, for run-time amplitudes. */
export const requireNormAtRunTime = qache(requireNorm);

export function requireLength(length: number, size: number): void {
  const failure = {
    code: "wrong-length",
    message: "{0} amplitudes do not fit {1} qubits",
    help: "pass one amplitude for each of the 2^size basis states, or a Map from labels to amplitudes",
  };
  ensure(length === 2 ** size, failure, length, size);
}

const REPEATED = {
  code: "invalid-label",
  message: "two labels stand for basis state {0}",
  help: "list each basis state once",
};

const compareAll = qache(function distinct(indices: readonly bigint[], count: number): void {
  for (let entry = 0; entry < count; entry++) {
    for (let other = 0; other < entry; other++) ensure(indices[other] !== indices[entry], REPEATED, indices[entry]);
  }
});

/** A `Map` can hold one label twice, as 1 and 1n or as two equal arrays. */
export function requireDistinctIndices(indices: readonly bigint[]): void {
  if (indices.some((index) => isTraced(index))) return compareAll(indices, indices.length);
  const seen = new Set<bigint>();
  for (const index of indices) {
    ensure(!seen.has(index), REPEATED, index);
    seen.add(index);
  }
}
