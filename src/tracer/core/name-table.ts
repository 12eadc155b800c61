import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";

/** What a name table knows about a variable. */
export interface NamedVariable {
  name: string;
  /** The name that was requested. A clash adds a suffix to it. */
  readonly requestedName: string;
  /** Whether that name was given explicitly and without a final `*`, so that a clash is an error. */
  readonly isNameFixed: boolean;
  /** Grows with the order of creation. */
  readonly serial: number;
  readonly isLive: boolean;
  readonly location: Location | undefined;
}

/** The variables of one session or one trace, by name. The name of a deleted variable is free again. */
export class NameTable {
  private readonly holders = new Map<string, NamedVariable>();
  private readonly lastSuffixes = new Map<string, number>();

  /** Throws if `merge` would. It changes nothing. */
  static requireMergeable(tables: readonly NameTable[]): void {
    const [largest, ...others] = NameTable.largestFirst(tables);
    const fixedNames = new Map<string, NamedVariable>();
    for (const member of others.flatMap((other) => other.live())) {
      if (!hasFixedName(member)) continue;
      refuseClash(member, member.name, fixedNames.get(member.name) ?? largest.holderOf(member.name));
      fixedNames.set(member.name, member);
    }
  }

  /** Merges into the largest table, so that a variable moves only a logarithmic number of times. */
  static merge(tables: readonly NameTable[]): NameTable {
    const [largest, ...others] = NameTable.largestFirst(tables);
    for (const member of others.flatMap((other) => other.live()).sort(byAge)) largest.claim(member, member.name);
    return largest;
  }

  /** Returns the live variables in order of creation. */
  live(): NamedVariable[] {
    return [...this.holders].flatMap(([name, member]) => (holds(member, name) ? [member] : [])).sort(byAge);
  }

  /** Names a variable. On a clash, the newer of the two gets a suffix. Returns a function that undoes the change. */
  claim(member: NamedVariable, name: string): () => void {
    const holder = this.holderOf(name);
    if (holder === undefined || holder === member) return this.assign(member, name);
    if (member.isNameFixed && name === member.requestedName) refuseClash(member, name, holder);
    if (holder.serial < member.serial) return this.assignSuffix(member);
    const undos = [this.assignSuffix(holder), this.assign(member, name)];
    return () => undos.toReversed().forEach((undo) => undo());
  }

  private holderOf(name: string): NamedVariable | undefined {
    const holder = this.holders.get(name);
    return holder !== undefined && holds(holder, name) ? holder : undefined;
  }

  private assign(member: NamedVariable, name: string): () => void {
    const before = { name: member.name, holder: this.holders.get(name) };
    this.holders.set(name, member);
    member.name = name;
    return () => {
      member.name = before.name;
      if (before.holder === undefined) this.holders.delete(name);
      else this.holders.set(name, before.holder);
    };
  }

  private assignSuffix(member: NamedVariable): () => void {
    const { requestedName } = member;
    const last = this.lastSuffixes.get(requestedName) ?? 0;
    let suffix = last + 1;
    while (this.holderOf(`${requestedName}_${suffix}`) !== undefined) suffix++;
    this.lastSuffixes.set(requestedName, suffix);
    const undo = this.assign(member, `${requestedName}_${suffix}`);
    return () => {
      undo();
      this.lastSuffixes.set(requestedName, last);
    };
  }

  private static largestFirst(tables: readonly NameTable[]): NameTable[] {
    return tables.toSorted((left, right) => right.holders.size - left.holders.size);
  }
}

function byAge(left: NamedVariable, right: NamedVariable): number {
  return left.serial - right.serial;
}

/** An entry goes stale when its variable is deleted or renamed. */
function holds(member: NamedVariable, name: string): boolean {
  return member.isLive && member.name === name;
}

function hasFixedName(member: NamedVariable): boolean {
  return member.isNameFixed && member.name === member.requestedName;
}

function refuseClash(member: NamedVariable, name: string, holder: NamedVariable | undefined): void {
  if (holder === undefined || !hasFixedName(holder)) return;
  throw new KetraceError("name-clash", `two variables of one session are both named ${JSON.stringify(name)}`, {
    notes: [holder, member].sort(byAge).map(({ location }) => ({ text: "one was made here", location })),
    help: `rename one, or let the newer one take a suffix by naming it ${JSON.stringify(`${name}*`)}`,
  });
}
