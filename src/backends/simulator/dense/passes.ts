import { countBits } from "../../../support/linalg/masks.js";
import { MAX_ROTATIONS } from "../wasm/layout.js";
import type { QueuedGate, QueuedOperation, QueuedPhase, QueuedRotation } from "./gates/operations.js";

/** One pass over a block: phases from one table, and then rotations of different qubits. */
export interface TablePass {
  readonly kind: "table";
  readonly phases: readonly QueuedPhase[];
  readonly rotations: readonly QueuedRotation[];
}

export type KernelPass = TablePass | QueuedGate;

/** How far ahead a rotation looks for others to share its pass. */
const LOOKAHEAD = 256;

/**
 * Orders operations into few passes. A phase waits until one of its qubits is about to be mixed, when it can join
 * that pass. Those that are still waiting at the end are returned.
 */
export function groupIntoPasses(
  operations: readonly QueuedOperation[],
  tableQubits: number,
): { passes: KernelPass[]; waiting: QueuedPhase[] } {
  const remaining: (QueuedOperation | undefined)[] = operations.slice();
  const passes: KernelPass[] = [];
  let waiting: QueuedPhase[] = [];
  for (let index = 0; index < remaining.length; index++) {
    const operation = remaining[index];
    if (operation === undefined) continue;
    if (operation.kind === "phase") {
      if (!isTrivial(operation)) waiting.push(operation);
      continue;
    }
    const rotations = operation.kind === "rotation" ? gatherRotations(remaining, index, waiting, tableQubits) : [];
    const mixed = operation.mixes | targetsOf(rotations);
    const due = waiting.filter(({ reads }) => (reads & mixed) !== 0);
    waiting = waiting.filter(({ reads }) => (reads & mixed) === 0);
    if (operation.kind === "gate") {
      passes.push(...passesOfPhases(due, tableQubits), operation);
      continue;
    }
    const { fitting, others } = fillTable(due, targetsOf(rotations.slice(0, MAX_ROTATIONS)), tableQubits);
    passes.push(...passesOfPhases(others, tableQubits));
    for (let first = 0; first < rotations.length; first += MAX_ROTATIONS) {
      const phases = first === 0 ? fitting : [];
      passes.push({ kind: "table", phases, rotations: rotations.slice(first, first + MAX_ROTATIONS) });
    }
  }
  return { passes, waiting };
}

export function passesOfPhases(phases: readonly QueuedPhase[], tableQubits: number): TablePass[] {
  const passes: TablePass[] = [];
  for (let rest = phases; rest.length > 0;) {
    const { fitting, others } = fillTable(rest, rest[0].reads, tableQubits);
    passes.push({ kind: "table", phases: fitting, rotations: [] });
    rest = others;
  }
  return passes;
}

const isTrivial = ({ re, im }: QueuedPhase): boolean => re === 1 && im === 0;

const targetsOf = (rotations: readonly QueuedRotation[]): number =>
  rotations.reduce((mask, { mixes }) => mask | mixes, 0);

/**
 * Takes the rotation at `start`, and later ones that can move up beside it, for as long as one table can hold all their
 * phases: a table costs as much as three rotations. The phases before them go to `waiting`.
 */
function gatherRotations(
  remaining: (QueuedOperation | undefined)[],
  start: number,
  waiting: QueuedPhase[],
  tableQubits: number,
): QueuedRotation[] {
  const chosen: number[] = [];
  const end = Math.min(remaining.length, start + LOOKAHEAD);
  let mixed = 0;
  let used = 0;
  let table = 0;
  for (let index = start; index < end; index++) {
    const operation = remaining[index];
    if (operation === undefined) continue;
    const { mixes, reads } = operation;
    if (operation.kind === "phase" && (reads & mixed) === 0) {
      if (!isTrivial(operation)) waiting.push(operation);
      remaining[index] = undefined;
      continue;
    }
    if (operation.kind === "rotation" && (mixes & used) === 0) {
      const inFirstPass = chosen.length < MAX_ROTATIONS;
      let wider = inFirstPass ? table | mixes : table;
      for (const phase of waiting) if ((phase.reads & mixes) !== 0) wider |= phase.reads;
      if (inFirstPass || countBits(wider) <= tableQubits) {
        chosen.push(index);
        table = wider;
      }
    }
    mixed |= mixes;
    used |= mixes | reads;
  }
  // The remainder may yet fill a pass with later rotations.
  if (chosen.length > MAX_ROTATIONS) chosen.length -= chosen.length % MAX_ROTATIONS;
  const rotations = chosen.map((index) => remaining[index] as QueuedRotation);
  for (const index of chosen) remaining[index] = undefined;
  return rotations;
}

/** Picks the phases that a table can hold, which already depends on the qubits `given`. */
function fillTable(
  phases: readonly QueuedPhase[],
  given: number,
  limit: number,
): { fitting: QueuedPhase[]; others: QueuedPhase[] } {
  const fitting: QueuedPhase[] = [];
  const others: QueuedPhase[] = [];
  let read = given;
  for (const phase of phases) {
    const fits = (phase.reads & ~read) === 0 || countBits(read | phase.reads) <= limit;
    if (fits) read |= phase.reads;
    (fits ? fitting : others).push(phase);
  }
  return { fitting, others };
}
