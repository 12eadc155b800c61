import { ZERO_PROBABILITY } from "../../support/complex.js";
import { drawBinomial } from "../../support/random.js";
import type { Handles } from "../machine/qubit-table.js";
import { UNKNOWN_BIT } from "../simulator/core/simulator.js";
import { extendHistory, partyOf, type Branch, type Party } from "./steps.js";

/** Tests force these low. */
export const splitLimits = {
  /** A state this small is not counted against the memory for splits. */
  negligibleBytes: 2 ** 16,
  /** Beside the largest state of a batch of shots, the branches that it has set aside may take this much. */
  spareBytes: 2 ** 25,
  spareShare: 1 / 8,
};

/** Who takes a branch on from a step. */
export interface Runner {
  advance(branch: Branch, index: number): void;
}

/** A branch that stands still while the other outcome of its measurement runs. */
interface Held {
  readonly branch: Branch;
  bytes: number;
}

const probabilities = new Float64Array(2);

/** Parts branches at measurements, within the memory that a run may have. */
export class Splitter {
  /** Shots that found no room for their state, and must run again from the start. */
  readonly postponed: Party[] = [];
  /** From the earliest. */
  readonly held: Held[] = [];
  private heldBytes = 0;
  private largestBytes = 0;

  constructor(
    private readonly runner: Runner,
    private readonly sampling: boolean,
    private readonly maxBytes: number,
  ) {}

  /**
   * Collapses the qubits, so that the op that reads them has one result. Each other outcome becomes a branch that takes
   * the same step again. The lighter is the one split off, which bounds the recursion. Gives whether the branch goes on.
   */
  split(branch: Branch, qubits: readonly Handles[], index: number, forgets: boolean): boolean {
    const { simulator, context } = branch.machine;
    const slots = branch.machine.slotsOf(qubits);
    const forgotten = forgets ? new Set(slots) : undefined;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      if (simulator.bits[slot] !== UNKNOWN_BIT) continue;
      simulator.probabilities(slot, probabilities);
      const zero = probabilities[0];
      const one = probabilities[1];
      const { history, script, weight } = branch;
      let bit = one > zero ? 1 : 0;
      let share = 0;
      if (zero >= ZERO_PROBABILITY && one >= ZERO_PROBABILITY) {
        if (script !== undefined) {
          bit = script.pop()!;
          if (script.length === 0) branch.script = undefined;
        } else if (forgotten === undefined || !simulator.entangledWith([slot]).every((other) => forgotten.has(other))) {
          // An outcome that nobody reads matters only through the qubits that it leaves behind.
          const ones = this.sampling ? drawBinomial(context.random, weight, one) : weight * one;
          if (this.sampling) bit = 2 * ones > weight ? 1 : 0;
          share = bit === 0 ? ones : this.sampling ? weight - ones : weight * zero;
        }
        branch.history = extendHistory(history, bit);
      }
      if (share === 0) {
        simulator.collapse(slot, bit, bit === 1 ? one : zero);
        continue;
      }
      branch.weight -= share;
      const other = this.splitOff(branch, share, extendHistory(history, 1 - bit));
      const clone = other?.machine.simulator;
      if (!(clone && simulator.splitInPlace?.(clone, slot, bit, [zero, one]))) {
        clone?.collapse(slot, 1 - bit, bit === 1 ? zero : one);
        simulator.collapse(slot, bit, bit === 1 ? one : zero);
      }
      if (other !== undefined && !this.runFirst(other, branch, index)) return false;
    }
    return true;
  }

  /** Called before the running branch's state grows. The two halves of a state cost nothing until they grow back. */
  makeRoom(bytes: number): void {
    this.largestBytes = Math.max(this.largestBytes, bytes);
    const room = this.largestBytes * (1 + splitLimits.spareShare) + splitLimits.spareBytes - bytes;
    for (const held of this.held) {
      const { machine, history, weight } = held.branch;
      if (this.heldBytes <= room) return;
      if (history === undefined || held.bytes < splitLimits.negligibleBytes) continue;
      this.postponed.push(partyOf(history, weight));
      machine.simulator.dispose();
      this.heldBytes -= held.bytes;
      held.bytes = held.branch.weight = 0;
    }
  }

  /** A copy of a branch for part of its weight, or undefined if there is no room and those shots are postponed. */
  private splitOff({ machine, frame, work }: Branch, weight: number, history: Branch["history"]): Branch | undefined {
    const { bytes } = machine.simulator;
    // The copy may well grow back to the size of the original.
    if (bytes < splitLimits.negligibleBytes || this.heldBytes + 2 * bytes <= this.maxBytes || history === undefined) {
      return { machine: machine.clone(), frame: frame.slice(), weight, work, history, script: undefined };
    }
    this.postponed.push(partyOf(history, weight));
    return undefined;
  }

  /** Gives false if the branch that stood still has lost its state meanwhile. */
  private runFirst(other: Branch, branch: Branch, index: number): boolean {
    const held = { branch, bytes: branch.machine.simulator.bytes };
    this.held.push(held);
    this.heldBytes += held.bytes;
    this.runner.advance(other, index);
    this.heldBytes -= held.bytes;
    this.held.pop();
    return !this.sampling || branch.weight > 0;
  }
}
