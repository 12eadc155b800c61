// Records what a routine's trace reads and writes of the state that is older than it. The guards are made from this.

import { currentLocation, type Location } from "../../support/location.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { recordsReads } from "../core/rewrite-check.js";
import { currentScope, type Scope } from "../core/scope.js";
import { allocatedIn, encloses } from "./places.js";
import { contentsOf, descriptorOf, hasState, ObjectSnapshot } from "./snapshots.js";

/** A variable or a field from outside a trace. */
export interface OuterPlace {
  readonly key: PropertyKey;
  /** The object, for a field. For a variable of a module, its declaration, which tells it from others of its name. */
  readonly owner: object | undefined;
  readonly isField: boolean;
  readonly get: () => unknown;
  /** Its value when the trace first met it, and whether the trace has used that value. */
  readonly initial: unknown;
  isInitialRead: boolean;
}

/** A closure makes a new getter at each call, and getters of one variable cannot be told from getters of several. */
const MAX_GETTERS_OF_A_NAME = 1024;

/** About how many elements of a snapshot are compared in the time of one guard. */
const COST_OF_A_GUARD = 32;

export class OuterState {
  readonly variables = new Map<string, Map<object, OuterPlace>>();
  readonly fields = new Map<object, Map<PropertyKey, OuterPlace>>();
  readonly snapshots = new Map<object, ObjectSnapshot>();
  /** Where the trace first assigned an outer variable, by its name, or changed an older object. */
  readonly writes = new Map<unknown, Location>();
  /** The older arrays that it has added to without reading them. */
  readonly resized = new Set<object>();
  /** The copies that it got of its arguments. A change to one is among the writes too. */
  readonly argumentCopies = new Set<object>();
  /** How many changes rewritten code has announced for each object. */
  readonly changeCounts = new WeakMap<object, number>();
  /** The objects that it has obtained from outside, and those of them that were recorded to any depth. */
  private readonly reached = new Set<object>();
  private readonly opened = new Set<object>();

  constructor(
    private readonly routine: Scope,
    readonly parent: OuterState | undefined,
  ) {}

  /** An object that code without the rewrite made has no known age. It is older only if it was reached from outside. */
  isOlder(subject: unknown): subject is object {
    if (Object(subject) !== subject) return false;
    const scope = allocatedIn(subject as object);
    if (scope !== undefined) return !encloses(this.routine, scope) && hasState(subject);
    return this.reached.has(subject as object) || (this.parent?.isOlder(subject) ?? false);
  }

  reach(value: unknown): void {
    if (hasState(value)) this.reached.add(value);
  }

  watch(key: string, get: () => unknown, owner: object | undefined): void {
    const known = getOrCreate(this.variables, key, () => new Map<object, OuterPlace>());
    if (known.has(owner ?? get) || (owner === undefined && known.size >= MAX_GETTERS_OF_A_NAME)) return;
    known.set(owner ?? get, { key, owner, isField: false, get, initial: peek(get), isInitialRead: false });
  }

  /** `get` is given for a private field. */
  field(owner: object, name: PropertyKey, get?: () => unknown): OuterPlace {
    const key = typeof name === "number" ? String(name) : name;
    return getOrCreate(
      getOrCreate(this.fields, owner, () => new Map<PropertyKey, OuterPlace>()),
      key,
      () => {
        const read = get ?? ((): unknown => Reflect.get(owner, key));
        return { key, owner, isField: true, get: read, initial: peek(read), isInitialRead: false };
      },
    );
  }

  /** Whether a collection is large, and so little of it has been read that a guard for each part is the cheaper check. */
  isReadSparsely(subject: object, size: number): boolean {
    return !this.snapshots.has(subject) && ((this.fields.get(subject)?.size ?? 0) + 1) * COST_OF_A_GUARD < size;
  }

  snapshot(subject: object): ObjectSnapshot {
    return getOrCreate(this.snapshots, subject, () => new ObjectSnapshot(subject));
  }

  /** Records each older object among a value and all that it holds, without looking into the `closed` ones. */
  open(value: object, closed: readonly object[] = []): void {
    const visited = closed.length === 0 ? this.opened : new Set(closed);
    for (const pending = [value]; pending.length > 0;) {
      const subject = pending.pop()!;
      if (visited.has(subject) || isOpaque(subject)) continue;
      visited.add(subject);
      const isOlder = this.isOlder(subject);
      const mayChange = isOlder && (!Object.isFrozen(subject) || isCollection(subject));
      const contents = mayChange ? this.snapshot(subject).contents : contentsOf(subject);
      if (ArrayBuffer.isView(contents)) continue;
      for (const part of contents as unknown[]) {
        if (!hasState(part)) continue;
        if (isOlder) this.reached.add(part);
        pending.push(part);
      }
    }
  }

