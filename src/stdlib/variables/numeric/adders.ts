import { invalidArgument, requireOptions, statement, toQubits } from "../../../api/define-types.js";
import type { QubitsLike } from "../../../api/index.js";
import { onlyQubitOf } from "../../arguments.js";
import { accumulate } from "../../arithmetic/fixed-point/fixed-point.js";
import type { Adder } from "../../arithmetic/integer/addition.js";
import { addendOf, registerOperand, type ArithmeticOperand } from "./operands.js";

/** How an adder's circuit is applied. */
export interface AdderOptions {
  /** One more qubit on top of `b`, which takes the carry. */
  readonly carry?: QubitsLike;
}

/** How an arithmetic method builds its circuit. */
export interface ArithmeticOptions {
  /** The circuit of every addition inside the operation. Cuccaro's by default. */
  readonly adder?: Adder;
}

function applyAdder(name: Adder & string, a: ArithmeticOperand, b: QubitsLike, options: AdderOptions): void {
  const subject = `${name}Adder`;
  requireOptions(subject, options, ["carry"]);
  statement(() => {
    const target = registerOperand(`the target of ${subject}`, b);
    const source = addendOf(`the addend of ${subject}`, a, target);
    if (options.carry === undefined) return accumulate(source, target, 1, name);
    const carry = onlyQubitOf(`the carry of ${subject}`, options.carry);
    accumulate(source, { ...target, bits: toQubits([target.bits, carry], subject) }, 1, name);
  });
}

/** b += a, wrapping around, by a ripple of Toffoli gates with one ancilla. */
export function cuccaroAdder(a: ArithmeticOperand, b: QubitsLike, options: AdderOptions = {}): void {
  applyAdder("cuccaro", a, b, options);
}

/** b += a, wrapping around, by a ripple of temporary ANDs, with one ancilla per carry. It has the fewest T gates. */
export function gidneyAdder(a: ArithmeticOperand, b: QubitsLike, options: AdderOptions = {}): void {
  applyAdder("gidney", a, b, options);
}

/** b += a, wrapping around, by controlled phases between two Fourier transforms, with no ancilla. */
export function draperAdder(a: ArithmeticOperand, b: QubitsLike, options: AdderOptions = {}): void {
  applyAdder("draper", a, b, options);
}

const BUILT_IN = new Map<unknown, Adder>([
  [undefined, "cuccaro"],
  ["cuccaro", "cuccaro"],
  ["gidney", "gidney"],
  ["draper", "draper"],
  [cuccaroAdder, "cuccaro"],
  [gidneyAdder, "gidney"],
  [draperAdder, "draper"],
]);

/** The adder that the options pick. `others` lists the caller's other options. */
export function adderOf(subject: string, options: ArithmeticOptions, others: readonly string[] = []): Adder {
  requireOptions(subject, options, [...others, "adder"]);
  const adder = BUILT_IN.get(options.adder);
  if (adder !== undefined) return adder;
  if (typeof options.adder === "function") return options.adder;
  throw invalidArgument("adder", '"cuccaro", "gidney", "draper" or a function that adds in place', options.adder);
}
