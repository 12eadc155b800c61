import { math } from "../../../tracer/core/math.js";
import type { Cells } from "./types.js";

// Complex arithmetic on pairs of plain or traced numbers.

type Pair = readonly number[];

const { add, sub, mul, div } = math;

function multiply([a, b]: Pair, [c, d]: Pair): Pair {
  return [sub(mul(a, c), mul(b, d)), add(mul(a, d), mul(b, c))];
}

function divide(dividend: Pair, [c, d]: Pair): Pair {
  const norm = add(mul(c, c), mul(d, d));
  return multiply(dividend, [c, math.neg(d)]).map((part) => div(part, norm));
}

function polar(modulus: number, angle: number): Pair {
  return [mul(modulus, math.cos(angle)), mul(modulus, math.sin(angle))];
}

/** Returns the principal value. Zero has no logarithm, so it is a special case. */
function power([a, b]: Pair, [c, d]: Pair): Pair {
  const [modulus, angle] = [math.hypot(a, b), math.atan2(b, a)];
  const turn = mul(d, math.select(math.eq(modulus, 0), 0, math.log(modulus)));
  return polar(div(math.pow(modulus, c), math.exp(mul(d, angle))), add(mul(c, angle), turn));
}

const operators: Record<string, (left: Pair, right: Pair) => Pair> = {
  "+": ([a, b], [c, d]) => [add(a, c), add(b, d)],
  "-": ([a, b], [c, d]) => [sub(a, c), sub(b, d)],
  "*": multiply,
  "/": divide,
  "**": power,
};

const functions: Record<string, (value: Pair) => Pair> = {
  exp: ([a, b]) => polar(math.exp(a), b),
  sqrt: (value) => power(value, [0.5, 0]),
};

type ComplexTable = Readonly<Record<string, ((...inputs: Cells[]) => Cells) | undefined>>;

export const COMPLEX_OPERATORS = operators as ComplexTable;
export const COMPLEX_FUNCTIONS = functions as ComplexTable;
