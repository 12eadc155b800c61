import {
  allocateLike,
  extend,
  invalidArgument,
  isTraced,
  observe,
  reduce,
  Register,
  requireDistinct,
  requireFreeable,
  requireFresh,
  requireOptions,
  requireScalar,
  sessionOf,
  statement,
} from "../../../api/define-types.js";
import { KetraceError, math, mcx, x } from "../../../api/index.js";
import type {
  ComplexLike,
  DirtinessOption,
  Distribution,
  MeasurementOptions,
  QuantumSession,
  QubitsLike,
} from "../../../api/index.js";
import { qubitsOf, repeatedOperand, requireChoice, requireFlag } from "../../arguments.js";
import { flipBits } from "../../arithmetic/integer/integers.js";
import { prepareEntries, prepareState, type PreparationMethod } from "../../state-preparation/prepare-state.js";
import { bitLabel, indexOfBits, narrowed } from "./bit-labels.js";
import { copy, equal } from "./bitwise.js";
import { hasOwnLabels, searchLabel } from "./label-search.js";
import { combine, copyValue, paddingOf } from "./pairing.js";
import { applyPhaseFunction } from "./phase-function.js";

/** The options of a new variable. */
export interface VariableOptions {
  /** Must be unique in its session. A name that ends in `*` loses the star, and gets a suffix if it is taken. */
  readonly name?: string;
}

/** The options of `duplicate`. */
export interface DuplicateOptions extends VariableOptions {
  /** Copies the value too, by CX gates. */
  readonly init?: boolean;
}

/** How qubits are freed. */
export interface DeleteOptions {
  /** Outside any trace, checks at once that the qubits are |0⟩. If they are not, they are not freed. */
  readonly verify?: boolean;
}

/** The options of `initState`. */
export interface InitStateOptions extends DirtinessOption {
  readonly method?: PreparationMethod;
}

/** A variable, or a label that stands for one. */
export type VariableOperand<Label> = Register | Label | number | bigint;

/**
 * A register of qubits, all |0⟩ at first. Its labels are strings in which character i is qubit i. A subclass that
 * overrides `decoder` gets `encoder` and decoded results for free.
 */
export class QuantumVariable<Label = string, Measured = number> extends Register<Label, Measured> {
  /** @internal The name of a variable that is given none and has no declaration. */
  static readonly genericName: string = "qv";

  constructor(size: number, options: VariableOptions = {}) {
    requireOptions("a quantum variable", options, ["name"]);
    super(size, options.name, new.target.genericName);
  }

  /** A variable whose basis state i has `labels[i]`, on as few qubits as that takes. */
  static custom<const Label>(labels: readonly Label[], options: VariableOptions = {}): QuantumVariable<Label> {
    if (!Array.isArray(labels) || labels.length === 0)
      throw invalidArgument("the labels", "an array of labels", labels);
    return new CustomVariable(labels, options);
  }

  /** Its session: the circuit that it shares with every variable that a gate has joined it to. */
  get qs(): QuantumSession {
    return sessionOf(this);
  }

  decoder(index: number | bigint): Label {
    return bitLabel(this, index) as Label;
  }

  /** The index of the basis state with this label: a number up to 53 qubits, and a bigint beyond. */
  encoder(label: Label): number | bigint {
    return narrowed(hasOwnLabels(this) ? searchLabel(this, label) : this.indexOf(label), this.size);
  }

  /** Takes the qubits from |0⟩ to the basis state with this label. */
  encode(label: Label | number | bigint, options: DirtinessOption = {}): void {
    requireOptions("encode", options, ["permitDirtiness"]);
    requireUntouched("encode", this, options);
    statement(() => flipBits(qubitsOf(this), this.bitsOf(label)));
  }

  /** Takes the qubits from |0⟩ to the value of `source`, by CX gates. Every value of its type must fit. */
  initFrom(source: Register, options: DirtinessOption = {}): void {
    requireOptions("initFrom", options, ["permitDirtiness"]);
    if (!(source instanceof Register)) throw invalidArgument("the source of initFrom", "a quantum variable", source);
    if (source === this) throw repeatedOperand(this.name);
    requireUntouched("initFrom", this, options);
    statement(() => copyValue(source, this));
  }

  /** Takes the qubits from |0⟩ to a state, given by index or by label. It is normalised, and keeps its global phase. */
  initState(
    amplitudes: ArrayLike<ComplexLike> | ReadonlyMap<Label, ComplexLike>,
    options: InitStateOptions = {},
  ): void {
    requireOptions("initState", options, ["method", "permitDirtiness"]);
    const { method = "auto" } = options;
    requireChoice("method", method, ["auto", "multiplexed", "qiskit", "qswitch"]);
    requireUntouched("initState", this, options);
    statement(() => {
      if (!(amplitudes instanceof Map)) return prepareState(qubitsOf(this), amplitudes as number[], method);
      const indices = [...amplitudes.keys()].map((label) => this.bitsOf(label));
      prepareEntries(qubitsOf(this), indices, [...amplitudes.values()], method);
    });
  }

  /** Multiplies each basis state by e^{i·phaseOf(label)}. */
  appPhaseFunction(phaseOf: (label: Label) => number): void {
    applyPhaseFunction(this, phaseOf);
  }

  /** Inserts `count` qubits in |0⟩ before the one at `position`, or at the end. */
  extend(count: number, position: number = this.size): void {
    extend(this, count, position);
  }

  /** Removes some of its qubits, which must be |0⟩, and frees them. */
  reduce(qubits: QubitsLike, options: DeleteOptions = {}): void {
    requireOptions("reduce", options, ["verify"]);
    requireFlag("verify", options.verify);
    reduce(this, qubits, options.verify === true);
    // At run-time positions, only a later use tells uncomputation that the variable is still live. This use is empty.
    statement(() => requireDistinct(this.slice(0, 0)));
  }

