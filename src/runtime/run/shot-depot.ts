import type { Depot } from "../../backends/branching/exploration.js";
import { partyOf, type Branch, type Party } from "../../backends/branching/steps.js";
import type { Datum } from "../../ir/values.js";
import { drawSeed, type Random } from "../../support/random.js";

/** Tests force these low. */
export const depotLimits = {
  /** The work, in amplitudes, after which a batch is long: a few tenths of a second. */
  longWork: 2 ** 28,
  /** The most memory of a state whose shots are run apart. The threads share a larger one by its blocks. */
  smallBytes: 2 ** 21,
  /** The most shots that are kept before they run, so that more shots take no more memory. */
  keptShots: 2 ** 16,
};

/** A batch is cut into at least this many parcels, so that the threads end together. */
const PARCELS = 32;

/** A party first repeats its way so far, which may cost this share of the work that it is expected to have left. */
const MAX_REPEATED = 1 / 4;

/** Shots whose results depend on nothing else, whichever thread runs them. */
export interface Parcel {
  readonly seed: number;
  readonly parties: Party[];
  shots: number;
}

/** The results of a parcel, each with its count. */
export type Rows = [results: Datum[], count: number][];

export interface ParcelRunner {
  /** Is told that parcels are coming. */
  prepare(): void;
  runAll(parcels: readonly Parcel[]): void;
}

/**
 * Collects in parcels the shots of a long batch that have stopped sharing work. What it takes depends on counted work
 * and never on time or threads, so a seed fixes it.
 */
export class ShotDepot implements Depot {
  /** The shots that it has taken and that have not yet run. */
  pending = 0;
  private parcels: Parcel[] = [];
  private isSmall = true;
  /** The shots that have ended outside it, and the most work that the way of one took. */
  private ended = 0;
  private wholeWork = 0;
  /** The work on parcels that the clock has counted, which depends on the threads. */
  private parcelWork = 0;
  private readonly mostShots: number;

  constructor(
    shots: number,
    private readonly random: Random,
    private readonly clock: { readonly spent: number },
    private readonly runner: ParcelRunner,
  ) {
    this.mostShots = Math.min(Math.ceil(shots / PARCELS), depotLimits.keptShots / PARCELS);
  }

  get isOpen(): boolean {
    return this.isSmall && this.clock.spent >= depotLimits.longWork;
  }

  noteGrowth(bytes: number): void {
    this.isSmall &&= bytes <= depotLimits.smallBytes;
  }

  noteEnd({ weight, work }: Branch): void {
    this.ended += weight;
    this.wholeWork = Math.max(this.wholeWork, work);
  }

  takes({ history, weight, work }: Branch): boolean {
    if (history === undefined || weight > this.mostShots || work >= this.wholeWork) return false;
    const workByShot = Math.min(this.wholeWork, (this.clock.spent - this.parcelWork) / this.ended);
    if (work > MAX_REPEATED * weight * workByShot * (1 - work / this.wholeWork)) return false;
    if (this.pending >= depotLimits.keptShots) this.flush();
    let parcel = this.parcels.at(-1);
    if (parcel === undefined || parcel.shots + weight > this.mostShots) {
      this.runner.prepare();
      this.parcels.push((parcel = { seed: drawSeed(this.random), parties: [], shots: 0 }));
    }
    parcel.parties.push(partyOf(history, weight));
    parcel.shots += weight;
    this.pending += weight;
    return true;
  }

  flush(): void {
    const { parcels } = this;
    this.parcels = [];
    const before = this.clock.spent;
    if (parcels.length > 0) this.runner.runAll(parcels);
    this.parcelWork += this.clock.spent - before;
  }
}
