/// <reference lib="es2022" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />

import { freedQubit } from "../../ir/checks.js";
import { describe, invalidArgument, requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { withLocation } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { takeDeclaredName } from "../core/declared-name.js";
import { emit, statement } from "../core/emit.js";
import { currentScope, isCertain, isTracing, owningScope, warn, type Change } from "../core/scope.js";
import { callResults } from "../core/usage.js";
import { Qubit, Qubits } from "./qubits.js";
import { Deletion, RegisterState } from "./register-state.js";

/** The key of a variable's internal state. A symbol keeps it apart from the fields of users' subclasses. */
export const STATE: unique symbol = Symbol("state");

/**
 * The base of every quantum variable. A variable crosses a call or a loop as its qubits and its
 * `runTimeFields`, and is rebuilt on the other side from its prototype and its other fields, which are part of the
 * cache key. So a subclass must keep its data in ordinary properties, and not in `#private` ones.
 */
export abstract class Register<Label = unknown, Measured = unknown> implements Iterable<Qubit> {
  /** The fields that are run-time values inside a cached function. */
  static readonly runTimeFields: readonly string[] = [];
  /** The size that every variable of the class has, if there is one. */
  static readonly fixedSize: number | undefined = undefined;

  /** @internal */
  declare [STATE]: RegisterState<Register>;

  /** Without a `givenName`, it takes the name of its declaration, or else the generic one. */
  protected constructor(size: number, givenName: string | undefined, genericName: string) {
    allocate(this, size, givenName, genericName);
  }

  /** The name is unique among the live variables of a session. A final `*` is dropped, and allows a suffix on a clash. */
  get name(): string {
    return this[STATE].name;
  }

  set name(name: string) {
    qubitsOf(this);
    this[STATE].rename(name);
  }

  /** The number of qubits. It is a plain number wherever it is known while tracing. */
  get size(): number {
    return this[STATE].qubits.size;
  }

  /** Whether its qubits have been freed. */
  get isDeleted(): boolean {
    return this[STATE].isDeleted;
  }

  /** The qubit at an index. A negative one counts from the end. */
  at(index: number): Qubit {
    const qubit = this[STATE].qubits.at(index);
    if (this.isDeleted && isCertain()) throw freedQubit(String(qubit));
    return qubit;
  }

  /** The qubits from `start` up to `stop`, with the bounds read as `Array.prototype.slice` reads them. */
  slice(start?: number, stop?: number): Qubits {
    return qubitsOf(this).slice(start, stop);
  }

  [Symbol.iterator](): Iterator<Qubit> {
    return qubitsOf(this)[Symbol.iterator]();
  }

  /** Frees the qubits, which must be |0⟩ unless their last use was a measurement of them all. */
  delete(): void {
    requireOwnQubits(this, "deleted");
    statement(() => {
      emit("free", [qubitsOf(this).read()], {});
      Deletion.record(this[STATE]);
    });
  }

  /** Undoes the steps that wrote the variable, and frees it. If that is impossible, it throws before anything runs. */
  uncompute(options: UncomputeOptions = {}): void {
    requireOptions("uncompute", options, ["recompute"]);
    requireOwnQubits(this, "uncomputed");
    statement(() => {
      emitUncompute([qubitsOf(this)], options);
      Deletion.record(this[STATE]);
    });
  }

  /** Uncomputes a variable that `using` declared, unless it is deleted already. */
  [Symbol.dispose](): void {
    // Outside a trace the caller is a helper that TypeScript generated, which has no line in the user's source.
    if (!this.isDeleted) withLocation(isTracing() ? undefined : this[STATE].location, () => this.uncompute());
  }

  /** @internal Without it `a + b` would be a string, and `a < 2` false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    const summary = `${this.name} is a quantum variable, which JavaScript's operators cannot take`;
    const help = "use its methods, as in a.add(b) and a.lt(2), or measure it first; String(a) returns its text";
    throw new KetraceError("invalid-argument", summary, { help });
  }

  /** The label of the basis state with this index. */
  abstract decoder(index: number | bigint): Label;

  /** The index of the basis state with this label. */
  abstract encoder(label: Label): number | bigint;

  /** @internal What `measure` returns, for an index that may be traced. */
  abstract measuredValue(index: number): Measured;

  /** @internal Whether `decoder` returns what `measuredValue` does, so that a trace can compute labels. */
  abstract get labelIsMeasuredValue(): boolean;

  /** This property is never set. It lets `measure` infer the type of its result. */
  declare readonly measuredType?: Measured;
}

/** The options of `uncompute` and `autoUncompute`. */
export interface UncomputeOptions {
  /** Recomputes a freed intermediate value instead of keeping it for longer. */
  readonly recompute?: boolean;
}

/** Emits an `uncompute` op. Call it inside a statement. */
export function emitUncompute(
  qubits: readonly (Qubit | Qubits)[],
  { recompute = false, locals }: UncomputeOptions & { locals?: true },
): void {
  if (typeof recompute !== "boolean") throw invalidArgument("recompute", "a plain true or false", recompute);
  const operands = qubits.map((part) => part.read());
  emit("uncompute", operands, { locals, recompute: recompute || undefined });
  currentScope()!.routine.uncomputes = true;
}

/** Assigns a new variable its name and fresh qubits. Without a `givenName`, it takes that of its declaration. */
export function allocate(variable: Register, size: number, givenName: string | undefined, genericName: string): void {
  const declared = takeDeclaredName();
  statement(() => {
    const state = new RegisterState(variable, declared ?? genericName);
    if (givenName !== undefined) state.requestName(givenName);
    state.name = state.requestedName;
    state.claimName();
    state.take(Qubits.allocate(size, state.name));
    Object.defineProperty(variable, STATE, { value: state });
  });
}

/** Attaches qubits to a rebuilt variable. One that a call has returned is new to its session or trace. */
export function attach(variable: Register, qubits: Qubits, name: string, partOf?: Register): void {
  const state = new RegisterState(variable, name);
  state.whole = partOf && (partOf[STATE].whole ?? partOf[STATE]);
  state.take(qubits);
  Object.defineProperty(variable, STATE, { value: state });
  const reference = qubits.source?.fixed;
  if (reference !== undefined && callResults.has(reference.value)) state.claimName();
}

/** An object of a variable's class with its fields, and with no qubits yet. */
export function blankLike<Variable extends Register>(model: Variable): Variable {
  return Object.assign(Object.create(Object.getPrototypeOf(model)) as Variable, model);
}

/** A copy with a size and no qubits, which keeps the labels that the variable has now. */
export function labelsOf<Variable extends Register>(variable: Variable): Variable {
  const copy = blankLike(variable);
  attach(copy, new Qubits(undefined, variable.size), variable.name);
  return copy;
}

export function requireOwnQubits(variable: Register, verb: string): void {
  const { whole } = variable[STATE];
  if (whole === undefined) return;
  const summary = `${variable.name} is a part of ${whole.name}, and cannot be ${verb} alone`;
  throw new KetraceError("part-of-variable", summary, {
    help: "copy it with duplicate({ init: true }), or act on the whole",
  });
}

/** The qubits and the fields that a variable had before `reshape`. */
export class Reshaping implements Change {
  private readonly qubits: Qubits;
  private readonly fields: object;

  constructor(readonly variable: Register) {
    this.qubits = variable[STATE].qubits;
    this.fields = { ...variable };
  }

  get isCurrent(): boolean {
    const { variable, fields } = this;
    const isKept = (name: string): boolean => Object.is(Reflect.get(variable, name), Reflect.get(fields, name));
    return (
      variable[STATE].qubits === this.qubits && (variable.constructor as typeof Register).runTimeFields.every(isKept)
    );
  }

  undo(): void {
    this.variable[STATE].qubits = this.qubits;
    Object.assign(this.variable, this.fields);
  }
}

/** Replaces a variable's qubits or run-time fields. Only the region that made it, or an environment there, may. */
export function reshape(variable: Register, qubits: Qubits, fields: object = {}): void {
  const state = variable[STATE];
  const owner = state.scope && owningScope(state.scope);
  for (let scope = currentScope(); scope?.isTracing && scope !== owner; scope = scope.parent) {
    if (scope.kind === "environment") continue;
    const summary = `${variable.name} is reshaped inside a region that it was not made in`;
    throw new KetraceError("reshape-in-region", summary, {
      notes: [{ text: "inside this region", location: scope.location }],
      help: "reshape it before or after the region, or pass it in as an argument or as a loop's carry",
    });
  }
  currentScope()?.changes.push(new Reshaping(variable));
  state.take(qubits);
  Object.assign(variable, fields);
}

/** Anything that names qubits. */
export type QubitsLike = Qubit | Qubits | Register | readonly QubitsLike[];

/** For a variable that may be one with others at run time, a test for each that it still has its shape. */
const twins = new WeakMap<Register, (() => boolean)[]>();

/** Notes that a traced branch or loop has left `copy` in place of one of `sources`. */
export function linkCopy(copy: Register, sources: readonly unknown[]): void {
  const watch = (variable: Register, twin: Register): void => {
    const before = new Reshaping(twin);
    getOrCreate(twins, variable, () => []).push(() => before.isCurrent);
  };
  for (const source of sources) {
    if (!(source instanceof Register) || source === copy) continue;
    watch(copy, source);
    watch(source, copy);
  }
}

export function qubitsOf(variable: Register): Qubits {
  if (twins.get(variable)?.every((isUnchanged) => isUnchanged()) === false) {
    warn(
      "split-identity",
      `${variable.name} may be a variable that was reshaped under another name, which it does not see`,
      {
        help: "reshape variables before a traced test chooses between them",
      },
    );
  }
  if (variable.isDeleted && isCertain()) throw freedQubit(variable.name);
  return variable[STATE].qubits;
}

/** The single qubits and lists that `target` is made of, in order. */
export function partsOf(target: QubitsLike, subject: string): (Qubit | Qubits)[] {
  if (target instanceof Qubit || target instanceof Qubits) return [target];
  if (target instanceof Register) return [qubitsOf(target)];
  if (Array.isArray(target)) return target.flatMap((part: QubitsLike) => partsOf(part, subject));
  const summary = `${subject} must be a qubit, a quantum variable or an array of them, not ${describe(target)}`;
  throw new KetraceError("invalid-argument", summary, {
    help: "take one qubit with at(i), as in qv.at(0); an angle comes before the qubits",
  });
}

export function toQubits(target: QubitsLike, subject: string): Qubits {
  return Qubits.join(partsOf(target, subject));
}
