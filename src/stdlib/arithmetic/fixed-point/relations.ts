"use ketrace";

import { Qubits } from "../../../api/define-types.js";
import { math, x, type Qubit } from "../../../api/index.js";
import type { Adder } from "../integer/addition.js";
import { flipIfEqual, flipIfGreater, flipIfHolds } from "../integer/comparison.js";
import { formOf, type FixedPoint } from "./fixed-point.js";
import { sizeOf, unionOf, type Format } from "./formats.js";

// The six comparisons of fixed-point values, each as one test of "greater" or "equal" on integers, or its negation.

export type Relation = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

/** A comparison of `left` with another value, which flips `flag` where it holds. */
interface RelationTest {
  readonly left: FixedPoint<Qubits>;
  readonly relation: Relation;
  readonly flag: Qubit;
  readonly adder: Adder;
}

/** The greatest whole number of steps that is at most the constant, and the least that is at least it. */
function neighboursOf({ bits, exponent }: FixedPoint<bigint>, grid: Format): [bigint, bigint] {
  const shift = BigInt(exponent - grid.exponent);
  return [bits << shift, -(-bits << shift)];
}

/** A bound beyond the register's range compares the same as one at its edge, which needs fewer qubits. */
function flipIfAbove({ left, flag, adder }: RelationTest, bound: bigint): void {
  const highest = (1n << BigInt(left.msize)) - 1n;
  const belowLowest = left.signed ? -highest - 2n : -1n;
  const clamped = math.select(bound > highest, highest, math.select(bound < belowLowest, belowLowest, bound));
  flipIfGreater(left.bits, clamped, 0, sizeOf(left) + 1, flag, formOf(left, left, adder));
}

function compareWithConstant(test: RelationTest, right: FixedPoint<bigint>): void {
  const { left, relation, flag } = test;
  const [floor, ceiling] = neighboursOf(right, left);
  if (relation === "gt" || relation === "le") return flipIfAbove(test, floor);
  if (relation === "ge" || relation === "lt") return flipIfAbove(test, ceiling - 1n);
  const outOfRange = 1n << BigInt(left.msize);
  flipIfHolds(left.bits, math.select(floor === ceiling, floor, outOfRange), flag, { signed: left.signed });
}

function compareRegisters({ left, relation, flag, adder }: RelationTest, right: FixedPoint<Qubits>): void {
  const [high, low] = relation === "lt" || relation === "ge" ? [right, left] : [left, right];
  const [shift, form] = [low.exponent - high.exponent, formOf(high, low, adder)];
  const union = unionOf(high, low);
  if (relation === "eq" || relation === "ne") return flipIfEqual(high.bits, low.bits, shift, sizeOf(union), flag, form);
  // Bits of `low` below the grid of `high` cannot change the answer.
  const width = sizeOf(union) + union.exponent - high.exponent + 1;
  flipIfGreater(high.bits, low.bits, shift, width, flag, form);
}

export function compare(test: RelationTest, right: FixedPoint): void {
  const { relation, flag } = test;
  const isRegister = right.bits instanceof Qubits;
  if (isRegister) compareRegisters(test, right as FixedPoint<Qubits>);
  else compareWithConstant(test, right as FixedPoint<bigint>);
  if (relation === "ne" || relation === "le" || relation === (isRegister ? "ge" : "lt")) x(flag);
}
