import { KetraceError } from "../../../support/errors.js";
import type { Random } from "../../../support/random.js";
import type { BoundGate } from "./bound-gate.js";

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

export const SIMULATOR_KINDS = ["auto", "dense", "sparse", "stabilizer", "boolean"] as const;

/** Stands in place of a bit for a qubit that is not known to be in a basis state. */
export const UNKNOWN_BIT = 2;

/** A squared modulus below this is a zero that rounding missed. */
export const ROUNDING = 1e-30;

/** What a routine does to the basis states of some registers. */
export interface BasisPermutation {
  readonly name: string;
  /** For more basis states than this, its gates are the better way. */
  readonly maxEvaluations: number;
  /** Writes the registers' new values, which wrap round, and gives a phase. Gives undefined outside its domain. */
  evaluate(values: readonly bigint[], images: bigint[]): number | undefined;
}

/** Fixed gates on one to three qubits. */
export interface GateBlock {
  readonly qubits: number;
  /** Their product up to phase, by columns, once a simulator has needed it. */
  matrix: Float64Array | undefined;
  /** Applies them to the lowest slots. */
  applyTo(simulator: Simulator): void;
}

/** A pure quantum state, global phase included, over numbered slots. A slot that was never used holds |0⟩. */
export interface Simulator {
  /** The memory that this state holds, with what it shares divided among the sharers. */
  readonly bytes: number;
  /** By slot: 0 or 1 for a classical bit, which the caller may flip, and otherwise `GROUPED`. */
  readonly bits: number[];

  /** Announces that slots below `count` will be used. */
  reserve(count: number): void;
  apply(gate: BoundGate, wiring: Wiring): void;
  /** Applies a block as one matrix. A simulator that keeps qubits apart, or keeps the global phase, takes its gates instead. */
  applyBlock?(block: GateBlock, slots: readonly number[]): void;
  /** Applies a map to registers of distinct slots. Gives false, with the state as it was, if it cannot or it would not pay. */
  permute(registers: readonly (readonly number[])[], map: BasisPermutation): boolean;

  /** Writes the probabilities of 0 and 1. They are summed apart, as `1 − p` would lose a small one. */
  probabilities(slot: number, probabilities: Float64Array): void;
  /** Projects on `bit`, whose probability `probabilities` has just given. The qubit then takes no memory. */
  collapse(slot: number, bit: number, probability: number): void;
  /** Collapses this state on `bit`, and a clone that has just been made on the other outcome, if it can spare a copy so. */
  splitInPlace?(clone: this, slot: number, bit: number, probabilities: readonly number[]): boolean;
  /** Sets a collapsed qubit to |0⟩. */
  clear(slot: number): void;
  /**
   * The outcomes of measuring distinct slots, with the state left as it is: the probability of each, or its count in
   * `shots` draws. While a weight is given, `outcome`, which starts as zeros, has a bit for each slot. One may recur.
   */
  jointOutcomes(
    slots: readonly number[],
    shots: number | undefined,
    random: Random,
    outcome: Int32Array,
  ): Iterable<number>;

  /** The other slots that may be entangled with these, in ascending order. */
  entangledWith(slots: readonly number[]): number[];
  /** The state of slots that have no partners, as `re, im`, with the first as the least significant bit. */
  amplitudes(slots: readonly number[]): Float64Array;
  /** `FINGERPRINT_AXIS` times the qubit's Bloch vector: a cheap way to tell most states apart. */
  fingerprint(slot: number): number;
  /** Whether slots with no partners hold the state that `otherSlots` do in `other`, up to phase. May miss, but never errs. */
  matches(slots: readonly number[], other: this, otherSlots: readonly number[]): boolean;

  clone(): this;
  /** Lets the memory be reused at once. Optional: a state that is dropped without it is collected. */
  dispose(): void;
}

/** Any direction that no common state is symmetric about. */
export const FINGERPRINT_AXIS = { x: 0.4339, y: 0.6235, z: 0.6504 } as const;

/** What a run allows its simulator. */
export interface SimulatorLimits {
  readonly maxMemoryBytes: number;
  /** The most threads to use. By default, one for each core. */
  readonly threads?: number;
  /** Reports about this many amplitudes' worth of work, so that a long run can be stopped. */
  countWork(work: number): void;
  /** Says what share is done of work that was put off, which the place in the program does not show. 1 ends it. */
  reportDeferredWork(share: number): void;
  /** Announces that a group is about to take this much memory. */
  beforeGrowth(bytes: number): void;
}

/** What a dense vector needs of that. */
export type VectorLimits = Pick<SimulatorLimits, "threads" | "countWork"> &
  Partial<Pick<SimulatorLimits, "reportDeferredWork">>;

export const BYTES_PER_AMPLITUDE = 16;

export function describeGate({ name, row, angles }: BoundGate): string {
  const shown = angles.slice(0, row.angles).map((angle) => Number(angle.toPrecision(6)));
  return row.angles === 0 ? name : `${name}(${shown.join(", ")})`;
}

function formatBytes(bytes: number): string {
  const unit = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  return `${Number((bytes / 1024 ** unit).toPrecision(3))} ${["bytes", "KiB", "MiB", "GiB", "TiB"][unit]}`;
}

export function stateTooLarge(qubits: number, bytes: number, limit: number): KetraceError {
  const summary = `a state of ${qubits} entangled qubits needs ${formatBytes(bytes)}, past the limit of ${formatBytes(limit)}`;
  return new KetraceError("state-too-large", summary, {
    help: "measure or delete qubits sooner, or raise maxMemoryBytes",
  });
}

export function tooManyBranches(what: string): KetraceError {
  return new KetraceError("too-many-branches", `the exact result needs ${what}`, {
    help: "pass shots to sample the program instead",
  });
}
