import { KetraceError } from "../../../support/errors.js";

/** The layer of a qubit's last gate, or a difference of two. It is a number just when that is exact. */
export type Level = number | bigint;

export function compact(count: bigint): Level {
  return Number.isSafeInteger(Number(count)) ? Number(count) : count;
}

/** `level + gain · times` */
export function raised(level: Level, gain: Level, times: Level = 1): Level {
  if (typeof level === "number" && typeof gain === "number" && typeof times === "number") {
    const product = gain * times;
    if (Number.isSafeInteger(product) && Number.isSafeInteger(level + product)) return level + product;
  }
  return compact(BigInt(level) + BigInt(gain) * BigInt(times));
}

export const difference = (left: Level, right: Level): Level => raised(left, right, -1);
export const later = (left: Level, right: Level): Level => (right > left ? right : left);

/** Neighbouring qubits whose levels start at `level` and rise by `slope` from each to the next. */
export interface Ramp {
  readonly size: number;
  readonly level: Level;
  readonly slope: Level;
}

/** The levels of a row of qubits. */
export type Profile = readonly Ramp[];

const MAX_PIECES = 2 ** 23;

/** Bounds the memory that the levels of one register take. */
export function checkPieces(count: number): void {
  if (count <= MAX_PIECES) return;
  throw new KetraceError("too-many-qubits", `depth cannot follow more than ${MAX_PIECES} qubits one by one`, {
    help: "ask for the depth at a smaller size; countOps and numQubits have no such limit",
  });
}

export const flat = (size: number, level: Level): Ramp => ({ size, level, slope: 0 });
const lastOf = ({ size, level, slope }: Ramp): Level => raised(level, slope, size - 1);

/** Appends a ramp, as part of the last one if it continues that. */
export function extend(profile: Ramp[], ramp: Ramp): void {
  const last = profile.at(-1);
  if (last !== undefined) {
    const slope = difference(ramp.level, lastOf(last));
    if ((last.size === 1 || last.slope === slope) && (ramp.size === 1 || ramp.slope === slope)) {
      profile[profile.length - 1] = { size: last.size + ramp.size, level: last.level, slope };
      return;
    }
  }
  checkPieces(profile.push(ramp));
}

/** Goes through a profile from its first qubit to its last. */
export class Reader {
  private index = 0;
  private offset = 0;

  constructor(private readonly profile: Profile) {}

  /** What is left of the ramp that it has come to. */
  get ahead(): Ramp {
    const { size, level, slope } = this.profile[this.index];
    return { size: size - this.offset, level: raised(level, slope, this.offset), slope };
  }

  /** The next `count` qubits, or as many of them as lie on one ramp. */
  next(count: number): Ramp {
    const { size, level, slope } = this.ahead;
    if (count < size) this.offset += count;
    else [this.index, this.offset] = [this.index + 1, 0];
    return { size: Math.min(count, size), level, slope };
  }

  /** Appends the next `count` qubits to a profile. */
  take(count: number, into: Ramp[] = []): Ramp[] {
    while (count > 0) {
      const ramp = this.next(count);
      extend(into, ramp);
      count -= ramp.size;
    }
    return into;
  }
}

/** `raised`, for each qubit of two profiles of one length. */
export function raisedProfile(profile: Profile, gains: Profile, times: Level): Profile {
  const reader = new Reader(gains);
  const sum: Ramp[] = [];
  for (const ramp of profile) {
    let { level } = ramp;
    for (const gain of reader.take(ramp.size)) {
      const slope = raised(ramp.slope, gain.slope, times);
      extend(sum, { size: gain.size, level: raised(level, gain.level, times), slope });
      level = raised(level, ramp.slope, gain.size);
    }
  }
  return sum;
}

export function sameProfile(left: Profile, right: Profile): boolean {
  return raisedProfile(left, right, -1).every((ramp) => ramp.level === 0 && lastOf(ramp) === 0);
}

export function reversed(profile: Profile): Profile {
  return profile.map((ramp) => ({ size: ramp.size, level: lastOf(ramp), slope: difference(0, ramp.slope) })).reverse();
}

export function highestOf(profile: Profile): Level {
  return profile.reduce((highest: Level, ramp) => later(highest, later(ramp.level, lastOf(ramp))), 0);
}
