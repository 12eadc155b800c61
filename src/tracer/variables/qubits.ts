import { checkSize, freedQubit, qubitPosition, sliceBound } from "../../ir/checks.js";
import { constant, NO_QUBITS, type Operand } from "../../ir/values.js";
import { emit, statement } from "../core/emit.js";
import { StagedRange } from "../core/jrange.js";
import { math } from "../core/math.js";
import { isCertain, type ValueReference } from "../core/scope.js";
import { classicalOperand, isTraced, LazyValue, requireScalar, Traced } from "../core/traced.js";
import { callResults, TouchedQubits, tracedReferences, type PartVisitor } from "../core/usage.js";

/** What the trace knows of the register that some qubits were taken from. Every alias of it shares this. */
export interface Owner {
  name: string;
  deleted: boolean;
  /** Absent where the trace has not seen the qubits' whole life, as for a function's argument. */
  usage?: TouchedQubits;
  /** For a variable that has been reshaped, returns the current position of one of its qubits. */
  positionOf?: (qubit: Qubit) => number | undefined;
}

/** The range of a list that some qubits were taken from. Its ends may be traced, and may count from the end. */
export interface QubitRange {
  readonly from: Qubits;
  readonly start: number;
  /** Absent for a single qubit. */
  readonly stop?: number;
}

/** How a list of qubits was made from others. */
interface Lineage {
  /** Finds the qubit at a fixed position. */
  readonly locate?: (position: number) => Qubit;
  readonly cut?: QubitRange;
  readonly parts?: readonly (Qubit | Qubits)[];
}

/** A longer slice is not followed qubit by qubit, so that tracing does not grow with a register's width. */
const MAX_FOLLOWED = 1024;

/** A reference to one qubit. */
export class Qubit {
  /** @internal Set when `reduce` frees it. */
  removed = false;

  /** @internal */
  constructor(
    /** @internal */
    readonly source: LazyValue,
    /** @internal */
    readonly owner?: Owner,
    /** @internal Its index in its owner, if the trace knows it. There is only one object for such a qubit. */
    readonly index?: number,
    /** @internal Where it was taken from, if its index is not known. */
    readonly cut?: QubitRange,
  ) {}

  /** Returns the qubit's name, such as `alice.0`. */
  toString(): string {
    const { owner, index } = this;
    if (owner === undefined) return "a qubit";
    return index === undefined ? `a qubit of ${owner.name}` : `${owner.name}.${owner.positionOf?.(this) ?? index}`;
  }

  /** @internal */
  read(): Operand {
    if ((this.removed || this.owner?.deleted) && isCertain()) throw freedQubit(String(this));
    const value = this.source.read();
    tracedReferences.set(value, this);
    return value;
  }

  /** @internal */
  visitParts(visit: PartVisitor): void {
    if (this.cut !== undefined) this.cut.from.visitAllocations(visit);
    else if (this.owner?.usage !== undefined) visit(this.owner.usage, this.index ?? "unknown");
  }
}

/** A reference to a list of qubits, whose size may be a run-time value. */
export class Qubits implements Iterable<Qubit> {
  /** The number of qubits. It is a plain number wherever it is known while tracing. */
  readonly size: number;
  /** @internal Absent if there are no qubits behind it. */
  readonly source: LazyValue | undefined;
  /** @internal */
  readonly owner: Owner | undefined;
  /** @internal */
  readonly lineage: Lineage;
  readonly #members = new Map<number, Qubit>();

  /** @internal */
  constructor(reference: ValueReference | undefined, size?: number, owner?: Owner, lineage: Lineage = {}) {
    const source = reference && new LazyValue(reference);
    const readSize = (): ValueReference => emit("size", [source!.read()], {})[0];
    this.source = source;
    this.size = size ?? (new Traced("number", new LazyValue(readSize)) as unknown as number);
    this.owner = owner;
    this.lineage = lineage;
    if (reference !== undefined) tracedReferences.set(reference.value, this);
    const touched = reference && callResults.get(reference.value);
    if (owner !== undefined && touched !== undefined) owner.usage ??= new TouchedQubits(touched);
  }

  /** @internal */
  static allocate(size: number, name: string): Qubits {
    requireScalar("the size of a register", size, "number");
    const valid = !isTraced(size) && Number.isSafeInteger(size) && size >= 0;
    if (!isTraced(size) && isCertain()) checkSize(size);
    return statement(() => {
      const [reference] = emit("allocate", [classicalOperand(size)], { name });
      return new Qubits(reference, valid ? size : undefined, { name, deleted: false, usage: new TouchedQubits(false) });
    });
  }

