import { KetraceError } from "../../../support/errors.js";

/** The layer of a qubit's last gate, or a difference of two layers. It is a bigint only if it is not a safe integer. */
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

/** Neighbouring qubits whose levels start at `level` and rise by `increment` from each to the next. */
export interface Ramp {
  readonly size: number;
  readonly level: Level;
  readonly increment: Level;
}

/** The levels of a row of qubits. */
export type Profile = readonly Ramp[];

const MAX_PIECES = 2 ** 23;

/** Bounds the memory that the levels of one register take. */
export function checkPieces(count: number): void {
  if (count <= MAX_PIECES) return;
  throw new KetraceError("too-many-qubits", `depth cannot track more than ${MAX_PIECES} qubits one by one`, {
    help: "ask for the depth at a smaller size; countOps and numQubits have no such limit",
  });
}

export const flat = (size: number, level: Level): Ramp => ({ size, level, increment: 0 });
const lastOf = ({ size, level, increment }: Ramp): Level => raised(level, increment, size - 1);

/** Appends a ramp, and merges it into the last one if it continues the same line. */
export function extend(profile: Ramp[], ramp: Ramp): void {
  const last = profile.at(-1);
  if (last !== undefined) {
    const increment = difference(ramp.level, lastOf(last));
    if ((last.size === 1 || last.increment === increment) && (ramp.size === 1 || ramp.increment === increment)) {
      profile[profile.length - 1] = { size: last.size + ramp.size, level: last.level, increment };
      return;
    }
  }
  checkPieces(profile.push(ramp));
}

/** Reads a profile in order, from its first qubit to its last. */
export class RampReader {
  private index = 0;
  private offset = 0;

  constructor(private readonly profile: Profile) {}

  /** The unread part of the current ramp. */
  get ahead(): Ramp {
    const { size, level, increment } = this.profile[this.index];
    return { size: size - this.offset, level: raised(level, increment, this.offset), increment };
  }

  /** The next `count` qubits, or as many of them as lie on one ramp. */
  next(count: number): Ramp {
    const { size, level, increment } = this.ahead;
    if (count < size) this.offset += count;
    else [this.index, this.offset] = [this.index + 1, 0];
    return { size: Math.min(count, size), level, increment };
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

/** Applies `raised` to each qubit of two profiles of the same length. */
export function raisedProfile(profile: Profile, gains: Profile, times: Level): Profile {
  const reader = new RampReader(gains);
  const sum: Ramp[] = [];
  for (const ramp of profile) {
    let { level } = ramp;
    for (const gain of reader.take(ramp.size)) {
      const increment = raised(ramp.increment, gain.increment, times);
      extend(sum, { size: gain.size, level: raised(level, gain.level, times), increment });
      level = raised(level, ramp.increment, gain.size);
    }
  }
  return sum;
}

export function sameProfile(left: Profile, right: Profile): boolean {
  return raisedProfile(left, right, -1).every((ramp) => ramp.level === 0 && lastOf(ramp) === 0);
}

export function reversed(profile: Profile): Profile {
  return profile
    .map((ramp) => ({ size: ramp.size, level: lastOf(ramp), increment: difference(0, ramp.increment) }))
    .reverse();
}

export function highestOf(profile: Profile): Level {
  return profile.reduce((highest: Level, ramp) => later(highest, later(ramp.level, lastOf(ramp))), 0);
}