  /** Call it before a change to an object. A field comes with its key, and a private one with its getter too. */
  change(subject: object, location: Location | undefined, { key, get, isResize }: ChangeDetails): void {
    this.changeCounts.set(subject, (this.changeCounts.get(subject) ?? 0) + 1);
    if (this.isOlder(subject)) {
      const isField = key !== undefined && !Array.isArray(subject) && !ArrayBuffer.isView(subject);
      if (isResize && !this.snapshots.has(subject)) this.resized.add(subject);
      if (isField) this.field(subject, key, get);
      else this.snapshot(subject);
    } else {
      // It may be about to receive an older object.
      this.opened.delete(subject);
      if (!this.argumentCopies.has(subject)) return;
    }
    getOrCreate(this.writes, subject, () => location ?? currentLocation());
  }
}

interface ChangeDetails {
  readonly key?: PropertyKey;
  readonly get?: () => unknown;
  readonly isResize?: boolean;
}

/** Freezing does not stop these from changing. */
function isCollection(subject: object): boolean {
  return subject instanceof Map || subject instanceof Set || subject instanceof Date || ArrayBuffer.isView(subject);
}

/** Tools that imitate a module give it a getter for each export. */
function isModule(subject: object): boolean {
  return Object.prototype.toString.call(subject) === "[object Module]" || Object.hasOwn(subject, "__esModule");
}

/** These lead to most of the heap, and not to a program's data. */
export function isOpaque(subject: object): boolean {
  return subject === globalThis || subject === globalThis.process || typeof subject === "function" || isModule(subject);
}

export function peek(get: () => unknown): unknown {
  try {
    return get();
  } catch {
    // The variable's declaration has not run yet.
    return undefined;
  }
}

const stateOfRoutine = memoize(
  (routine: Scope): OuterState => new OuterState(routine, routine.parent && outerStateOf(routine.parent)),
);

/** That of the routine which a scope is part of, or undefined outside any trace. */
export function outerStateOf(scope: Scope | undefined = currentScope()): OuterState | undefined {
  return scope?.isTracing ? stateOfRoutine(scope.routine) : undefined;
}

/** A rewritten function calls it on entry, for each import and each assignable variable from outside that it names. */
export function watch(name: string, get: () => unknown, declaration?: Location): void {
  outerStateOf()?.watch(name, get, declaration);
}

/** A value that was read from `this`, or from a variable that was declared outside any trace. An assignable one is named. */
export function outer<Value>(value: Value, name?: string): Value {
  const state = outerStateOf();
  state?.reach(value);
  if (name === undefined) return value;
  for (const place of state?.variables.get(name)?.values() ?? [])
    place.isInitialRead ||= Object.is(place.initial, value);
  return value;
}

/** Most reads are of objects that the routine has made, so this is asked first. */
function isNew(subject: unknown): boolean {
  const scope = allocatedIn(subject as object);
  return scope !== undefined && scope.routine === currentScope()?.routine;
}

/** Call it before `subject[key]` is read. A private field comes with its getter. */
export function field<Subject>(subject: Subject, key: PropertyKey, get?: (subject: Subject) => unknown): Subject {
  if (isNew(subject)) return subject;
  const state = outerStateOf();
  if (!state?.isOlder(subject)) return subject;
  // Looking up a method reads no element, which tells a `push` to a log from one that fills a table.
  const isElement = (Array.isArray(subject) || ArrayBuffer.isView(subject)) && /^(?:\d+|length)$/.test(String(key));
  if (isElement && !state.isReadSparsely(subject, (subject as unknown[]).length)) {
    state.snapshot(subject);
    state.reach(Object.getOwnPropertyDescriptor(subject, key)?.value);
    return subject;
  }
  const member = get === undefined ? descriptorOf(subject, key) : undefined;
  if (member?.get !== undefined && !isModule(subject) && !ArrayBuffer.isView(subject)) {
    // A rewritten getter records its own reads.
    if (!recordsReads(member.get)) state.open(subject);
  } else {
    const place = state.field(subject, key, get && (() => get(subject)));
    const value = peek(place.get);
    place.isInitialRead ||= Object.is(place.initial, value);
    state.reach(value);
  }
  return subject;
}

/** A value that code may look into without saying where: a pattern, a spread, a built-in or a function of a library. */
export function opened<Value>(value: Value): Value {
  if (hasState(value)) outerStateOf()?.open(value);
  return value;
}

/** Call it before an assignment to a variable that was declared outside any trace. */
export function noteAssignment(name: string, location: Location | undefined): void {
  for (let state = outerStateOf(); state !== undefined; state = state.parent) {
    getOrCreate(state.writes, name, () => location ?? currentLocation());
  }
}

/** Call it before a change to an object. */
export function noteChange(subject: unknown, location: Location | undefined, details: ChangeDetails = {}): void {
  if (!hasState(subject)) return;
  for (let state = outerStateOf(); state !== undefined; state = state.parent) state.change(subject, location, details);
}
