import type { Program } from "../../../ir/program.js";
import type { Random } from "../../../support/random.js";
import type { BoundGate } from "./bound-gate.js";
import type { SimulatorTuning } from "./tuning.js";

/** The qubits of one gate: `controls` controls, and then the targets. The caller reuses it for the next gate. */
export interface Wiring {
  readonly slots: number[];
  /** The bit on which each control lets the gate act. */
  readonly states: number[];
  controls: number;
}

export function createWiring(): Wiring {
  return { slots: [], states: [], controls: 0 };
}

/** A bit for each control, for slots below 31. */
export function controlMask({ slots, controls }: Wiring): number {
  let mask = 0;
  for (let index = 0; index < controls; index++) mask |= 1 << slots[index];
  return mask;
}

/** The bits of `controlMask` whose controls act on 1. */
export function controlPattern({ slots, states, controls }: Wiring): number {
  let pattern = 0;
  for (let index = 0; index < controls; index++) pattern |= states[index] << slots[index];
  return pattern;
}

/** What every simulator implements: a pure quantum state over numbered slots. A slot that was never used holds |0⟩. */
export interface SimulatorCore {
  /** The memory that this state holds. Memory that it shares with its clones is divided among them. */
  readonly bytes: number;
  /** Announces that slots below `count` will be used. */
  reserve(count: number): void;
  apply(gate: BoundGate, wiring: Wiring): void;
  /** Writes the probabilities of 0 and 1. They are summed separately, as `1 − p` would lose a small one. */
  probabilities(slot: number, probabilities: Float64Array): void;
  /** Projects a qubit on `bit`, which has this probability. */
  collapse(slot: number, bit: number, probability: number): void;
  /** Sets a collapsed qubit to |0⟩. */
  clear(slot: number): void;
  clone(): this;
  /** Lets the memory be reused at once. A state that is dropped without this call is garbage collected. */
  dispose(): void;
}

/** The core and the optional capabilities. Only `amplitudes` is ever required; the others make a run faster. */
export interface Simulator extends SimulatorCore {
  /** By slot: 0 or 1 for a qubit that is held as a classical bit, else `UNKNOWN_BIT`. It is always the same array. */
  readonly bits?: readonly number[];
  /** Changes one of those classical bits. A simulator that has `bits` must have this too. */
  setBit?(slot: number, bit: number): void;
  /** Applies a block as one matrix, up to phase. Without this, the block's gates run. */
  applyBlock?(block: GateBlock, slots: readonly number[]): void;
  /** Permutes the basis states of registers of distinct slots. Returns false, with nothing done, if gates should run. */
  permute?(registers: readonly (readonly number[])[], permutation: BasisPermutation): boolean;
  /** Collapses this state on `bit` and a fresh clone on the other outcome, if that saves a copy. Else returns false. */
  splitInPlace?(clone: this, slot: number, bit: number, probabilities: ArrayLike<number>): boolean;
  /**
   * Yields the probability of each outcome of measuring distinct slots, or its count among the `draws`, and leaves the
   * state as it is. During each yield `outcome`, which starts as zeros, holds a bit for each slot. An outcome may recur.
   */
  jointOutcomes?(slots: readonly number[], outcome: Int32Array, draws: Draws | undefined): Iterable<number>;
  /** The other slots that may be entangled with these, in ascending order. Without this, all of them may be. */
  entangledWith?(slots: readonly number[]): number[];
  /** The state of slots that are entangled with no others, as `re, im`. The first is the least significant bit. */
  amplitudes?(slots: readonly number[]): Float64Array;
  /**
   * Whether slots that are entangled with no others hold the same state as `otherSlots` do in `other`, up to phase. It
   * may return false for equal states, but never true for different ones. Without this, branches never merge.
   */
  matches?(slots: readonly number[], other: this, otherSlots: readonly number[]): boolean;
  /** The qubit's Bloch vector along `FINGERPRINT_AXIS`, which tells most states apart cheaply. */
  fingerprint?(slot: number): number;
}

/** Asks for sampled outcomes in place of exact ones. */
export interface Draws {
  readonly shots: number;
  readonly random: Random;
}

/** A line of the registry. */
export interface SimulatorDefinition {
  readonly name: string;
  create(limits: SimulatorLimits): Simulator;
  /** Whether to choose it unasked for a lowered program whose outcomes are wanted, and not its amplitudes. */
  suits?(program: Program, maxMemoryBytes: number): boolean;
  /** The code of its error for a gate that it cannot apply, if it takes only some gates. */
  readonly refusal?: string;
  /** Set if the `simulator` option cannot name it. */
  readonly isInternal?: boolean;
}

/** What a run allows its simulator, and how the simulator reports to it. */
export interface SimulatorLimits extends VectorLimits {
  readonly maxMemoryBytes: number;
  /** Announces that a part of the state is about to take this much memory. */
  beforeGrowth(bytes: number): void;
}

/** The part of the limits that a dense vector needs. */
export interface VectorLimits {
  readonly tuning: SimulatorTuning;
  /** The most threads to use. By default, one for each core. */
  readonly threads?: number;
  /** Reports work in units of one amplitude, so that a long run can be stopped. */
  countWork(work: number): void;
  /** Reports what share of some deferred work is done, which the position in the program does not show. 1 ends it. */
  reportDeferredWork?(share: number): void;
}

/** What a routine does to the basis states of some registers. */
export interface BasisPermutation {
  readonly name: string;
  /** On more basis states than this, the routine's gates are faster. */
  readonly maxEvaluations: number;
  /** Writes the registers' new values, which may overflow, and returns a phase. Returns undefined outside its domain. */
  evaluate(values: readonly bigint[], images: bigint[]): number | undefined;
}

/** A sequence of gates with fixed angles on one to three qubits. */
export interface GateBlock {
  readonly qubits: number;
  /** Their product up to phase, by columns, once a simulator has needed it. */
  matrix: Float64Array | undefined;
  /** Applies them to the lowest slots. */
  applyTo(simulator: Simulator): void;
}

/** Stands in place of a bit for a qubit that is not known to be in a basis state. */
export const UNKNOWN_BIT = 2;

/** A squared modulus below this is a rounding error, and counts as zero. */
export const ROUNDING = 1e-30;

/** An arbitrary direction, about which no common state is symmetric. */
export const FINGERPRINT_AXIS = { x: 0.4339, y: 0.6235, z: 0.6504 } as const;

export const BYTES_PER_AMPLITUDE = 16;
