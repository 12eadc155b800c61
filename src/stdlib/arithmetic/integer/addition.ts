"use ketrace";

import { Qubits } from "../../../api/define-types.js";
import { conjugate, control, customControl, cx, invert, type Qubit } from "../../../api/index.js";
import { addByPhases } from "./fourier.js";
import { basisBlock, flipBits, integerOf, kept, lowBits, requireDisjoint, resized } from "./integers.js";
import type { IntLike, Sign } from "./integers.js";
import { ripple, type RippleName } from "./ripple.js";

/** The name of a built-in adder, or a function that does `target += source` on two lists of one size. */
export type Adder = "cuccaro" | "gidney" | "draper" | ((source: Qubits, target: Qubits) => unknown);

export interface AdditionForm extends Sign {
  readonly adder: Adder;
  /** Skips the check for shared qubits, inside a block that rules them out. */
  readonly disjoint?: true;
}

export function isRipple(adder: Adder): adder is RippleName {
  return adder === "cuccaro" || adder === "gidney";
}

/** Adds the source's bit in the highest place of the target, from which no carry leaves. */
export function addHighestBit(source: Qubits, target: Qubits, signed: boolean): void {
  if (signed || source.size >= target.size) cx(source.at(Math.min(source.size, target.size) - 1), target.at(-1));
}

function addQubits(source: Qubits, target: Qubits, signed: boolean, adder: Exclude<Adder, "draper">): void {
  if (!isRipple(adder)) {
    conjugate(
      () => resized(source, target.size, signed),
      (addend) => void adder(addend, target),
    );
  } else if (target.size > 0) {
    addHighestBit(source, target, signed);
    conjugate(
      () => resized(source, target.size - 1, signed),
      (addend) => ripple(addend, target, adder),
    );
  }
}

function addLoaded(constant: bigint, target: Qubits, adder: Exclude<Adder, "draper">, ctrl?: Qubit): void {
  const load = (): Qubits => {
    const loaded = Qubits.allocate(target.size, "constant");
    const write = (): void => flipBits(loaded, lowBits(constant, target.size));
    if (ctrl === undefined) write();
    else control(ctrl, write);
    return loaded;
  };
  conjugate(load, (loaded) => addQubits(loaded, target, false, adder));
}

/** Adding zero does nothing, so only the loading of the constant needs to be controlled. */
const addConstant = customControl(
  function addConstant(constant: bigint, target: Qubits, adder: Exclude<Adder, "draper">): void {
    addLoaded(constant, target, adder);
  },
  (ctrl, constant, target, adder) => addLoaded(constant, target, adder, ctrl),
);

/** target += source, modulo 2^size. The two may have any sizes. */
export const addInto = basisBlock(
  function add(source: IntLike, target: Qubits, { signed, adder, disjoint }: AdditionForm): void {
    if (!disjoint) requireDisjoint(source, target);
    if (adder === "draper") addByPhases(source, target, signed);
    else if (source instanceof Qubits) addQubits(source, target, signed, adder);
    else addConstant(source, target, adder);
  },
  (source, target, { signed }) => [...kept(source), target.value + integerOf(source, signed)],
  (source, target, { signed }) => [...kept(source), target.value - integerOf(source, signed)],
);

/** target −= source, modulo 2^size. */
export function subtractFrom(source: IntLike, target: Qubits, form: AdditionForm): void {
  if (source instanceof Qubits) invert(() => addInto(source, target, form));
  else addInto(-source, target, form);
}
