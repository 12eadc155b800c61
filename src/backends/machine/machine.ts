import { checkNumberWidth, repeatedQubit } from "../../ir/checks.js";
import type { Attributes, OpOf, Region } from "../../ir/program.js";
import type { Datum, Scalar, Type } from "../../ir/values.js";
import { invalidArgument } from "../../support/arguments.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";
import { fromBitString } from "../../support/integers.js";
import type { Random } from "../../support/random.js";
import { fromWords, wordOf } from "../../support/words.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import { createWiring, UNKNOWN_BIT } from "../simulator/core/simulator.js";
import type { BasisPermutation, GateBlock, Simulator, SimulatorLimits } from "../simulator/core/simulator.js";
import { callHost } from "./host.js";
import { QubitTable, slotPart, visits, type Handle, type Handles } from "./qubit-table.js";
import { HOST_CALL_WORK, LOOP_WORK, type WorkCounter } from "./work-counter.js";

/** What a machine needs from the run that it is part of. */
export interface RunContext extends SimulatorLimits {
  readonly random: Random;
  readonly counter: WorkCounter;
  readonly executor: Executor;
  /** Whether a declared meaning may stand in for its gates. */
  readonly emulates: boolean;
  /** Runs a `print` op, unless the run is quiet. */
  print(attributes: Attributes["print"], operands: readonly Datum[]): void;
  /** Runs `action` without printing, for work that repeats the program or only looks ahead in it. */
  quietly<Result>(action: () => Result): Result;
  /** Runs a `sample` op, given its operands and then what its region captures. */
  sample(op: OpOf<"sample">, inputs: readonly Datum[]): Datum[];
  /** Called after each failed trial. It may finish the op, by moving the machine to a success and giving the results. */
  retry(op: OpOf<"rus">, machine: Machine, trials: number, captured: readonly Datum[]): readonly Datum[] | undefined;
}

/** Runs a region once. Its inputs are the region's parameters, and then what it captures. */
export type Compiled = (machine: Machine, inputs: readonly Datum[]) => Datum[];

/** Turns lowered regions into functions: the interpreter, or the JIT. Asking twice for one region is cheap. */
export type Executor = (region: Region) => Compiled;

const X = new BoundGate("x");
const wiring = createWiring();
const probabilities = new Float64Array(2);

/** The quantum ops, with all their checks, over any simulator. Both executors drive one. */
export class Machine extends QubitTable {
  /** How much of the running region is done, from 0 to 1, if its executor says. */
  reached = 0;
  private controls = 0;
  /** The simulator's classical bits. If it keeps none, every qubit is `UNKNOWN_BIT` here. */
  private bits: readonly number[];

  constructor(
    public simulator: Simulator,
    readonly context: RunContext,
  ) {
    super();
    this.bits = simulator.bits ?? [];
  }

  override allocate(size: number): Handle[] {
    const register = super.allocate(size);
    this.simulator.reserve(this.handles.length);
    this.trackBits();
    return register;
  }

  free(register: readonly Handle[]): void {
    const { handles, spareSlots, bits } = this;
    for (let index = register.length - 1; index >= 0; index--) {
      const slot = slotPart(register[index]);
      if (handles[slot] !== register[index] || bits[slot] !== 0) this.clean(register, index);
      handles[slot] = 0;
      spareSlots.push(slot);
    }
  }

  /** Adds a control to the next gate. */
  control(handle: Handle, state: boolean): void {
    wiring.slots[this.controls] = this.use(handle);
    wiring.states[this.controls++] = state ? 1 : 0;
  }

  /** Adds controls to the next gate: all in one state, or each in its bit of an integer. */
  controlAll(qubits: Handles, state: Scalar): void {
    if (typeof state === "number" && !Number.isInteger(state)) throw invalidArgument("ctrlState", "an integer", state);
    if (typeof qubits === "number") return this.control(qubits, bitOfState(state, 0));
    for (let index = 0; index < qubits.length; index++) this.control(qubits[index], bitOfState(state, index));
  }

  apply(gate: BoundGate, first?: Handle, second?: Handle, third?: Handle): void {
    const { slots } = wiring;
    let count = (wiring.controls = this.controls);
    this.controls = 0;
    if (first !== undefined) slots[count++] = this.use(first);
    if (second !== undefined) slots[count++] = this.use(second);
    if (third !== undefined) slots[count++] = this.use(third);
    if (count > 1 && this.hasRepeats(slots, count)) throw repeatedQubit();
    this.simulator.apply(gate, wiring);
  }

