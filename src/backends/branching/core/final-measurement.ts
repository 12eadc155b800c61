import { checkNumberWidth } from "../../../ir/checks.js";
import type { Scalar, Type } from "../../../ir/values.js";
import { wordsFor } from "../../../support/linalg/bit-rows.js";
import { getOrCreate } from "../../../support/memoize.js";
import { fromWords } from "../../../support/words.js";
import type { Machine } from "../../machine/machine.js";
import { toList, type Handles } from "../../machine/qubit-table.js";

/** Where an operand's bits are in an outcome. They are `isContiguous` unless it shares a qubit with another, or with itself. */
interface ResultField {
  readonly type: Type;
  readonly places: readonly number[];
  readonly isContiguous: boolean;
}

/** The results of a `measure` op straight from the state, which is neither copied nor collapsed. */
export class FinalMeasurement {
  /** The probability of each outcome, or its count in `shots`. */
  readonly shares: Iterable<number>;
  private readonly fields: ResultField[];
  private readonly outcome: Int32Array;

  constructor(machine: Machine, operands: readonly Handles[], types: readonly Type[], shots: number | undefined) {
    const order = new Map<number, number>();
    this.fields = operands.map((qubits, index) => {
      const places = toList(qubits).map((handle) => getOrCreate(order, machine.slotOf(handle), () => order.size));
      if (types[index] === "number") checkNumberWidth(places.length);
      return { type: types[index], places, isContiguous: places.every((place, at) => place === places[0] + at) };
    });
    // One word more, so that any 32 bits can be read from two.
    this.outcome = new Int32Array(wordsFor(order.size) + 1);
    const draws = shots === undefined ? undefined : { shots, random: machine.context.random };
    this.shares = machine.simulator.jointOutcomes!([...order.keys()], this.outcome, draws);
  }

  /** One result of the outcome whose share was yielded last. */
  result(index: number): Scalar {
    const field = this.fields[index];
    const { type, places } = field;
    const low = this.word(field, 0);
    if (type === "boolean") return low === 1;
    if (type === "number") return places.length < 31 ? low : (low >>> 0) + 2 ** 32 * this.word(field, 32);
    let value = fromWords(low, this.word(field, 32));
    for (let start = 64; start < places.length; start += 64) {
      value |= fromWords(this.word(field, start), this.word(field, start + 32)) << BigInt(start);
    }
    return value;
  }

  /** 32 bits of a field, which has zeros past its end. */
  private word({ places, isContiguous }: ResultField, start: number): number {
    const { outcome } = this;
    const count = Math.min(32, places.length - start);
    if (count <= 0) return 0;
    if (isContiguous) {
      const place = places[start];
      const bits = (outcome[place >>> 5] >>> place) | ((outcome[(place >>> 5) + 1] << 1) << ~place);
      return bits & (-1 >>> -count);
    }
    let bits = 0;
    for (let at = 0; at < count; at++) bits |= ((outcome[places[start + at] >>> 5] >>> places[start + at]) & 1) << at;
    return bits;
  }
}
