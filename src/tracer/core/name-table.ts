import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";

/** What a roster knows of a variable. */
export interface Member {
  name: string;
  /** The name that it asked for, to which a clash adds a suffix. */
  readonly stem: string;
  /** Whether that name was given explicitly, and with no star. */
  readonly insists: boolean;
  /** Grows with the order of creation. */
  readonly serial: number;
  readonly isLive: boolean;
  readonly location: Location | undefined;
}

/** The variables of one session or one trace, by name. The name of a deleted variable is free again. */
export class Roster<Entry extends Member = Member> {
  private readonly holders = new Map<string, Entry>();
  private readonly lastSuffixes = new Map<string, number>();

  /** Throws if `merge` would. It changes nothing. */
  static requireMergeable(rosters: readonly Roster[]): void {
    const [host, ...guests] = largestFirst(rosters);
    const arrivals = new Map<string, Member>();
    for (const member of guests.flatMap((guest) => guest.live())) {
      if (!holdsFast(member)) continue;
      refuseClash(member, member.name, arrivals.get(member.name) ?? host.holderOf(member.name));
      arrivals.set(member.name, member);
    }
  }

  /** The largest takes in the others, so a variable moves a logarithmic number of times. */
  static merge(rosters: readonly Roster[]): Roster {
    const [host, ...guests] = largestFirst(rosters);
    for (const member of guests.flatMap((guest) => guest.live()).sort(byAge)) host.enrol(member, member.name);
    return host;
  }

  /** In order of creation. */
  live(): Entry[] {
    return [...this.holders].flatMap(([name, member]) => (holds(member, name) ? [member] : [])).sort(byAge);
  }

  /** Gives a variable a name. On a clash the younger of the two gets a suffix. Returns what takes this back. */
  enrol(member: Entry, name: string): () => void {
    const holder = this.holderOf(name);
    if (holder === undefined || holder === member) return this.assign(member, name);
    if (member.insists && name === member.stem) refuseClash(member, name, holder);
    if (holder.serial < member.serial) return this.assignSuffix(member);
    const undos = [this.assignSuffix(holder), this.assign(member, name)];
    return () => undos.toReversed().forEach((undo) => undo());
  }

  private holderOf(name: string): Entry | undefined {
    const holder = this.holders.get(name);
    return holder !== undefined && holds(holder, name) ? holder : undefined;
  }

  private assign(member: Entry, name: string): () => void {
    const before = { name: member.name, holder: this.holders.get(name) };
    this.holders.set(name, member);
    member.name = name;
    return () => {
      member.name = before.name;
      if (before.holder === undefined) this.holders.delete(name);
      else this.holders.set(name, before.holder);
    };
  }

  private assignSuffix(member: Entry): () => void {
    const { stem } = member;
    const last = this.lastSuffixes.get(stem) ?? 0;
    let suffix = last + 1;
    while (this.holderOf(`${stem}_${suffix}`) !== undefined) suffix++;
    this.lastSuffixes.set(stem, suffix);
    const undo = this.assign(member, `${stem}_${suffix}`);
    return () => {
      undo();
      this.lastSuffixes.set(stem, last);
    };
  }

  get size(): number {
    return this.holders.size;
  }
}

function largestFirst(rosters: readonly Roster[]): Roster[] {
  return rosters.toSorted((left, right) => right.size - left.size);
}

function byAge(left: Member, right: Member): number {
  return left.serial - right.serial;
}

/** An entry goes stale when its variable is deleted or renamed. */
function holds(member: Member, name: string): boolean {
  return member.isLive && member.name === name;
}

function holdsFast(member: Member): boolean {
  return member.insists && member.name === member.stem;
}

function refuseClash(member: Member, name: string, holder: Member | undefined): void {
  if (holder === undefined || !holdsFast(holder)) return;
  throw new KetraceError("name-clash", `two variables of one session are both named ${JSON.stringify(name)}`, {
    notes: [holder, member].sort(byAge).map(({ location }) => ({ text: "one was made here", location })),
    help: `rename one, or let the younger take a suffix by naming it ${JSON.stringify(`${name}*`)}`,
  });
}
