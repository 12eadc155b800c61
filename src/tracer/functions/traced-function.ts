import { knownYields, type Known } from "../../ir/analysis/known-values.js";
import { effectsOfRegion, regionPrints } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Routine } from "../../ir/program.js";
import type { Value } from "../../ir/values.js";
import { lowerUncomputation } from "../../passes/uncomputation/lower-uncomputation.js";
import { dryRun } from "../../runtime/run/dry-run.js";
import { invalidArgument } from "../../support/arguments.js";
import { isStackOverflow, KetraceError, locateError } from "../../support/errors.js";
import { Location, withoutCallerLocation } from "../../support/location.js";
import { deferringThrow } from "../control/throws.js";
import { emit, evaluateResults, requireRunnable, statement } from "../core/emit.js";
import { isReadable, resolve } from "../core/references.js";
import { checkUnmarked, kindOf, unseenReadsOf } from "../core/rewrite-check.js";
import { currentScope, isTracing, Scope, type ValueReference } from "../core/scope.js";
import { flatten, flattenCall, type Flat } from "../flattening/flatten.js";
import { isQuantumLeaf, knownOf, leafOperand, leafType, wrapLeaf, type Leaf } from "../flattening/leaves.js";
import { opened, outer, outerStateOf } from "../heap/outer-state.js";
import { hasState } from "../heap/snapshots.js";
import type { Qubits } from "../variables/qubits.js";
import { Deletion } from "../variables/register-state.js";
import { reshape, STATE, type Register } from "../variables/register.js";
import { checkCopies, snapshotCopies } from "./argument-copies.js";
import { guardsOf, inherit, stillHolds, warnOfRetracing, type TraceGuard } from "./guards.js";

/** Any function. The tracer learns its parameters from the arguments. */
export type AnyFunction = (...args: never[]) => unknown;

/** Which arguments are fixed by a trace, and are not run-time values. */
export interface StaticArgsOption {
  /** The positions, from 0, of arguments that are part of the cache key and stay plain values. */
  readonly staticArgs?: readonly number[];
}

/** A function after tracing: its routine, and how to turn the routine's yields back into its result. */
export interface TracedFunction {
  readonly routine: Routine;
  /** The outer values that the routine takes after the leaves of its arguments. */
  readonly captures: readonly ValueReference[];
  /** Rebuilds to `[result, reshaped]`. */
  readonly outputs: Flat;
  /** Which of the arguments' variables it reshapes, in the order of `reshaped`, and which it deletes. */
  readonly reshaped: readonly number[];
  readonly deleted: readonly number[];
  /** The trace is valid only while these hold. */
  readonly guards: readonly TraceGuard[];
}

interface RegisterShape {
  readonly qubits: Qubits;
  readonly fields: Readonly<Record<string, unknown>>;
}

function shapeOf(variable: Register): RegisterShape {
  const names = (variable.constructor as typeof Register).runTimeFields;
  const fields = Object.fromEntries(names.map((name) => [name, variable[name as keyof Register]]));
  return { qubits: variable[STATE].qubits, fields };
}

/** Traces `body` on run-time stand-ins for the leaves of `call`, which comes from `flattenCall`. */
export function traceFunction(
  kind: "program" | "function",
  name: string,
  body: AnyFunction,
  call: Flat,
): TracedFunction {
  const scope = new Scope(kind);
  let found!: Pick<TracedFunction, "outputs" | "reshaped" | "deleted">;
  const region = scope.within(() => {
    const variables: Register[] = [];
    const inputs = call.leaves.map((leaf) => wrapLeaf(scope.addParameter(leafType(leaf)), leaf));
    const [receiver, ...args] = call.rebuild(inputs, variables) as never[];
    const before = variables.map(shapeOf);
    const copies = snapshotCopies(args, variables, scope);
    for (const object of call.identities) outer(object);
    const run = (): unknown => applyTraced(body, receiver, args);
    const isRewritten = kindOf(body) === "rewritten";
    const result = refuseAsynchronous(
      kind === "function" ? runDetached(run, isRewritten, scope) : refusingOverflow(() => deferringThrow(scope, run)),
    );
    checkCopies(name, copies, scope);

    const after = variables.map(shapeOf);
    const where = (test: (index: number) => boolean): number[] => [...variables.keys()].filter(test);
    const changed = (index: number): boolean =>
      before[index].qubits !== after[index].qubits ||
      Object.entries(before[index].fields).some(([field, old]) => old !== after[index].fields[field]);
    const deleted = where((index) => variables[index].isDeleted);
    const reshaped = where((index) => !variables[index].isDeleted && changed(index));
    const outputs = flatten([result, reshaped.map((index) => after[index])], "values", variables);
    const yields = outputs.leaves.map(leafOperand);
    found = { outputs, reshaped, deleted };
    for (const value of scope.captures.keys()) scope.parameters.push(value);
    return yields;
  });
  const routine = { name, body: region };
  // What cannot be uncomputed is refused now. The pass remembers its result, so it does not run twice.
  if (scope.uncomputes) lowerUncomputation.run(routine);
  return { ...found, routine, captures: [...scope.captures.values()], guards: guardsOf(scope) };
}

/** The ops of a library routine have no location, but an error while tracing it is located at the calling line. */
function runDetached(run: () => unknown, isRewritten: boolean, { location }: Scope): unknown {
  try {
    return withoutCallerLocation(run, isRewritten);
  } catch (error) {
    throw error instanceof KetraceError && error.position === undefined ? locateError(error, location) : error;
  }
}

