import { createRegion } from "../../ir/builder.js";
import type { UnitaryContext } from "../../ir/effects.js";
import type { Op, Region } from "../../ir/program.js";
import { createValue, type Operand, type Type, type Value } from "../../ir/values.js";
import { KetraceError, type ErrorDetails } from "../../support/errors.js";
import { currentLocation, type Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { TRACER_GLOBAL } from "../../support/tracer-global.js";
import { warningsInForce } from "../../support/warnings.js";
import { NameTable } from "./name-table.js";
import type { Session } from "./session.js";

/**
 * - `program`: the function given to `makeJaspr` or another entry. It sees nothing outside itself.
 * - `statement`: one call made outside any trace. Its ops join a session if it succeeds.
 * - `function`: a cached function. The outer values that it reads become its last parameters.
 * - `branch`, `loop`: regions that may not run.
 * - `trial`, `sample`: regions that may read outer classical values only.
 * - `environment`: a region that runs exactly once, so its values can be used after it.
 */
export type ScopeKind = "program" | "statement" | "function" | "branch" | "loop" | "trial" | "sample" | "environment";

/** An IR value, with the scope and the source location that made it. */
export interface ValueReference {
  readonly value: Value;
  readonly scope: Scope;
  readonly location: Location | undefined;
}

/** How a closed environment passes values to the scope after it. The arrays belong to ops that are already built. */
export interface EnvironmentExit {
  readonly to: Scope;
  readonly yields: Operand[];
  readonly results: Value[];
}

/** Deeper than any program needs, and shallow enough for the stack of every pass. */
const MAX_DEPTH = 150;

let current: Scope | undefined;

/** Call it when this copy of ketrace is not tracing. In another copy's trace its gates would run at once, and be lost. */
export function refuseForeignTrace(): void {
  if (!(Reflect.get(globalThis, TRACER_GLOBAL) as { staging(): boolean } | undefined)?.staging()) return;
  throw new KetraceError("two-copies", "one copy of ketrace is tracing a function that imports another copy", {
    help: "keep one copy: see npm ls ketrace, run npm dedupe, and let libraries list ketrace under peerDependencies",
  });
}

/** A region that is being traced. */
export class Scope {
  readonly parent: Scope | undefined;
  /** The scope of the program or statement that this one is part of. */
  readonly root: Scope;
  /** The bottom of the stack of open scopes. It differs from `root` while one program is traced inside another. */
  readonly outermost: Scope;
  /** The nearest scope that is a routine's body or a statement. */
  readonly routine: Scope;
  readonly location: Location = currentLocation();
  readonly parameters: Value[] = [];
  ops: Op[] = [];
  isOpen = true;
  /** Whether control flow here becomes IR. Outside any trace it runs natively, in environments too. */
  readonly isTracing: boolean;
  /** Whether its ops run whenever the program does. If not, an error found while tracing is deferred to run time. */
  readonly isCertain: boolean;
  unitary: UnitaryContext | undefined;
  exit: EnvironmentExit | undefined;
  /** For a function, the outer values that it reads. */
  readonly captures = new Map<Value, ValueReference>();
  /** For a statement, the sessions that it touches, and then the one that it joined. */
  readonly touched = new Set<Session>();
  session: Session | undefined;
  /** Changes to variables, which hold only while this scope is known to run. */
  readonly changes: Change[] = [];

  /** For a routine or a statement, the variables that were made in it. */
  names: NameTable | undefined;
  /** For a routine or a statement, whether an `uncompute` op was emitted in it. */
  uncomputes = false;
  /** How many `try` blocks with a `catch` are open directly in this scope. */
  handlers = 0;
  /** Whether this is inside the second trace of a `jrange` body, whose nested loops have been checked already. */
  isRetrace: boolean;

  private readonly previous = current;
  private readonly depth: number;
  private exported: Map<Value, Value> | undefined;

  /** Opens the scope. Follow with `finish` or `abandon`, or use `within`. */
  constructor(readonly kind: ScopeKind) {
    if (kind === "statement" && current === undefined) refuseForeignTrace();
    this.depth = (current?.depth ?? 0) + 1;
    if (this.depth > MAX_DEPTH) {
      const help = "tracing follows both arms of a traced branch, so recursion must end on a static value; use a loop";
      const summary = `calls and blocks are nested more than ${MAX_DEPTH} deep while tracing`;
      throw new KetraceError("trace-too-deep", summary, { help });
    }
    const parent = kind === "program" ? undefined : current;
    this.parent = parent;
    this.root = parent?.root ?? this;
    this.outermost = current?.outermost ?? this;
    this.isRetrace = current?.isRetrace ?? false;
    this.routine = kind === "function" || parent === undefined ? this : parent.routine;
    this.isTracing = kind === "environment" ? parent!.isTracing : kind !== "statement";
    this.isCertain = kind !== "branch" && kind !== "loop" && (parent?.isCertain ?? true);
    this.unitary = kind === "function" || kind === "sample" ? undefined : parent?.unitary;
    // oxlint-disable-next-line no-this-alias
    current = this;
  }

  addParameter(type: Type): ValueReference {
    const value = createValue(type);
    this.parameters.push(value);
    return { value, scope: this, location: this.location };
  }

  /** Runs `body`, which returns the yields, and closes the scope whatever happens. */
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

  /** Closes the scope, and any left open inside it, and undoes their changes. */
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

  /** Returns the value through which the scope after this closed environment reads one of its values. */
  export(value: Value): Value {
    const { yields, results } = this.exit!;
    return getOrCreate((this.exported ??= new Map()), value, () => {
      yields.push(value);
      return results[results.push(createValue(value.type)) - 1];
    });
  }
}

/** Symbols, and values computed only from them, belong to no session. Their references name this closed scope. */
export const SYMBOL_SCOPE: Scope = new Scope("program");
SYMBOL_SCOPE.abandon();

export interface Change {
  undo(): void;
}

/** Registers `undo`, which is called if the current scope fails, or closes without being certain to have run. */
export function logChange(undo: () => void): void {
  current?.changes.push({ undo });
}

/** Runs host code as if no scope were open, so that nothing of it is traced. */
export function outsideScopes<Result>(body: () => Result): Result {
  const open = current;
  current = undefined;
  try {
    return body();
  } finally {
    current = open;
  }
}

/** Gives a warning. The user's handler is no part of the trace. */
export function warn(code: string, summary: string, details: ErrorDetails): void {
  const location = details.location ?? currentLocation();
  outsideScopes(() => warningsInForce().warn(code, summary, { ...details, location }));
}

export function currentScope(): Scope | undefined {
  return current;
}

/** Returns the innermost scope, among the current one and its ancestors, that passes `test`. */
export function findScope(test: (scope: Scope) => boolean): Scope | undefined {
  let scope = current;
  while (scope !== undefined && !test(scope)) scope = scope.parent;
  return scope;
}

export function isTracing(): boolean {
  return current?.isTracing ?? false;
}

export function isCertain(): boolean {
  return current?.isCertain ?? true;
}

/** Returns the open scope or the recorded statement that now holds a scope's values, if there is one. */
export function owningScope(scope: Scope): Scope | undefined {
  let owner = scope;
  while (owner.exit !== undefined) owner = owner.exit.to;
  return owner.isOpen || owner.session !== undefined ? owner : undefined;
}

/** Returns the table in which a variable of `scope` must have a unique name, if that table still exists. */
export function nameTableOf(scope: Scope): NameTable | undefined {
  const owner = owningScope(scope);
  return owner && (owner.session?.current.names ?? (owner.routine.names ??= new NameTable()));
}
