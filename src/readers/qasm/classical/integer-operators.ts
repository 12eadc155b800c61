import { ensure, math } from "../../../tracer/core/math.js";
import { LIMITS, requireAtMost } from "../syntax/errors.js";
import type { IntegerExpression } from "./conversions.js";
import { constantOf, deriveScalar, type QasmExpression } from "./expression.js";
import { INT32, liftFor, magnitudeBits, represent, wrap } from "./integers.js";
import { contains, fitsNumber, integerType, spanning, type IntegerBounds, type IntegerType } from "./types.js";

// Arithmetic on integers is exact, and a value wraps only where it is stored or cast. Each operator works out the
// bounds of its result, which decide between `number` and `bigint`.

type IntegerOperator = (left: IntegerExpression, right: IntegerExpression) => QasmExpression;
type Compute = (left: bigint, right: bigint) => bigint;

/** The most bits that a power or a shift by a run-time amount may produce. It leaves room to multiply such results. */
const MAX_GROWTH = LIMITS.width / 2;

function ensureGrowth(bits: number): void {
  const message = `an integer grows by more than ${MAX_GROWTH} bits`;
  const failure = { code: "qasm-limit", message, help: "reduce it step by step, in a loop" };
  ensure(math.not(math.gt(bits, MAX_GROWTH)), failure);
}

export function integerConstant(value: bigint): IntegerExpression {
  const type = spanning(value);
  return constantOf(type, [represent(value, type)]) as IntegerExpression;
}

/** A constant's bounds are its value, whatever its type allows. */
export function boundsOf({ constant, type }: IntegerExpression): IntegerBounds {
  return constant ? spanning(BigInt(constant[0])) : type;
}

function requireWidth(bits: number): void {
  requireAtMost(bits, 2 * LIMITS.width, "the number of bits in this result");
}

function combine(type: IntegerType, inputs: IntegerExpression[], compute: Compute, isBitwise = false): QasmExpression {
  const isNarrow = (bounds: IntegerBounds): boolean => (isBitwise ? contains(INT32, bounds) : fitsNumber(bounds));
  const lift = liftFor(isNarrow(type) && inputs.map(boundsOf).every(isNarrow));
  if (!fitsNumber(type)) requireWidth(magnitudeBits(type));
  // A product, a quotient or a remainder of numbers can be −0, and adding 0 turns that into 0.
  const mayBeNegativeZero = !isBitwise && compute !== math.add && compute !== math.sub && fitsNumber(type);
  const normalizesZero = mayBeNegativeZero && inputs.some((input) => boundsOf(input).min < 0n);
  return deriveScalar(type, inputs, (left, right) => {
    const result = represent(compute(lift(left), lift(right)), type);
    return normalizesZero ? math.add(result as number, 0) : result;
  });
}

/** For an operator whose extremes lie at the corners of its operands' bounds. */
function monotone(compute: Compute): IntegerOperator {
  return (left, right) => {
    const [first, second] = [boundsOf(left), boundsOf(right)];
    const corners = [first.min, first.max].flatMap((one) => [compute(one, second.min), compute(one, second.max)]);
    return combine(spanning(...corners), [left, right], compute);
  };
}

function dividing(compute: Compute, isRemainder: boolean): IntegerOperator {
  return (left, right) => {
    const [{ min, max }, divisors] = [boundsOf(left), boundsOf(right)];
    const type = divisors.min < 0n && !isRemainder ? spanning(min, max, -min, -max) : spanning(min, max, 0n);
    const failure = {
      code: "arithmetic-error",
      message: "an integer is divided by zero",
      help: "test the divisor first",
    };
    return combine(type, [left, right], (dividend, divisor) => {
      ensure(math.toBoolean(divisor), failure);
      return compute(dividend, divisor);
    });
  };
}

function bitwise(compute: Compute): IntegerOperator {
  return (left, right) => {
    const bounds = [left.type, right.type];
    const isSigned = bounds.some(({ min }) => min < 0n);
    const type = integerType(isSigned, Math.max(...bounds.map(magnitudeBits)) + Number(isSigned));
    const hasWidth = left.type.width === type.width || right.type.width === type.width;
    return combine(hasWidth ? type : spanning(type.min, type.max), [left, right], compute, true);
  };
}