  /** @internal */
  static join(parts: readonly (Qubit | Qubits)[]): Qubits {
    if (parts.length === 1 && parts[0] instanceof Qubits) return parts[0];
    const sizes = parts.map((part) => (part instanceof Qubit ? 1 : part.size));
    const known = !sizes.some(isTraced);
    const allSingle = parts.every((part) => part instanceof Qubit);
    const locate = (position: number): Qubit => {
      let [index, offset] = allSingle ? [position, 0] : [0, position];
      while (offset >= sizes[index]) offset -= sizes[index++];
      const part = parts[index];
      return part instanceof Qubit ? part : part.at(offset);
    };
    return statement(() => {
      const operands = parts.map((part) => part.read());
      const [reference] = emit("join", operands, {});
      if (!known) return new Qubits(reference, undefined, undefined, { parts });
      const total = sizes.reduce((sum, size) => sum + size, 0);
      return new Qubits(reference, total, undefined, { locate, parts });
    });
  }

  /** The qubit at an index. A negative one counts from the end. */
  at(index: number): Qubit {
    requireScalar("the index of a qubit", index, "number");
    const { size } = this;
    const fixed = !isTraced(index) && !isTraced(size);
    if (!fixed || !(isCertain() || (Number.isInteger(index) && index >= -size && index < size))) {
      const reference = this.#emitAccess(classicalOperand(index));
      return new Qubit(new LazyValue(reference), this.owner, undefined, { from: this, start: index });
    }
    const position = qubitPosition(index, size);
    let member = this.lineage.locate?.(position) ?? this.#members.get(position);
    if (member === undefined) {
      // It cannot fail, so the op is left until a gate needs it.
      member = new Qubit(new LazyValue(() => this.#emitAccess(constant(position))), this.owner, position);
      this.#members.set(position, member);
    }
    return member;
  }

  /** The qubits from `start` up to `stop`, with the bounds read as `Array.prototype.slice` reads them. */
  slice(start: number = 0, stop: number = this.size): Qubits {
    for (const bound of [start, stop]) requireScalar("a bound of a slice", bound, "number");
    const { size, owner } = this;
    const fixed =
      ![start, stop, size].some(isTraced) && (isCertain() || (Number.isInteger(start) && Number.isInteger(stop)));
    const first = fixed ? sliceBound(start, size) : 0;
    const length = fixed ? math.max(0, sliceBound(stop, size) - first) : undefined;
    return statement(() => {
      const [reference] = emit("slice", [this.read(), classicalOperand(start), classicalOperand(stop)], {});
      const locate = fixed ? (position: number): Qubit => this.at(first + position) : undefined;
      return new Qubits(reference, length, owner, { locate, cut: { from: this, start, stop } });
    });
  }

  /** Iterates over the qubits. With a run-time size this is a loop in the IR, as `jrange` is. */
  [Symbol.iterator](): Iterator<Qubit> {
    if (isTraced(this.size)) return new StagedRange(0, this.size, 1, (index) => this.at(index))[Symbol.iterator]();
    return Array.from({ length: this.size }, (_, index) => this.at(index)).values();
  }

  /** @internal */
  read(): Operand {
    if (this.owner?.deleted && isCertain()) throw freedQubit(this.owner.name);
    if (this.source === undefined) return NO_QUBITS;
    const value = this.source.read();
    tracedReferences.set(value, this);
    return value;
  }

  /** @internal */
  visitParts(visit: PartVisitor): void {
    const { locate, cut, parts } = this.lineage;
    if (parts !== undefined) {
      for (const part of parts) part.visitParts(visit);
    } else if (cut === undefined) {
      if (this.owner?.usage !== undefined) visit(this.owner.usage, "all", isTraced(this.size) ? undefined : this.size);
    } else if (locate !== undefined && this.size <= MAX_FOLLOWED) {
      for (const qubit of this) qubit.visitParts(visit);
    } else {
      cut.from.visitAllocations(visit);
    }
  }

  /** @internal Visits the allocations behind it, for a use of qubits that the trace cannot name. */
  visitAllocations(visit: PartVisitor): void {
    const { cut, parts } = this.lineage;
    if (cut !== undefined) return cut.from.visitAllocations(visit);
    if (parts === undefined) return this.visitParts((usage) => visit(usage, "unknown"));
    for (const part of parts) if (part instanceof Qubits) part.visitAllocations(visit);
  }

  #emitAccess(index: Operand): ValueReference {
    const operands = [this.source?.read() ?? NO_QUBITS, index];
    return emit("qubit", operands, {})[0];
  }
}