/** Calls a user's function inside a trace. One that was not rewritten has its text checked first. */
export function applyTraced(body: AnyFunction, receiver: unknown, args: readonly unknown[]): unknown {
  if (kindOf(body) === "unmarked") checkUnmarked(body, args);
  const unseen = unseenReadsOf(body);
  if (unseen !== "nothing") (unseen === "arguments" ? args : [receiver, ...args]).forEach(opened);
  return body.apply(receiver, args as never[]);
}

/** Recursion through plain functions opens no scope, so only the stack limits it. */
function refusingOverflow(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    throw new KetraceError("trace-too-deep", "the stack overflowed while tracing", {
      help: "look for recursion that never ends, or use a loop",
      location: Location.fromTrace(error as Error),
    });
  }
}

export function refuseAsynchronous(result: unknown): unknown {
  const tag = Object.prototype.toString.call(result);
  if (!/Promise|Generator/.test(tag)) return result;
  throw new KetraceError("asynchronous-trace", "a traced function must finish before it returns", {
    help: "make it an ordinary function, neither async nor a generator",
  });
}

/** Emits a call and returns its result. Outside any trace the classical parts are plain, so the session may run. */
export function emitCall(traced: TracedFunction, call: Flat): unknown {
  const { routine, captures, outputs, reshaped, deleted } = traced;
  let scope!: Scope;
  const results = statement(() => {
    scope = currentScope()!;
    const references = emit("call", [...call.leaves.map(leafOperand), ...captures.map(resolve)], { callee: routine });
    for (const index of deleted) Deletion.record(call.variables[index][STATE]);
    return references;
  });
  // A call that takes no qubits has a session of its own, which nothing else may ever run.
  if (!call.leaves.some(isQuantumLeaf) && regionPrints(routine.body)) scope.session?.current.evaluate([]);
  const known = results.length === 0 ? [] : knownResults(traced, call, results);
  const { parameters, yields } = routine.body;
  const leaves = outputs.leaves.map(
    (model, index): Leaf =>
      call.leaves[parameters.indexOf(yields[index] as Value)] ?? wrapLeaf(results[index], model, known[index]),
  );
  const [result, shapes] = outputs.rebuild(leaves, [...call.variables]) as [unknown, RegisterShape[]];
  shapes.forEach(({ qubits, fields }, at) => reshape(call.variables[reshaped[at]], qubits, fields));
  return result;
}

/** Returns what is known of a call's results. Outside any trace that is all of them, found in the cheapest way. */
function knownResults({ routine, outputs }: TracedFunction, call: Flat, results: readonly ValueReference[]): Known[] {
  const inputs = call.leaves.map(knownOf);
  let known = knownYields(routine.body, inputs);
  if (isTracing()) return known;
  const hasSymbols = inputs.includes(undefined);
  if (known.includes(undefined) && !hasSymbols && !(effectsOfRegion(routine.body) & Effect.random))
    known = dryRun(routine, inputs);
  if (!known.includes(undefined) && !(outputs.hasClassical && currentScope() === undefined)) return known;
  requireRunnable(`a value that ${routine.name} returns`);
  return evaluateResults(results);
}

/** Bounds the memory of a function that is given a new closure or table at every call. */
const MAX_SIGNATURES = 4096;

/** A few new traces follow a change of settings. Many mean that outer state is being used as an argument. */
const MAX_QUIET_RETRACES = 16;

/** The arguments of a call that needs a new trace. */
export interface CallSite {
  readonly call: Flat;
  readonly args: readonly unknown[];
  /** The same call with one more argument at the end. */
  readonly extend: (extra: unknown) => Flat;
}

/** The traces of one function, by signature. */
export class TraceCache<Entry extends TracedFunction = TracedFunction> {
  private readonly entries = new Map<string, Entry>();
  private readonly staticArgs: readonly number[];
  private guardFailures = 0;

  constructor(
    { staticArgs = [] }: StaticArgsOption,
    private readonly trace: (site: CallSite) => Entry,
  ) {
    this.staticArgs = checkStaticArgs(staticArgs);
  }

  lookUp(receiver: unknown, args: readonly unknown[]): { entry: Entry; call: Flat } {
    const call = flattenCall(receiver, args, this.staticArgs);
    // The key holds the contents of static data, so a trace that makes this call depends on them.
    if (isTracing())
      for (const argument of args) if (hasState(argument)) outerStateOf()!.open(argument, call.identities);
    let entry = this.entries.get(call.key);
    // A trace that captured values of an outer trace is valid only while those can still be read.
    if (entry === undefined || !entry.captures.every(isReadable) || !entry.guards.every(stillHolds)) {
      const failed = entry?.guards.find((guard) => !stillHolds(guard));
      if (failed !== undefined && ++this.guardFailures >= MAX_QUIET_RETRACES)
        warnOfRetracing(entry!.routine.name, failed);
      entry = this.trace({ call, args, extend: (extra) => flattenCall(receiver, [...args, extra], this.staticArgs) });
      this.entries.set(call.key, entry);
      if (this.entries.size > MAX_SIGNATURES) this.entries.delete(this.entries.keys().next().value!);
    } else inherit(entry.guards);
    return { entry, call };
  }
}

export function checkStaticArgs(staticArgs: readonly number[]): readonly number[] {
  if (Array.isArray(staticArgs) && staticArgs.every((position) => Number.isInteger(position) && position >= 0))
    return [...staticArgs];
  throw invalidArgument("staticArgs", "an array of argument positions, counted from 0", staticArgs);
}

/** Returns a function's name, without the suffix that a bundler adds to tell equal names apart. */
export function nameOf(body: AnyFunction, fallback: string): string {
  return body.name === "" || body.name === "default" ? fallback : body.name.replace(/\$\d+$/, "");
}
