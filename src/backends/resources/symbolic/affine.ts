import { greatestCommonDivisor } from "../../../support/integers.js";
import { Retry } from "./retry.js";
import { Affine, magnitudeOf, outermostOf, type LoopInteger, type SummedLoop } from "./values.js";

// Arithmetic on affine functions of loop counters. A comparison whose answer differs between iterations throws a
// `Retry`, which splits the loop where the answer changes.

/** The longest period that a loop is unrolled to, and the most values of a quotient that it is split for. */
const MAX_PERIOD = 16;
const MAX_QUOTIENT = 4;

export function counterOf(loop: SummedLoop): Affine {
  return new Affine(loop, 1, 0);
}

function affine(loop: SummedLoop, coefficient: number, rest: LoopInteger): LoopInteger {
  return coefficient === 0 ? rest : new Affine(loop, coefficient, rest);
}

export function plus(left: LoopInteger, right: LoopInteger): LoopInteger {
  if (typeof left === "number") return typeof right === "number" ? left + right : plus(right, left);
  if (typeof right === "number" || right.loop.id < left.loop.id) {
    return affine(left.loop, left.coefficient, plus(left.rest, right));
  }
  if (right.loop !== left.loop) return plus(right, left);
  return affine(left.loop, left.coefficient + right.coefficient, plus(left.rest, right.rest));
}

export function times(form: LoopInteger, factor: number): LoopInteger {
  // Adding 0 turns −0 into 0.
  return typeof form === "number"
    ? form * factor + 0
    : affine(form.loop, form.coefficient * factor, times(form.rest, factor));
}

export function minus(left: LoopInteger, right: LoopInteger): LoopInteger {
  return plus(left, times(right, -1));
}

/** The value in one iteration of `loop`. The form must not depend on a loop nested inside that one. */
export function inIteration(form: LoopInteger, loop: SummedLoop, iteration: LoopInteger): LoopInteger {
  return typeof form !== "number" && form.loop === loop ? plus(form.rest, times(iteration, form.coefficient)) : form;
}

function isNonNegative(form: LoopInteger): boolean {
  if (typeof form === "number") return form >= 0;
  const { loop, coefficient, rest } = form;
  const atStart = isNonNegative(rest);
  if (atStart === coefficient > 0 || atStart === isNonNegative(inIteration(form, loop, plus(loop.iterations, -1))))
    return atStart;
  const quotient = floorOver(rest, Math.abs(coefficient));
  if (quotient === undefined) throw new Retry(outermostOf(form));
  throw new Retry(loop, coefficient > 0 ? times(quotient, -1) : plus(quotient, 1));
}

export function isLess(left: LoopInteger, right: LoopInteger): boolean {
  return typeof left === "number" && typeof right === "number" ? left < right : !isNonNegative(minus(left, right));
}

export function larger(left: LoopInteger, right: LoopInteger): LoopInteger {
  return isLess(left, right) ? right : left;
}

export function smaller(left: LoopInteger, right: LoopInteger): LoopInteger {
  return isLess(right, left) ? right : left;
}

/** ⌊form / divisor⌋ for a positive divisor, if splitting the loop a few times makes it affine. */
export function floorOver(form: LoopInteger, divisor: number): LoopInteger | undefined {
  if (typeof form === "number") return Math.floor(form / divisor);
  const period = divisor / greatestCommonDivisor(form.coefficient, divisor);
  if (period === 1) {
    const rest = floorOver(form.rest, divisor);
    return rest === undefined ? undefined : affine(form.loop, form.coefficient / divisor, rest);
  }
  if (magnitudeOf(form) <= MAX_QUOTIENT * divisor) {
    let quotient = -MAX_QUOTIENT;
    while (!isLess(form, (quotient + 1) * divisor)) quotient++;
    return quotient;
  }
  if (period <= MAX_PERIOD) throw new Retry(form.loop, undefined, period);
  return undefined;
}

export function ceilOver(form: LoopInteger, divisor: number): LoopInteger | undefined {
  return floorOver(plus(form, divisor - 1), divisor);
}
