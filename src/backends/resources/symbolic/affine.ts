import { greatestCommonDivisor } from "../../../support/integers.js";
import { Affine, magnitudeOf, outermostOf, Retry, type Integer, type Loop } from "./forms.js";

// Arithmetic on sums of multiples of loop counters. A question whose answer differs between passes throws a `Retry`
// that cuts a loop to where it does not.

/** The longest period that a loop is unrolled to, and the most values of a quotient that it is cut for. */
const MAX_PERIOD = 16;
const MAX_QUOTIENT = 4;

export function counterOf(loop: Loop): Affine {
  return new Affine(loop, 1, 0);
}

function affine(loop: Loop, slope: number, rest: Integer): Integer {
  return slope === 0 ? rest : new Affine(loop, slope, rest);
}

export function plus(left: Integer, right: Integer): Integer {
  if (typeof left === "number") return typeof right === "number" ? left + right : plus(right, left);
  if (typeof right === "number" || right.loop.id < left.loop.id) {
    return affine(left.loop, left.slope, plus(left.rest, right));
  }
  if (right.loop !== left.loop) return plus(right, left);
  return affine(left.loop, left.slope + right.slope, plus(left.rest, right.rest));
}

export function times(form: Integer, factor: number): Integer {
  // Adding 0 turns −0 into 0.
  return typeof form === "number"
    ? form * factor + 0
    : affine(form.loop, form.slope * factor, times(form.rest, factor));
}

export function minus(left: Integer, right: Integer): Integer {
  return plus(left, times(right, -1));
}

/** The value in one pass of `loop`, which no loop of the form lies within. */
export function inPass(form: Integer, loop: Loop, pass: Integer): Integer {
  return typeof form !== "number" && form.loop === loop ? plus(form.rest, times(pass, form.slope)) : form;
}

function isNonNegative(form: Integer): boolean {
  if (typeof form === "number") return form >= 0;
  const { loop, slope, rest } = form;
  const atStart = isNonNegative(rest);
  if (atStart === slope > 0 || atStart === isNonNegative(inPass(form, loop, plus(loop.passes, -1)))) return atStart;
  const quotient = floorOver(rest, Math.abs(slope));
  if (quotient === undefined) throw new Retry(outermostOf(form));
  throw new Retry(loop, slope > 0 ? times(quotient, -1) : plus(quotient, 1));
}

export function isLess(left: Integer, right: Integer): boolean {
  return typeof left === "number" && typeof right === "number" ? left < right : !isNonNegative(minus(left, right));
}

export function larger(left: Integer, right: Integer): Integer {
  return isLess(left, right) ? right : left;
}

export function smaller(left: Integer, right: Integer): Integer {
  return isLess(right, left) ? right : left;
}

/** ⌊form / divisor⌋ for a positive divisor, if a few cuts make it affine. */
export function floorOver(form: Integer, divisor: number): Integer | undefined {
  if (typeof form === "number") return Math.floor(form / divisor);
  const period = divisor / greatestCommonDivisor(form.slope, divisor);
  if (period === 1) {
    const rest = floorOver(form.rest, divisor);
    return rest === undefined ? undefined : affine(form.loop, form.slope / divisor, rest);
  }
  if (magnitudeOf(form) <= MAX_QUOTIENT * divisor) {
    let quotient = -MAX_QUOTIENT;
    while (!isLess(form, (quotient + 1) * divisor)) quotient++;
    return quotient;
  }
  if (period <= MAX_PERIOD) throw new Retry(form.loop, undefined, period);
  return undefined;
}

export function ceilOver(form: Integer, divisor: number): Integer | undefined {
  return floorOver(plus(form, divisor - 1), divisor);
}
