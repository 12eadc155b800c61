import type { Machine } from "../../backends/machine/machine.js";
import type { Handle } from "../../backends/machine/qubit-table.js";

/** Which qubit each bit of a state's indices stands for. */
export interface Layout {
  /** The indices, among the requested registers, of those that make up a state's index, from its low end. */
  readonly registers: readonly number[];
  /** How many more qubits follow them: those that belong to no register and are not |0⟩. */
  readonly strays: number;
  readonly slots: readonly number[];
}

/** Leaves out a register that has been freed, or that shares a qubit with an earlier one. */
export function layOut(
  machine: Machine,
  registers: readonly (readonly Handle[])[],
  isExcited: (slot: number) => boolean,
): Layout {
  const unclaimed = new Set(machine.livingQubits());
  const claimed: Handle[] = [];
  const kept = [...registers.keys()].filter((place) => {
    if (!registers[place].every((handle) => unclaimed.has(handle))) return false;
    for (const handle of registers[place]) if (unclaimed.delete(handle)) claimed.push(handle);
    return true;
  });
  const strays = machine.slotsOf([...unclaimed].sort((left, right) => left - right)).filter(isExcited);
  return { registers: kept, strays: strays.length, slots: [...machine.slotsOf(claimed), ...strays] };
}
