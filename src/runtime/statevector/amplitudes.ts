import { readAmplitudes } from "../../backends/simulator/core/queries.js";
import { ROUNDING, type Simulator } from "../../backends/simulator/core/simulator.js";
import { complex, ZERO_PROBABILITY, type Complex } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";

/** The amplitudes of the basis states that agree with `base` everywhere but at the `places`. */
interface AmplitudeBlock {
  readonly base: bigint;
  readonly places: readonly number[];
  readonly data: Float64Array;
}

/** More undecided qubits than this are split on, so that a wide state with few terms stays small. */
const BLOCK_QUBITS = 16;
const MAX_AMPLITUDES = 2 ** 25;
const MAX_BLOCKS = 2 ** 16;

const probabilities = new Float64Array(2);

/** A copy of a simulator's state, of any width, with its global phase. */
export class Amplitudes implements Iterable<[bigint, Complex]> {
  private readonly blocks: AmplitudeBlock[] = [];
  private stored = 0;

  /** Bit i of an index is `slots[i]`. Every other qubit must be in a basis state. */
  constructor(simulator: Simulator, slots: readonly number[]) {
    this.descend(simulator.clone(), slots, [...slots.keys()], 0n, 1);
  }

  /** The amplitudes that are not zero, by ascending index. */
  *[Symbol.iterator](): Iterator<[bigint, Complex]> {
    for (const { base, places, data } of this.blocks) {
      const mask = maskOf(places);
      for (let at = 0, offset = 0n; at < data.length; at += 2, offset = (offset - mask) & mask) {
        if (data[at] ** 2 + data[at + 1] ** 2 >= ROUNDING)
          yield [base | offset, complex(data[at] + 0, data[at + 1] + 0)];
      }
    }
  }

  get(index: bigint): Complex {
    const block = this.blocks.find(({ base, places }) => (index & ~maskOf(places)) === base);
    if (block === undefined) return complex(0);
    const at = block.places.reduce((sum, place, bit) => sum + Number((index >> BigInt(place)) & 1n) * (2 << bit), 0);
    const [re, im] = block.data.subarray(at);
    return re ** 2 + im ** 2 >= ROUNDING ? complex(re + 0, im + 0) : complex(0);
  }

  /** Whether two states differ only by a global phase. */
  isParallelTo(other: Amplitudes): boolean {
    let [re, im] = [0, 0];
    for (const [index, left] of this) {
      const right = other.get(index);
      re += left.re * right.re + left.im * right.im;
      im += left.re * right.im - left.im * right.re;
    }
    return 1 - Math.hypot(re, im) < 1e-12;
  }

  /** Uses up `simulator`, whose state is to be scaled by `gain`. */
  private descend(simulator: Simulator, slots: readonly number[], open: number[], base: bigint, gain: number): void {
    try {
      for (;;) {
        open = open.filter((place) => {
          simulator.probabilities(slots[place], probabilities);
          const one = probabilities[1] >= ZERO_PROBABILITY;
          if (one && probabilities[0] >= ZERO_PROBABILITY) return true;
          simulator.collapse(slots[place], Number(one), probabilities[Number(one)]);
          if (one) base |= 1n << BigInt(place);
          return false;
        });
        if (open.length <= BLOCK_QUBITS) break;
        const top = slots[open.at(-1)!];
        simulator.probabilities(top, probabilities);
        const [zero, one] = probabilities;
        const other = simulator.clone();
        other.collapse(top, 0, zero);
        this.descend(other, slots, open, base, gain * Math.sqrt(zero));
        simulator.collapse(top, 1, one);
        gain *= Math.sqrt(one);
      }
      this.stored += 2 ** open.length;
      if (this.stored > MAX_AMPLITUDES || this.blocks.length >= MAX_BLOCKS) throw tooManyTerms("amplitudes");
      const openSlots = open.map((place) => slots[place]);
      const data = readAmplitudes(simulator, openSlots).map((part) => part * gain);
      this.blocks.push({ base, places: open, data });
    } finally {
      simulator.dispose();
    }
  }
}

function maskOf(places: readonly number[]): bigint {
  return places.reduce((mask, place) => mask | (1n << BigInt(place)), 0n);
}

export function tooManyTerms(what: string, help = "use getMeasurement, with shots if need be"): KetraceError {
  return new KetraceError("state-too-large", `the state has too many ${what} to list`, { help });
}
