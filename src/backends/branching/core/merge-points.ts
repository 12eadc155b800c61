import type { Branch } from "./branch.js";

/** The branches that wait at the merge points of a plan, by the index of the step. */
export class MergePoints<Kind extends Branch> {
  /** How many branches wait, and the memory of their states. */
  count = 0;
  bytes = 0;
  private readonly points: ({ branches: Kind[]; bytes: number } | undefined)[];
  /** The steps at which any branch waits. */
  private readonly occupied: number[] = [];

  constructor(steps: number) {
    this.points = Array<undefined>(steps).fill(undefined);
  }

  add(branch: Kind, index: number, bytes: number): void {
    const point = (this.points[index] ??= { branches: [], bytes: 0 });
    if (point.branches.push(branch) === 1) this.occupied.push(index);
    point.bytes += bytes;
    this.count++;
    this.bytes += bytes;
  }

  /** The first step at which a branch waits, or infinity. */
  earliest(): number {
    let index = Infinity;
    for (let at = 0; at < this.occupied.length; at++) index = Math.min(index, this.occupied[at]);
    return index;
  }

  release(index: number): Kind[] {
    const { branches, bytes } = this.points[index]!;
    this.points[index] = undefined;
    this.occupied.splice(this.occupied.indexOf(index), 1);
    this.count -= branches.length;
    this.bytes -= bytes;
    return branches;
  }

  forEach(visit: (branch: Kind, index: number) => void): void {
    for (const index of this.occupied) for (const branch of this.points[index]!.branches) visit(branch, index);
  }
}