  /** Returns false, with nothing done, if the block's gates must run: they also say what is wrong with its qubits. */
  applyBlock(block: GateBlock, first: Handle, second: Handle = first, third: Handle = first): boolean {
    const { simulator, handles, measuredSizes } = this;
    if (simulator.applyBlock === undefined) return false;
    const { slots } = wiring;
    const a = (slots[0] = slotPart(first));
    const b = (slots[1] = slotPart(second));
    const c = (slots[2] = slotPart(third));
    if (handles[a] !== first || handles[b] !== second || handles[c] !== third) return false;
    if ((block.qubits > 1 && a === b) || (block.qubits > 2 && (a === c || b === c))) return false;
    measuredSizes[a] = measuredSizes[b] = measuredSizes[c] = 0;
    simulator.applyBlock(block, slots);
    return true;
  }

  /** X. This and the next two are the gates of arithmetic, and on classical bits they never reach the simulator. */
  not(target: Handle): void {
    const slot = this.use(target);
    const { bits } = this;
    if (bits[slot] === UNKNOWN_BIT) this.apply(X, target);
    else this.simulator.setBit!(slot, bits[slot] ^ 1);
  }

  controlledNot(control: Handle, state: 0 | 1, target: Handle): void {
    const from = this.use(control);
    const to = this.use(target);
    if (from === to) throw repeatedQubit();
    const { bits } = this;
    if ((bits[from] | bits[to]) < UNKNOWN_BIT) {
      this.simulator.setBit!(to, bits[to] ^ bits[from] ^ state ^ 1);
      return;
    }
    wiring.controls = 1;
    wiring.slots[0] = from;
    wiring.states[0] = state;
    wiring.slots[1] = to;
    this.simulator.apply(X, wiring);
  }

  toffoli(first: Handle, firstState: 0 | 1, second: Handle, secondState: 0 | 1, target: Handle): void {
    const left = this.use(first);
    const right = this.use(second);
    const to = this.use(target);
    if (left === right || left === to || right === to) throw repeatedQubit();
    const { bits } = this;
    if ((bits[left] | bits[right] | bits[to]) < UNKNOWN_BIT) {
      this.simulator.setBit!(to, bits[to] ^ ((bits[left] ^ firstState) | (bits[right] ^ secondState)) ^ 1);
      return;
    }
    wiring.controls = 2;
    wiring.slots[0] = left;
    wiring.states[0] = firstState;
    wiring.slots[1] = right;
    wiring.states[1] = secondState;
    wiring.slots[2] = to;
    this.simulator.apply(X, wiring);
  }

  /** Applies a map of basis states, or returns false. Only a routine's gates know what freed, locked or aliased qubits lead to. */
  permute(operands: readonly (readonly Handle[])[], map: BasisPermutation): boolean {
    const qubits = operands.flat();
    if (qubits.some((handle) => (this.statusOf(handle) ?? -1) < 0)) return false;
    const slots = qubits.map((handle) => this.use(handle));
    if (this.hasRepeats(slots, slots.length)) return false;
    const registers = operands.map((register) => register.map(slotPart));
    return this.simulator.permute?.(registers, map) ?? false;
  }

  /** The integer that a register holds, if its qubits are usable classical bits that this search has not yet met. */
  readBits(register: readonly Handle[], search: number): bigint | undefined {
    const { handles, measuredSizes, bits } = this;
    const seen = visits.bySlot;
    let value = 0n;
    for (let start = (register.length - 1) & ~31; start >= 0; start -= 32) {
      let word = 0;
      for (let place = Math.min(start + 32, register.length) - 1; place >= start; place--) {
        const slot = slotPart(register[place]);
        if (handles[slot] !== register[place] || bits[slot] === UNKNOWN_BIT || seen[slot] === search) return undefined;
        seen[slot] = search;
        measuredSizes[slot] = 0;
        word = (word << 1) | bits[slot];
      }
      value = start + 32 < register.length ? (value << 32n) | fromWords(word) : fromWords(word);
    }
    return value;
  }

  /** Sets the classical bits that `readBits` has read. Higher bits of the value are dropped. */
  writeBits(register: readonly Handle[], value: bigint): void {
    const { simulator } = this;
    for (let place = 0, word = 0; place < register.length; place++) {
      if ((place & 31) === 0) word = wordOf(value, place >>> 5);
      simulator.setBit!(slotPart(register[place]), (word >>> place) & 1);
    }
  }

