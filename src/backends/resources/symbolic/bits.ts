import type { OperatorName } from "../../../ir/operators.js";
import { countOnes } from "../../../support/integers.js";
import { minus, plus } from "./affine.js";
import { Affine, innermostOf, isSymbolic, lift, Varying } from "./values.js";
import type { BitShape, LoopValue, SummedLoop, VaryingShape } from "./values.js";

// A loop that tests each bit of a bigint in turn, as in adding a constant, takes its branch once for each set bit.

const shapeOf = (form: LoopValue): VaryingShape | undefined => (form instanceof Varying ? form.shape : undefined);

/** Recognises an operation that is one step of testing a bit of a bigint. */
export function bitShapeOf(operator: OperatorName, [left, right]: readonly LoopValue[]): VaryingShape | undefined {
  const [first, second] = [shapeOf(left), shapeOf(right)];
  const next = (kind: BitShape["kind"]): VaryingShape => ({ ...(first as BitShape), kind });
  const zeroUnlessSet = first?.kind === "bit" || first?.kind === "masked";
  switch (operator) {
    case "toBigInt":
      return left instanceof Affine ? { kind: "position", position: left } : undefined;
    case "shl":
      return left === 1n && second?.kind === "position" ? { kind: "mask", position: second.position } : undefined;
    case "shr":
      return second?.kind === "position" ? { kind: "shifted", source: left, position: second.position } : undefined;
    case "and":
      if (second?.kind === "mask") return { kind: "masked", source: left, position: second.position };
      return first?.kind === "shifted" && right === 1n ? next("bit") : undefined;
    case "mod":
      return first?.kind === "shifted" && right === 2n ? next("masked") : undefined;
    case "eq":
    case "ne":
      if (!(right === 0n ? zeroUnlessSet : right === 1n && first?.kind === "bit")) return undefined;
      return next((operator === "eq") === (right === 1n) ? "set" : "clear");
    case "toBoolean":
      return zeroUnlessSet ? next("set") : undefined;
    case "not":
      return first?.kind === "set" ? next("clear") : first?.kind === "clear" ? next("set") : undefined;
    default:
      return undefined;
  }
}

/** The number of set bits in each hexadecimal digit, by its character code. */
const ONES = Uint8Array.from({ length: 103 }, (_, code) => countOnes(parseInt(String.fromCharCode(code), 16)));

/** Caches the latest results. A constant is loaded and then unloaded, so the same query soon repeats. */
const recent: [source: bigint, from: number, count: number, ones: number][] = [];
const RECENT = 4;

/** The number of set bits among `count` bits, from the bit `from` up. */
function countSetBits(source: bigint, from: number, count: number): number {
  for (const entry of recent) if (entry[0] === source && entry[1] === from && entry[2] === count) return entry[3];
  const shifted = from === 0 ? source : source >> BigInt(from);
  const digits = BigInt.asUintN(count, shifted < 0n ? ~shifted : shifted).toString(16);
  let ones = 0;
  for (let index = 0; index < digits.length; index++) ones += ONES[digits.charCodeAt(index)];
  if (shifted < 0n) ones = count - ones;
  if (recent.unshift([source, from, count, ones]) > RECENT) recent.pop();
  return ones;
}

/** The number of iterations in which a test holds, if it tests one bit after another. */
export function iterationsOfBitTest({ shape }: Varying, loop: SummedLoop): LoopValue | undefined {
  if (shape?.kind !== "set" && shape?.kind !== "clear") return undefined;
  const { source, position } = shape;
  if (position.loop !== loop || Math.abs(position.coefficient) !== 1) return undefined;
  if (isSymbolic(source) && innermostOf(source) === loop) return undefined;
  const from = position.coefficient > 0 ? position.rest : minus(plus(position.rest, 1), loop.iterations);
  const ones = lift(countSetBits, [source, from, loop.iterations]);
  return shape.kind === "set" ? ones : lift((all: number, set: number) => all - set, [loop.iterations, ones]);
}