/** Checks that a shift's count is not negative, and clamps it to `limit`. */
function shiftCount(count: IntegerExpression, limit: number): IntegerExpression {
  const { min, max } = boundsOf(count);
  const failure = { code: "arithmetic-error", message: "cannot shift by {0} places", help: "shift the other way" };
  return deriveScalar(spanning(0n, max < limit && max >= 0n ? max : BigInt(limit)), [count], (places) => {
    if (min < 0n) ensure(math.ge(places, 0), failure, places);
    return max > limit ? math.min(math.toNumber(places), limit) : math.toNumber(places);
  }) as IntegerExpression;
}

function wrapped(exact: QasmExpression, to: IntegerType): QasmExpression {
  return deriveScalar(to, [exact], (value) => wrap(value, exact.type as IntegerType, to));
}

/** If the type has a width, the bits that are shifted past it are dropped. */
const shiftLeft: IntegerOperator = (left, right) => {
  const { width, min, max, declared } = left.type;
  const count = shiftCount(right, width ?? (right.constant ? 2 * LIMITS.width : MAX_GROWTH + 1));
  const most = boundsOf(count).max;
  const mayGrowTooMuch = width === undefined && !right.constant && most > MAX_GROWTH;
  const shift: Compute = (value, places) => {
    if (mayGrowTooMuch) ensureGrowth(math.toNumber(places));
    return math.shl(value, places);
  };
  const exact = combine(spanning(min, max, min << most, max << most), [left, count], shift, true);
  return width === undefined ? exact : wrapped(exact, declared ?? left.type);
};

const shiftRight: IntegerOperator = (left, right) => {
  const { type } = left;
  const isNarrow = contains(INT32, type);
  const count = shiftCount(right, isNarrow ? 31 : magnitudeBits(type));
  return combine({ ...type, ...spanning(type.min, type.max, 0n) }, [left, count], math.shr, true);
};

const power: IntegerOperator = (left, right) => {
  const [bases, exponents] = [boundsOf(left), boundsOf(right)];
  const bits = magnitudeBits(spanning(bases.min, bases.max, -bases.min));
  if (left.constant && right.constant) {
    requireWidth((bits - 1) * Number(exponents.max));
    return integerConstant(math.pow(bases.max, exponents.max));
  }
  const isSmall = bits * Number(exponents.max) <= MAX_GROWTH;
  const greatest = bases.max > -bases.min ? bases.max : -bases.min;
  const extreme = isSmall ? greatest ** exponents.max : 2n << BigInt(MAX_GROWTH);
  const type = spanning(bases.min < 0n ? -extreme : 0n, extreme, 1n);
  const failure = {
    code: "arithmetic-error",
    message: "an integer is raised to the power {0}",
    help: "use a float as the base, as in 2.0 ** k",
  };
  // Only a power of two is sure to be exact in floating point.
  const lift = liftFor(fitsNumber(type) && bases.min === 2n && bases.max === 2n);
  return deriveScalar(type, [left, right], (base, exponent) => {
    if (exponents.min < 0n) ensure(math.ge(exponent, 0), failure, exponent);
    if (!isSmall) {
      const baseBits = math.log2(math.abs(math.toNumber(base)));
      ensureGrowth(math.mul(math.select(math.eq(baseBits, Infinity), bits, baseBits), math.toNumber(exponent)));
    }
    return represent(math.pow(lift(base), lift(exponent)), type);
  });
};

export const INTEGER_OPERATORS: Readonly<Record<string, IntegerOperator>> = {
  "+": monotone(math.add),
  "-": monotone(math.sub),
  "*": monotone(math.mul),
  "/": dividing((left, right) => math.div(math.sub(left, math.mod(left, right)), right), false),
  "%": dividing(math.mod, true),
  "**": power,
  "&": bitwise(math.and),
  "|": bitwise(math.or),
  "^": bitwise(math.xor),
  "<<": shiftLeft,
  ">>": shiftRight,
};
