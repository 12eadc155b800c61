import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { currentScope, type Scope } from "../core/scope.js";

/** The value of a place on a path where nothing can read it. It merges with any other value. */
export const UNSET: unique symbol = Symbol("unset");

/** Something that rewritten code assigns: a variable, a field, the elements of an array, or the flag of an exit. */
export interface MutablePlace {
  /** The name that errors use for it. */
  readonly name: string;
  /** The scope that was open when it was created. */
  readonly declaredIn: Scope | undefined;
  /** `exit` places are never read by a later iteration of a loop. `elements` are read and written as a copy. */
  readonly kind: "variable" | "field" | "elements" | "exit";
  /** Where it was given the value that it starts with. */
  readonly origin?: Location | undefined;
  get(): unknown;
  set(value: unknown): void;
}

/** The first write to a place in a region. */
interface Write {
  readonly before: unknown;
  readonly location: Location | undefined;
}

/** The outer places that a branch or a loop has written. Closing its scope puts their values back. */
export type Journal = Map<MutablePlace, Write>;

const journals = new WeakMap<Scope, Journal>();
const allocationScopes = new WeakMap<object, Scope>();

export function openJournal(scope: Scope): Journal {
  const journal: Journal = new Map();
  journals.set(scope, journal);
  return journal;
}

/** Notes that an object is new, so the region that made it may change it freely. */
export function made<Subject>(subject: Subject): Subject {
  const scope = currentScope();
  if (scope !== undefined && typeof subject === "object" && subject !== null && !allocationScopes.has(subject)) {
    allocationScopes.set(subject, scope);
  }
  return subject;
}

/** Assigns an object to the current scope. No older code may be able to reach it. */
export function moveToCurrentScope(subject: object): void {
  allocationScopes.delete(subject);
  made(subject);
}

export function allocatedIn(subject: object): Scope | undefined {
  return allocationScopes.get(subject);
}

export function encloses(outer: Scope, inner: Scope | undefined): boolean {
  let scope = inner;
  while (scope !== undefined && scope !== outer) scope = scope.parent;
  return scope === outer;
}

/** Whether something from `declaredIn` belongs to the same trace as `scope`, and so is not state of the host program. */
export function isInTraceOf(scope: Scope, declaredIn: Scope | undefined): boolean {
  return declaredIn !== undefined && declaredIn.isTracing && declaredIn.root === scope.root;
}

export function outerWrite(summary: string, help: string, region: Scope, location?: Location): KetraceError {
  const text = `inside this ${region.kind === "branch" || region.kind === "loop" ? `traced ${region.kind}` : "function"}`;
  return new KetraceError("outer-write", summary, { help, location, notes: [{ text, location: region.location }] });
}

/**
 * Returns the innermost traced branch or loop between a write and the scope of its target. A write that leaves a traced
 * function happens only once, while tracing, so it is refused unless it is unconditional and its target is host state.
 */
export function regionCrossed(declaredIn: Scope | undefined, name: string, location?: Location): Scope | undefined {
  let region: Scope | undefined;
  for (let scope = currentScope(); scope?.isTracing && !encloses(scope, declaredIn); scope = scope.parent) {
    if (scope.kind === "branch" || scope.kind === "loop") region ??= scope;
    else if (scope.kind !== "environment") {
      if (region === undefined && !isInTraceOf(scope, declaredIn)) return undefined;
      throw outerWrite(
        `${name} is changed by code that is traced once, however often it runs`,
        "create it inside the traced function, and return its value",
        region ?? scope,
        location,
      );
    }
  }
  return region;
}

/** Whether a region is a branch, or a loop of native syntax. */
export function isJournaled(region: Scope): boolean {
  return journals.has(region);
}

/** Journals the old value of a place, if a traced region must restore it. Call it before each write. */
export function touch(place: MutablePlace, location?: Location): void {
  if (place.declaredIn === currentScope()) return;
  const region = regionCrossed(place.declaredIn, place.name, location);
  if (region === undefined) return;
  const journal = journals.get(region);
  if (journal === undefined) {
    throw outerWrite(
      `${place.name} is changed by the body of an explicit loop, which is traced once`,
      "make it part of the loop's carry, or write the loop with for or while",
      region,
      location,
    );
  }
  const earlier = journal.get(place);
  if (earlier !== undefined) {
    if (earlier.location === undefined) journal.set(place, { before: earlier.before, location });
    return;
  }
  const before = place.get();
  journal.set(place, { before, location });
  region.changes.push({ undo: () => place.set(before) });
}

export function write(place: MutablePlace, value: unknown, location?: Location): void {
  touch(place, location);
  place.set(value);
}

/** A place that staged control flow uses internally, such as the flag of an exit. */
export class Flag<Value> implements MutablePlace {
  readonly kind = "exit";
  readonly name = "the result";
  origin: Location | undefined;

  constructor(
    public value: Value,
    readonly declaredIn: Scope | undefined,
  ) {}

  get(): Value {
    return this.value;
  }

  set(value: unknown): void {
    this.value = value as Value;
  }
}
