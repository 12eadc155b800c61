import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { lowestBit, positionOf } from "../../../support/linalg/masks.js";
import { drawBinomial, type Random } from "../../../support/random.js";
import { tooManyBranches } from "./errors.js";

/** Writes the measured bits of one group into their places in a joint outcome. */
export class OutcomeWriter {
  /** In ascending order. */
  readonly positions: number[] = [];
  private readonly places: number[] = [];
  private readonly written: number[] = [];

  /** `outcome` has a bit for each measured qubit of the whole state, and those of this group start as 0. */
  constructor(private readonly outcome: Int32Array) {}

  add(position: number, place: number): void {
    if (this.positions.push(position) % 32 === 1) this.written.push(0);
    this.places.push(place);
  }

  /** Sets the bits of 32 qubits, in the order of `positions`. One outcome is much like the next, so few change. */
  write(word: number, bits: number): void {
    for (let changed = this.written[word] ^ bits; changed !== 0; changed &= changed - 1) {
      const place = this.places[32 * word + positionOf(lowestBit(changed))];
      this.outcome[place >>> 5] ^= 1 << place;
    }
    this.written[word] = bits;
  }
}

/** The outcomes of an `OutcomeWriter`. */
export interface MarginalOutcomes {
  /** How many there are, where weights are probabilities. */
  readonly count: number;
  /** Divides a weight among them. The writer holds each outcome while its share is yielded. */
  split(weight: number): IterableIterator<number>;
}

/** Enumerating more outcomes than this would take minutes. */
const MAX_OUTCOMES = 2 ** 29;

/** The weight of each joint outcome of independent factors: its probability, or its count in `shots`. */
export function jointShares(factors: readonly MarginalOutcomes[], shots: number | undefined): Iterable<number> {
  if (shots === undefined && factors.reduce((product, { count }) => product * count, 1) > MAX_OUTCOMES) {
    throw tooManyBranches(`more than ${MAX_OUTCOMES} outcomes`);
  }
  const weight = shots ?? 1;
  return factors.length > 1 ? splitInTurn(factors, weight) : (factors[0]?.split(weight) ?? [weight]);
}

/** There may be thousands of factors, which recursion could not take. */
function* splitInTurn(factors: readonly MarginalOutcomes[], weight: number): IterableIterator<number> {
  const open = [factors[0].split(weight)];
  while (open.length > 0) {
    const { done, value } = open[open.length - 1].next();
    if (done) open.pop();
    else if (open.length === factors.length) yield value;
    else open.push(factors[open.length].split(value));
  }
}

/** The items that got any shots, in order, and how many each got. */
export interface ShotCounts {
  readonly items: number[];
  readonly counts: number[];
}

/** Draws how many shots each item gets, given their running totals from 0, in time that grows with the items that get any. */
export function drawByBisection(totals: Float64Array, shots: number, random: Random): ShotCounts {
  const drawn: ShotCounts = { items: [], counts: [] };
  drawBetween(totals, 0, totals.length - 1, shots, random, drawn);
  return drawn;
}

function drawBetween(
  totals: Float64Array,
  low: number,
  high: number,
  shots: number,
  random: Random,
  drawn: ShotCounts,
): void {
  if (shots === 0) return;
  if (high - low === 1) {
    drawn.items.push(low);
    drawn.counts.push(shots);
    return;
  }
  const middle = (low + high) >> 1;
  const lower = drawBinomial(random, shots, (totals[middle] - totals[low]) / (totals[high] - totals[low]));
  drawBetween(totals, low, middle, lower, random, drawn);
  drawBetween(totals, middle, high, shots - lower, random, drawn);
}

/** How many of these probabilities are not zero. */
export function countPossible(probabilities: Float64Array): number {
  let count = 0;
  for (let at = 0; at < probabilities.length; at++) if (probabilities[at] >= ZERO_PROBABILITY) count++;
  return count;
}
