"use ketrace";

import { Qubits } from "../../api/define-types.js";
import { conjugate, cx, jrange, mcx, qache } from "../../api/index.js";
import { addInto } from "../arithmetic/integer/addition.js";
import { copyOf, lowBits, type IntLike } from "../arithmetic/integer/integers.js";

/** A function of some words of one width, on integers and as gates. */
export interface WordFunction {
  evaluate(words: readonly bigint[]): bigint;
  /** Returns qubits that hold the value. It may modify the words and allocate, because a conjugation undoes it. */
  compute(words: readonly Qubits[]): Qubits;
}

export const MAJORITY: WordFunction = {
  evaluate: ([a, b, c]) => (a & b) ^ (a & c) ^ (b & c),
  /** It is a, unless both of the others differ from a. */
  compute([a, b, c]) {
    cx(a, b);
    cx(a, c);
    for (const bit of jrange(a.size)) mcx([b.at(bit), c.at(bit)], a.at(bit));
    return a;
  },
};

export const CHOICE: WordFunction = {
  evaluate: ([a, b, c]) => (a & b) ^ (~a & c),
  /** It is c, unless a is set and b differs from c. */
  compute([a, b, c]) {
    cx(c, b);
    for (const bit of jrange(a.size)) mcx([a.at(bit), b.at(bit)], c.at(bit));
    return c;
  },
};

/** The XOR of right rotations and right shifts of one word. All the amounts are below the width. */
export function shiftedSum(width: number, rotations: readonly number[], shifts: readonly number[]): WordFunction {
  return {
    evaluate([word]) {
      const twice = word | (word << BigInt(width));
      const parts = [...rotations.map((by) => twice >> BigInt(by)), ...shifts.map((by) => word >> BigInt(by))];
      const sum = parts.reduce((all, part) => all ^ part, 0n);
      return lowBits(sum, width);
    },
    compute([word]) {
      const sum = Qubits.allocate(width, "shifted");
      for (const by of rotations) cx([word.slice(by), word.slice(0, by)], sum);
      for (const by of shifts) cx(word.slice(by), sum.slice(0, width - by));
      return sum;
    },
  };
}

export function addWord(source: IntLike, target: Qubits): void {
  addInto(source, target, { signed: false, adder: "cuccaro" });
}

const addValue = qache(function addTemporary(compute: WordFunction["compute"], words: Qubits[], target: Qubits): void {
  conjugate(
    () => compute(words),
    (value) => addWord(value, target),
  );
});

/** target += f(words). A word that is listed again is copied first, since `compute` works in place. */
export function addFunction({ compute }: WordFunction, words: Qubits[], target: Qubits): void {
  if (new Set(words).size === words.length) return addValue(compute, words, target);
  conjugate(
    () => words.map((word, position) => (words.indexOf(word) === position ? word : copyOf(word, 0, word.size, false))),
    (distinct) => addValue(compute, distinct, target),
  );
}

export const applyNetwork = qache(function shiftInline(word: Qubits, controls: number[], targets: number[]): void {
  for (const gate of jrange(controls.length)) cx(word.at(controls[gate]), word.at(targets[gate]));
});
