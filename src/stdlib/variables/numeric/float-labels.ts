"use ketrace";

import { ensure, invalidArgument, isTraced, NUMBER_BITS } from "../../../api/define-types.js";
import { math } from "../../../api/index.js";
import { stepsIn } from "../../arithmetic/fixed-point/fixed-point.js";
import type { Format } from "../../arithmetic/fixed-point/formats.js";
import { integerOf, lowBits } from "../../arithmetic/integer/integers.js";
import { bitLength } from "../../arithmetic/integer/number-theory.js";

/** A fixed-point variable, as far as its labels depend on it. */
interface SizedFormat extends Format {
  readonly size: number;
}

const LEAST_EXPONENT = -1074;
const GREATEST_EXPONENT = 1023;

/** Returns `steps · 2^exponent` exactly: a bigint on a whole grid, else a number if possible, else decimals. */
function exactLabel(steps: bigint, exponent: number): bigint | number | string {
  if (exponent >= 0) return steps << BigInt(exponent);
  if (steps === 0n) return 0;
  const zeros = bitLength(steps & -steps) - 1;
  const [odd, lowest] = [steps >> BigInt(zeros), exponent + zeros];
  const digits = bitLength(odd);
  if (digits <= NUMBER_BITS && lowest >= LEAST_EXPONENT && lowest + digits - 1 <= GREATEST_EXPONENT) {
    return Number(odd) * 2 ** lowest;
  }
  if (lowest >= 0) return String(odd << BigInt(lowest));
  const decimals = String((odd < 0n ? -odd : odd) * 5n ** BigInt(-lowest)).padStart(1 - lowest, "0");
  return `${odd < 0n ? "-" : ""}${decimals.slice(0, lowest)}.${decimals.slice(lowest)}`;
}

/** The number of steps of 2^exponent in a decimal numeral. */
function stepsInText(text: string, exponent: number): bigint {
  const [, whole, decimals = ""] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) throw invalidArgument("a value of a QuantumFloat", "a number, a bigint or decimals", text);
  const numerator = BigInt(whole + decimals) << BigInt(Math.max(0, -exponent));
  const denominator = (10n ** BigInt(decimals.length)) << BigInt(Math.max(0, exponent));
  const failure = {
    code: "label-off-grid",
    message: `${text} is not a multiple of 2^{0}`,
    help: "round it, or use a lower exponent",
  };
  ensure(numerator % denominator === 0n, failure, exponent);
  return numerator / denominator;
}

/** The value of a basis state of up to 53 qubits. `select` keeps a branch out of every program that measures one. */
export function valueAt(variable: SizedFormat, index: number): number {
  const { size, exponent, signed } = variable;
  const steps = signed ? math.select(index >= 2 ** variable.msize, index - 2 ** size, index) : index;
  if (isTraced(exponent) || exponent !== 0) return steps * 2 ** exponent;
  return steps;
}

/** The label of a basis state of any width. */
export function wideLabelAt(variable: SizedFormat, index: bigint): bigint | number | string {
  const { size, exponent, signed } = variable;
  if (!isTraced(index) && !isTraced(size) && !isTraced(exponent) && size > NUMBER_BITS) {
    return exactLabel(integerOf({ value: index, size }, signed), exponent);
  }
  const failure = {
    code: "too-wide-for-number",
    message: "a trace cannot compute the label of {0} qubits, as a number may not hold it",
    help: "return the variable, or compute with the integer that measureBigInt returns",
  };
  ensure(size <= NUMBER_BITS, failure, size);
  return valueAt(variable, math.toNumber(index));
}

export function indexOfValue({ size, msize, exponent, signed }: SizedFormat, label: number | bigint | string): bigint {
  const steps = typeof label === "string" ? stepsInText(label, exponent) : stepsIn(label, exponent);
  const overflow = steps >> math.toBigInt(msize);
  const failure = {
    code: "label-out-of-range",
    message: "{0} does not fit in {1} bits at exponent {2}",
    help: "use a wider variable, or a signed one for a negative value",
  };
  const fits = signed ? overflow === 0n || overflow === -1n : overflow === 0n;
  ensure(fits, failure, typeof label === "string" ? Number(label) : label, msize, exponent);
  return lowBits(steps, size);
}
