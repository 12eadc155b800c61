import type { Machine } from "../../machine/machine.js";
import type { Handles } from "../../machine/qubit-table.js";
import type { Branch } from "./branch.js";
import type { RandomEvent, Splitter } from "./splitter.js";

/** A splitter has finished with an event's probabilities before it runs any branch, so all measurements share these. */
const probabilities = new Float64Array(2);

/** The measurement of one qubit. `unread` holds the qubits of a reset, whose outcomes nobody reads. */
class QubitMeasurement implements RandomEvent {
  readonly probabilities = probabilities;

  constructor(
    private readonly slot: number,
    private readonly unread: ReadonlySet<number> | undefined,
  ) {}

  /** An outcome that nobody reads shows only in the qubits that were entangled with this one. */
  isObservable(machine: Machine): boolean {
    const { slot, unread } = this;
    return unread === undefined || !machine.entangledWith([slot]).every((other) => unread.has(other));
  }

  apply({ simulator }: Machine, bit: number): void {
    simulator.collapse(this.slot, bit, probabilities[bit]);
  }

  applyInPlace({ simulator }: Machine, bit: number, clone: Machine): boolean {
    return simulator.splitInPlace?.(clone.simulator, this.slot, bit, probabilities) ?? false;
  }
}

/**
 * Collapses qubits one by one, so that the op that reads them has one result. The branches that split off take the step
 * `index` again, for the qubits that are left. Returns whether the branch goes on.
 */
export function splitOnQubits<Kind extends Branch>(
  splitter: Splitter<Kind>,
  branch: Kind,
  qubits: readonly Handles[],
  index: number,
  isReset: boolean,
): boolean {
  const { machine } = branch;
  const slots = machine.slotsOf(qubits);
  const unread = isReset ? new Set(slots) : undefined;
  for (let at = 0; at < slots.length; at++) {
    if (machine.isBit(slots[at])) continue;
    machine.simulator.probabilities(slots[at], probabilities);
    if (!splitter.split(branch, new QubitMeasurement(slots[at], unread), index)) return false;
  }
  return true;
}
