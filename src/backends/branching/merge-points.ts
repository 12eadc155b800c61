import { tooManyBranches } from "../simulator/core/simulator.js";
import type { Branch } from "./steps.js";

export interface MeetingLimits {
  /** Whether weights are shots, split at random, or probabilities, split exactly. */
  readonly sampling: boolean;
  /** The most branches that may wait at once, and their memory. */
  readonly maxBranches: number;
  readonly maxBytes: number;
}

/** A meeting in the plan. */
interface Meeting {
  branches: Branch[];
  bytes: number;
  /** How many more branches of shots go past without waiting, and how many times in a row waiting has not paid. */
  passes: number;
  misses: number;
  /** Whether crowds left it, the last time that enough branches met. */
  drawsSingles: boolean;
}

/** Waiting has paid if at least one in this many branches merged. Fewer branches than this prove nothing. */
const WORTH_WAITING = 8;

/** A single shot runs quickest by itself, unless it can join so many that they will stay together. */
const CROWD = 512;

/** The branches that wait at the meetings of a plan. */
export class Meetings {
  /** How many wait. */
  population = 0;
  /** Whether waiting has ever paid, at any meeting. */
  havePaid = false;
  /** By step, and the steps at which any branch waits. */
  private readonly meetings: (Meeting | undefined)[];
  private readonly occupied: number[] = [];
  private bytes = 0;

  constructor(
    private readonly options: MeetingLimits,
    steps: number,
  ) {
    this.meetings = Array<undefined>(steps).fill(undefined);
  }

  /** Shots that find no room go on without waiting. That is depth first, and holds few states at a time. */
  waits(branch: Branch, index: number): boolean {
    const { sampling, maxBranches, maxBytes } = this.options;
    const meeting = (this.meetings[index] ??= { branches: [], bytes: 0, passes: 0, misses: 0, drawsSingles: false });
    if (meeting.passes > 0) {
      meeting.passes--;
      return false;
    }
    const { bytes } = branch.machine.simulator;
    if (this.population >= maxBranches || ((sampling || this.population > 0) && this.bytes + bytes > maxBytes)) {
      if (sampling) return false;
      throw tooManyBranches(
        this.population >= maxBranches
          ? `more than ${maxBranches} branches at once`
          : `${this.population + 1} states, which do not fit in memory`,
      );
    }
    if (meeting.branches.push(branch) === 1) this.occupied.push(index);
    meeting.bytes += bytes;
    this.population++;
    this.bytes += bytes;
    return true;
  }

  /** Whether it is worth a single shot's while to wait. */
  drawsSingles(index: number): boolean {
    return this.meetings[index]?.drawsSingles === true;
  }

  /** The first step at which a branch waits, or infinity. */
  earliest(): number {
    let index = Infinity;
    for (let at = 0; at < this.occupied.length; at++) index = Math.min(index, this.occupied[at]);
    return index;
  }

  release(index: number): Branch[] {
    const meeting = this.meetings[index]!;
    const { branches } = meeting;
    this.occupied.splice(this.occupied.indexOf(index), 1);
    this.population -= branches.length;
    this.bytes -= meeting.bytes;
    meeting.branches = [];
    meeting.bytes = 0;
    return branches;
  }

  /** Where shots have waited and few have merged, ever more of the next ones go straight past. */
  learn(index: number, arrived: number, merged: readonly Branch[]): void {
    if (!this.options.sampling) return;
    const left = merged.length;
    const meeting = this.meetings[index]!;
    const paid = (arrived - left) * WORTH_WAITING >= arrived;
    if (arrived < WORTH_WAITING && !paid) return;
    let shots = 0;
    for (let at = 0; at < left; at++) shots += merged[at].weight;
    meeting.drawsSingles = paid && shots >= CROWD * left;
    this.havePaid ||= paid;
    meeting.misses = paid ? 0 : meeting.misses + 1;
    meeting.passes = paid ? 0 : arrived * 4 ** meeting.misses;
  }

  forEach(visit: (branch: Branch, index: number) => void): void {
    for (const index of this.occupied) for (const branch of this.meetings[index]!.branches) visit(branch, index);
  }
}
