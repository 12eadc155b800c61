import type { OperatorName } from "./operators.js";

/** Applies an operator, either directly or by emitting an op. A plain number is a constant. */
export type OperatorApplier<Value> = (operator: OperatorName, ...operands: (Value | number)[]) => Value;

/** The partial derivative of `result` with respect to the input at `position`. */
type Derivative = <Value>(
  of: OperatorApplier<Value>,
  inputs: readonly Value[],
  result: Value,
  position: number,
) => Value | number;

const squared = <Value>(of: OperatorApplier<Value>, value: Value): Value => of("mul", value, value);
const inverseRoot = <Value>(of: OperatorApplier<Value>, value: Value): Value => of("pow", value, -0.5);

/** Inputs that tie for the extreme share the derivative equally, which averages the two one-sided derivatives. */
const extreme: Derivative = (of, inputs, result, position) => {
  const ties = inputs.map((input) => of("toNumber", of("eq", input, result)));
  const count = ties.reduce((sum, tie) => of("add", sum, tie));
  return of("div", ties[position], count);
};

/** The differentiable operators. Any other operator with a scalar result is piecewise constant. */
export const DERIVATIVES: Readonly<Partial<Record<OperatorName, Derivative>>> = {
  add: () => 1,
  sub: (_, __, ___, position) => (position === 0 ? 1 : -1),
  neg: () => -1,
  toNumber: () => 1,
  fround: () => 1,
  mul: (_, inputs, __, position) => inputs[1 - position],
  div: (of, [, divisor], result, position) => of("div", position === 0 ? 1 : of("neg", result), divisor),
  mod: (of, [dividend, divisor], result, position) =>
    position === 0 ? 1 : of("round", of("div", of("sub", result, dividend), divisor)),
  pow: (of, [base, power], result, position) =>
    position === 0
      ? of("select", of("eq", power, 0), 0, of("mul", power, of("pow", base, of("sub", power, 1))))
      : of("select", of("eq", result, 0), 0, of("mul", result, of("log", base))),

  abs: (of, [input]) => of("sign", input),
  max: extreme,
  min: extreme,
  hypot: (of, inputs, result, position) => of("select", of("eq", result, 0), 0, of("div", inputs[position], result)),
  sqrt: (of, _, result) => of("div", 0.5, result),
  cbrt: (of, _, result) => of("div", 1 / 3, squared(of, result)),

  exp: (_, __, result) => result,
  expm1: (of, [input]) => of("exp", input),
  log: (of, [input]) => of("div", 1, input),
  log2: (of, [input]) => of("div", Math.LOG2E, input),
  log10: (of, [input]) => of("div", Math.LOG10E, input),
  log1p: (of, [input]) => of("div", 1, of("add", input, 1)),

  sin: (of, [input]) => of("cos", input),
  cos: (of, [input]) => of("neg", of("sin", input)),
  tan: (of, _, result) => of("add", 1, squared(of, result)),
  asin: (of, [input]) => inverseRoot(of, of("sub", 1, squared(of, input))),
  acos: (of, [input]) => of("neg", inverseRoot(of, of("sub", 1, squared(of, input)))),
  atan: (of, [input]) => of("div", 1, of("add", 1, squared(of, input))),
  atan2: (of, [y, x], _, position) => of("div", position === 0 ? x : of("neg", y), squared(of, of("hypot", x, y))),

  sinh: (of, [input]) => of("cosh", input),
  cosh: (of, [input]) => of("sinh", input),
  tanh: (of, _, result) => of("sub", 1, squared(of, result)),
  asinh: (of, [input]) => of("div", 1, of("hypot", input, 1)),
  acosh: (of, [input]) => inverseRoot(of, of("sub", squared(of, input), 1)),
  atanh: (of, [input]) => of("div", 1, of("sub", 1, squared(of, input))),
};

/** For the operators that only copy values: whether the operand at a position is copied, or is an index or a test. */
export const COPIED_OPERANDS: Readonly<Partial<Record<OperatorName, (position: number) => boolean>>> = {
  select: (position) => position > 0,
  array: () => true,
  append: () => true,
  element: (position) => position === 0,
  with: (position) => position !== 1,
};
