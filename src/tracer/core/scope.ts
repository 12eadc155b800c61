import { createOp, createRegion } from "../../ir/builder.js";
import { requireUnitary, type UnitaryContext } from "../../ir/effects.js";
import type { Attributes, Op, OpName, Region } from "../../ir/program.js";
import { createValue, isConstant, isQuantumType, type Operand, type Type, type Value } from "../../ir/values.js";
import { outerQubit } from "../../ir/verify.js";
import { declareSymbol, defineSymbolic, isSymbolic, unboundSymbol } from "../../runtime/session/symbols.js";
import { KetraceError } from "../../support/errors.js";
import { currentLocation, type Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { Roster } from "./name-table.js";
import { Session } from "./session.js";
import { noteUsage } from "./usage.js";

/**
 * - `program`: the function given to `makeJaspr` or another entry. It sees nothing outside itself.
 * - `statement`: one call made outside any trace. Its ops join a session if it succeeds.
 * - `function`: a cached function. The outer values that it reads become its last parameters.
 * - `branch`, `loop`: regions that may not run.
 * - `trial`, `sample`: regions that may read outer classical values only.
 * - `environment`: a region that runs exactly once, so its values can be used after it.
 */
export type ScopeKind = "program" | "statement" | "function" | "branch" | "loop" | "trial" | "sample" | "environment";

/** An IR value, with where it was made. */
export interface Reference {
  readonly value: Value;
  readonly scope: Scope;
  readonly location: Location | undefined;
}

/** How a closed environment hands a value to the scope after it. The arrays are those of ops already built. */
export interface Exit {
  readonly to: Scope;
  readonly yields: Operand[];
  readonly results: Value[];
}

/** Deeper than any program needs, and shallow enough for the stack of every pass. */
const MAX_DEPTH = 150;

let current: Scope | undefined;

/** A region that is being traced. */
export class Scope {
  readonly parent: Scope | undefined;
  readonly root: Scope;
  /** The nearest scope that is a routine's body or a statement. */
  readonly routine: Scope;
  readonly location: Location = currentLocation();
  readonly parameters: Value[] = [];
  ops: Op[] = [];
  isOpen = true;
  /** Whether control flow here becomes IR. Outside any trace it runs natively, in environments too. */
  readonly isTracing: boolean;
  /** Whether its ops run whenever the program does. If not, an error that is already plain waits for its path. */
  readonly isCertain: boolean;
  unitary: UnitaryContext | undefined;
  exit: Exit | undefined;
  /** Of a function: the outer values that it reads. */
  readonly captures = new Map<Value, Reference>();
  /** Of a statement: the sessions that it touches, and then the one that it joined. */
  readonly touched = new Set<Session>();
  session: Session | undefined;
  /** Changes to variables, which hold only while this scope is known to run. */
  readonly changes: Change[] = [];

  /** Of a routine or a statement: the variables made in it. */
  roster: Roster | undefined;
  /** Of a routine or a statement: whether an `uncompute` op was emitted in it. */
  uncomputes = false;

  private readonly previous = current;
  private readonly depth: number;
  private exported: Map<Value, Value> | undefined;

  /** Opens the scope. Follow with `finish` or `abandon`, or use `within`. */
  constructor(readonly kind: ScopeKind) {
    this.depth = (current?.depth ?? 0) + 1;
    if (this.depth > MAX_DEPTH) {
      const help = "tracing follows both arms of a traced branch, so recursion must end on a static value; use a loop";
      const summary = `calls and blocks are nested more than ${MAX_DEPTH} deep while tracing`;
      throw new KetraceError("trace-too-deep", summary, { help });
    }
    const parent = kind === "program" ? undefined : current;
    this.parent = parent;
    this.root = parent?.root ?? this;
    this.routine = kind === "function" || parent === undefined ? this : parent.routine;
    this.isTracing = kind === "environment" ? parent!.isTracing : kind !== "statement";
    this.isCertain = kind !== "branch" && kind !== "loop" && (parent?.isCertain ?? true);
    this.unitary = kind === "function" || kind === "sample" ? undefined : parent?.unitary;
    // oxlint-disable-next-line no-this-alias
    current = this;
  }

  addParameter(type: Type): Reference {
    const value = createValue(type);
    this.parameters.push(value);
    return { value, scope: this, location: this.location };
  }

  /** Runs `body`, which gives the yields, and closes the scope whatever happens. */
  within(body: () => readonly Operand[]): Region {
    try {
      return this.finish(body());
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  finish(yields: readonly Operand[]): Region {
    if (current !== this) {
      throw new KetraceError("jrange-exit", "a jrange loop was started and not run to its end", {
        location: current?.location,
        help: "use jrange only as the subject of a for…of loop",
      });
    }
    const region = createRegion(this.parameters, this.ops, yields);
    if (this.kind === "environment") this.changes.splice(0).forEach((change) => this.parent!.changes.push(change));
    if (this.kind === "statement") this.changes.length = 0;
    this.abandon();
    return region;
  }

  /** Closes the scope, and any left open inside it, and takes back their changes. */
  abandon(): void {
    if (!this.isOpen) return;
    while (current !== this) current!.abandon();
    try {
      for (const change of this.changes.toReversed()) change.undo();
    } finally {
      this.isOpen = false;
      this.ops = [];
      current = this.previous;
    }
  }

  /** The value that stands for one of this closed environment's in the scope after it. */
  export(value: Value): Value {
    const { yields, results } = this.exit!;
    return getOrCreate((this.exported ??= new Map()), value, () => {
      yields.push(value);
      return results[results.push(createValue(value.type)) - 1];
    });
  }
}

export interface Change {
  undo(): void;
}

/** Has `undo` called if the current scope fails, or ends without being known to have run. */
export function logChange(undo: () => void): void {
  current?.changes.push({ undo });
}

export function currentScope(): Scope | undefined {
  return current;
}

export function isTracing(): boolean {
  return current?.isTracing ?? false;
}

export function isCertain(): boolean {
  return current?.isCertain ?? true;
}

/** The open scope or the recorded statement in which a scope's values live on, if there is one. */
export function homeOf(scope: Scope): Scope | undefined {
  let home = scope;
  while (home.exit !== undefined) home = home.exit.to;
  return home.isOpen || home.session !== undefined ? home : undefined;
}

/** Whether ops of the current scope may read a reference. */
export function isInReach({ scope }: Reference): boolean {
  return scope === symbolScope || (current !== undefined && homeOf(scope)?.root === current.root);
}

/** Whether a reference can be read with no capture and no export. */
export function isAtHand({ scope }: Reference): boolean {
  return scope.isOpen && scope.routine === current?.routine;
}

/** The value by which the current scope reads a reference. */
export function resolve(reference: Reference): Value {
  let { value, scope } = reference;
  if (scope === current) return value;
  if (scope === symbolScope) return resolveSymbolic(reference);
  for (; scope.exit !== undefined; scope = scope.exit.to) value = scope.export(value);
  const recorded = scope.session !== undefined;
  const reachable = scope.isTracing ? scope.isOpen && scope.root === current?.root : scope.isOpen || recorded;
  if (current === undefined || !reachable) throw escaped(reference, scope);

  for (let crossed: Scope | undefined = current; crossed !== undefined && crossed !== scope; crossed = crossed.parent) {
    if ((crossed.kind === "trial" || crossed.kind === "sample") && isQuantumType(value.type)) {
      throw outerQubit(crossed.kind === "trial" ? "a RUS trial" : "a sampled function", undefined, crossed.location);
    }
    if (crossed.kind !== "function" && crossed.kind !== "program") continue;
    if (!scope.isTracing) throw untracedCapture(reference);
    crossed.captures.set(value, { value, scope, location: reference.location });
  }
  if (recorded) current.root.touched.add(scope.session!);
  return value;
}

/** Symbols, and what is computed from them alone, belong to no session. They name this scope, which is never open. */
let symbolScope: Scope | undefined;

export function symbolReference(name: string): Reference {
  (symbolScope ??= new Scope("program")).abandon();
  return { value: declareSymbol(name), scope: symbolScope, location: currentLocation() };
}

function resolveSymbolic(reference: Reference): Value {
  if (current?.root.kind === "program") {
    throw new KetraceError("untraced-capture", "a symbol is used inside a trace", {
      notes: [{ text: "it was made here", location: reference.location }],
      help: "make the angle an argument of the traced function",
    });
  }
  for (let crossed = current; crossed !== undefined; crossed = crossed.parent) {
    if (crossed.kind === "function") crossed.captures.set(reference.value, reference);
  }
  return reference.value;
}

const REGION_NAMES: Readonly<Record<ScopeKind, string>> = {
  program: "trace",
  statement: "call, which failed,",
  function: "cached function",
  branch: "branch",
  loop: "loop",
  trial: "RUS trial",
  sample: "sampled function",
  environment: "block, which failed,",
};

function escaped({ value, location }: Reference, scope: Scope): KetraceError {
  const subject = isQuantumType(value.type) ? "a quantum variable" : `a traced ${value.type}`;
  return new KetraceError("escaped-tracer", `${subject} is used outside the ${REGION_NAMES[scope.kind]} that made it`, {
    notes: [{ text: "it was made here", location }],
    help: "return it from there, or carry it through the loop; pass it as an argument to another trace",
  });
}

function untracedCapture({ location }: Reference): KetraceError {
  return new KetraceError("untraced-capture", "a variable made outside any trace is used inside one", {
    notes: location && [{ text: "it was made here", location }],
    help: "create it inside the traced function, or pass it as an argument to a qache function",
  });
}

/** The one place where ops are made. Call it inside a scope, as `statement` ensures. */
export function emit<Name extends OpName>(
  name: Name,
  operands: readonly Operand[],
  attributes: Attributes[Name],
  regions?: readonly Region[],
  location: Location = currentLocation(),
): Reference[] {
  const scope = current;
  const op = createOp(name, operands, attributes, regions, location);
  if (op.name === "math" && symbolScope !== undefined && !scope?.isTracing) {
    if (operands.every((operand) => isConstant(operand) || isSymbolic(operand))) {
      return [{ value: defineSymbolic(op), scope: symbolScope, location }];
    }
  }
  if (scope === undefined) throw unboundSymbol();
  if (scope.unitary !== undefined) requireUnitary(op, scope.unitary);
  scope.ops.push(op);
  noteUsage(op, logChange);
  return op.results.map((value) => ({ value, scope, location }));
}

/**
 * Runs code that emits ops. Outside any trace they go to the session of the variables that they touch, which
 * merges those sessions, and only if the code succeeds.
 */
export function statement<Result>(body: () => Result): Result {
  if (current !== undefined) return body();
  const scope = new Scope("statement");
  let result!: Result;
  let session!: Session;
  scope.within(() => {
    result = body();
    Session.requireMergeable(scope.touched, scope.roster);
    // An uncomputation may still be refused here, which must take back the statement's changes to its variables.
    session = Session.merge(scope.touched);
    session.append(scope.ops, scope.uncomputes);
    return [];
  });
  scope.session = Session.merge([session], scope.roster);
  scope.touched.clear();
  scope.roster = undefined;
  return result;
}

/** Runs code as a statement, but gives its ops and does not record them. The sessions that they touch do merge. */
export function rehearse<Result>(body: () => Result): { session: Session; ops: readonly Op[]; result: Result } {
  const scope = new Scope("statement");
  try {
    const result = body();
    Session.requireMergeable(scope.touched);
    return { session: Session.merge(scope.touched), ops: scope.ops, result };
  } finally {
    scope.abandon();
  }
}

/** Where the name of a variable made in `scope` must be unique, if that place is still there. */
export function rosterOf(scope: Scope): Roster | undefined {
  const home = homeOf(scope);
  return home && (home.session?.current.roster ?? (home.routine.roster ??= new Roster()));
}