  /** A new variable of the same type and size, at zero unless `init` is set. */
  duplicate(options: DuplicateOptions = {}): this {
    requireOptions("duplicate", options, ["init", "name"]);
    requireFlag("init", options.init);
    const qubits = qubitsOf(this);
    return statement(() => {
      const twin = allocateLike(this, qubits.size, options.name, `${this.name}_copy`);
      if (options.init) copy(qubits, qubitsOf(twin), { signed: false });
      return twin;
    });
  }

  /** Frees the qubits, which must be |0⟩ unless their last use was a measurement of them all. */
  override delete(options: DeleteOptions = {}): void {
    requireOptions("delete", options, ["verify"]);
    requireFlag("verify", options.verify);
    if (options.verify) requireFreeable(this);
    super.delete();
  }

  /** A new variable, as wide as the longer operand, that holds the AND of their bits. */
  and(other: VariableOperand<Label>): this {
    return combine("and", this, other);
  }

  /** A new variable, as wide as the longer operand, that holds the OR of their bits. */
  or(other: VariableOperand<Label>): this {
    return combine("or", this, other);
  }

  /** A new variable, as wide as the longer operand, that holds the XOR of their bits. */
  xor(other: VariableOperand<Label>): this {
    return combine("xor", this, other);
  }

  /** A new `QuantumBool` that is true where the two hold the same value. */
  eq(other: VariableOperand<Label>): QuantumBool {
    return statement(() => {
      const flag = new QuantumBool();
      if (other instanceof Register) equal(qubitsOf(this), qubitsOf(other), flag.at(0), paddingOf("eq", this, other));
      else mcx(this, flag, { ctrlState: this.bitsOf(other) });
      return flag;
    });
  }

  /** A new `QuantumBool` that is true where the two hold different values. */
  ne(other: VariableOperand<Label>): QuantumBool {
    const flag = this.eq(other);
    x(flag);
    return flag;
  }

  /** The distribution of its labels, outside any trace: exact, or counts with `shots`. It collapses nothing. */
  getMeasurement(options: MeasurementOptions = {}): Distribution<Label> {
    return observe("getMeasurement", this, options);
  }

  /** The likeliest label. */
  mostLikely(options: MeasurementOptions = {}): Label {
    return observe("mostLikely", this, options).mostLikely();
  }

  /** Its distribution. */
  override toString(): string {
    return String(this.getMeasurement());
  }

  /** @internal Logging a variable runs nothing, so it cannot fail. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    const size = isTraced(this.size) ? "a run-time size" : `${this.size} qubit${this.size === 1 ? "" : "s"}`;
    return `${this.constructor.name} ${this.name} (${this.isDeleted ? "deleted" : size})`;
  }

  /** @internal */
  measuredValue(index: number): Measured {
    return index as Measured;
  }

  /** @internal */
  get labelIsMeasuredValue(): boolean {
    return false;
  }

  /** @internal Whether its label is just its bits. */
  get labelIsBits(): boolean {
    return this.decoder === QuantumVariable.prototype.decoder || this.decoder === QuantumBool.prototype.decoder;
  }

  /** @internal A plain variable also takes the index itself. */
  protected indexOf(label: unknown): bigint {
    return indexOfBits(label, this.size);
  }

  /** @internal Calls `encoder`, and checks the result of an overridden one, which may not fit the qubits. */
  bitsOf(label: unknown): bigint {
    const index = this.encoder(label as Label);
    if (this.encoder === QuantumVariable.prototype.encoder) return math.toBigInt(index);
    requireScalar("the result of encoder", index, "number", "bigint");
    return indexOfBits(index, this.size);
  }
}

/** One qubit, with the labels false and true. */
export class QuantumBool extends QuantumVariable<boolean, boolean> {
  static override readonly fixedSize: number = 1;
  /** @internal */
  static override readonly genericName: string = "qb";

  constructor(options: VariableOptions = {}) {
    super(1, options);
  }

  override decoder(index: number | bigint): boolean {
    return math.toBoolean(index);
  }

  /** @internal */
  override measuredValue(index: number): boolean {
    return math.toBoolean(index);
  }

  /** @internal */
  override get labelIsMeasuredValue(): boolean {
    return this.decoder === QuantumBool.prototype.decoder;
  }

  /** @internal Overriding this along with `decoder` avoids a search of the labels, and accepts 0 and 1 too. */
  protected override indexOf(label: unknown): bigint {
    return super.indexOf(label);
  }
}

/** Basis states past the end of the list have the label `undefined`. */
class CustomVariable<Label> extends QuantumVariable<Label> {
  readonly labels: readonly Label[];

  constructor(labels: readonly Label[], options: VariableOptions) {
    super(Math.max(1, 32 - Math.clz32(labels.length - 1)), options);
    this.labels = [...labels];
  }

  override decoder(index: number | bigint): Label {
    return isTraced(index)
      ? (math.at(this.labels as readonly unknown[] as number[], math.toNumber(index)) as Label)
      : this.labels[Number(index)];
  }

  protected override indexOf(label: unknown): bigint {
    return searchLabel(this, label, this.labels.length);
  }
}

/** The error for resizing a variable whose size follows from its other fields. */
export function fixedSize(variable: Register): KetraceError {
  return new KetraceError("fixed-size", `a ${variable.constructor.name} cannot change its size`, {
    help: "make a new variable of the size that you need",
  });
}

function requireUntouched(action: string, variable: Register, options: DirtinessOption): void {
  requireFlag("permitDirtiness", options.permitDirtiness);
  requireFresh(action, variable, options);
}