  measureQubit(handle: Handle, size: number = 1): boolean {
    const slot = this.slotOf(handle);
    const bit = this.draw(slot);
    this.measuredSizes[slot] = bit * size;
    return bit === 1;
  }

  measureNumber(register: readonly Handle[]): number {
    checkNumberWidth(register.length);
    let outcome = 0;
    for (let index = register.length - 1; index >= 0; index--) {
      outcome = 2 * outcome + (this.measureQubit(register[index], register.length) ? 1 : 0);
    }
    return outcome;
  }

  /** Whether a slot is known to hold a classical bit, so that measuring it cannot split a branch. */
  isBit(slot: number): boolean {
    return this.bits[slot] !== UNKNOWN_BIT;
  }

  areBits(qubits: Handles): boolean {
    if (typeof qubits === "number") return this.isBit(slotPart(qubits));
    for (let place = 0; place < qubits.length; place++) if (!this.isBit(slotPart(qubits[place]))) return false;
    return true;
  }

  /** The other slots that may be entangled with these, in ascending order. */
  entangledWith(slots: readonly number[]): number[] {
    return this.simulator.entangledWith?.(slots) ?? [...this.handles.keys()].filter((slot) => !slots.includes(slot));
  }

  measureBigInt(register: readonly Handle[]): bigint {
    return fromBitString(register.map((handle) => Number(this.measureQubit(handle, register.length))).join(""));
  }

  measure(qubits: Handles, type: Type): Scalar {
    if (typeof qubits === "number") return this.measureQubit(qubits);
    return type === "bigint" ? this.measureBigInt(qubits) : this.measureNumber(qubits);
  }

  reset(qubits: Handles): void {
    if (typeof qubits !== "number") {
      for (let place = 0; place < qubits.length; place++) this.reset(qubits[place]);
      return;
    }
    const slot = this.use(qubits);
    this.draw(slot);
    this.simulator.clear(slot);
  }

  /** Called once for each iteration of a loop. */
  tick(): void {
    this.context.counter.add(LOOP_WORK);
  }

  callHost(attributes: Attributes["host"], operands: readonly Datum[]): Datum[] {
    this.context.counter.add(HOST_CALL_WORK);
    return callHost(attributes, operands);
  }

  /** Resets and frees the locals of a trial. */
  discard(mark: Handle, kept: readonly Handles[]): void {
    const locals = this.localsSince(mark, kept);
    this.reset(locals);
    this.free(locals);
  }

  clone(context: RunContext = this.context): Machine {
    const copy = new Machine(this.simulator.clone(), context);
    copy.copyTables(this);
    copy.trackBits();
    return copy;
  }

  /** Takes over the state of `other`, which must not be used again. */
  become(other: Machine): void {
    this.simulator.dispose();
    this.simulator = other.simulator;
    this.copyTables(other);
    this.trackBits();
  }

  private trackBits(): void {
    const { simulator, bits, handles } = this;
    this.bits = simulator.bits ?? (bits.length >= handles.length ? bits : Array(2 * handles.length).fill(UNKNOWN_BIT));
  }

  /** A certain outcome takes no random number. */
  private draw(slot: number): number {
    const known = this.bits[slot];
    if (known !== UNKNOWN_BIT) return known;
    this.simulator.probabilities(slot, probabilities);
    const one = probabilities[1];
    const isOne = one >= ZERO_PROBABILITY && (probabilities[0] < ZERO_PROBABILITY || this.context.random() < one);
    const bit = isOne ? 1 : 0;
    this.simulator.collapse(slot, bit, probabilities[bit]);
    return bit;
  }

  /** Makes a qubit that is to be freed a classical 0, unless it is dirty. */
  private clean(register: readonly Handle[], index: number): void {
    const slot = this.slotOf(register[index]);
    this.simulator.probabilities(slot, probabilities);
    if (probabilities[1] >= ZERO_PROBABILITY && this.measuredSizes[slot] < register.length) {
      const summary = `qubit ${index} of a freed register is not |0⟩: it would read 1 with probability ${Number(probabilities[1].toPrecision(3))}`;
      throw new KetraceError("dirty-qubit", summary, { help: "uncompute it, or reset it, before it is deleted" });
    }
    this.draw(slot);
    this.simulator.clear(slot);
  }
}

function bitOfState(state: Scalar, index: number): boolean {
  if (typeof state === "boolean") return state;
  if (typeof state === "number" && index < 32) return ((state >>> index) & 1) === 1;
  return ((BigInt(state) >> BigInt(index)) & 1n) === 1n;
}
