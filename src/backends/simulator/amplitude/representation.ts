import { stateTooLarge } from "../core/errors.js";
import { BYTES_PER_AMPLITUDE } from "../core/simulator.js";
import { DenseGroup } from "../dense/dense-group.js";
import { MAX_DENSE_QUBITS } from "../dense/dense-vector.js";
import type { Partition } from "../grouped/partition.js";
import { MAX_PARITY_QUBITS, ParityGroup } from "../parity/parity-group.js";
import { sparseBytes, SparseGroup } from "../sparse/sparse-group.js";

// Decides whether a group is a dense vector or a sparse table. A table is about 30 times faster for each entry on a
// permutation gate, and some 100 times slower on a general one. A dense vector is looked at only when it is to grow.

/** A larger vector costs real memory, so a table is kept until it is this much slower. */
const CHEAP_QUBITS = 20;
const MEMORY_BIAS = 4;

/** A general gate on a table needs several times its memory, and seconds at this size. */
const MAX_ENTRIES = 2 ** 26;
const MAX_TABLE_BYTES = 2 ** 31;

export type StateGroup = DenseGroup | SparseGroup | ParityGroup;

type AmplitudeState = Partition<StateGroup>;

export type Representation = "dense" | "sparse";

function bytesOf(form: Representation, qubits: number, entries: number): number {
  return form === "dense" ? BYTES_PER_AMPLITUDE * 2 ** qubits : sparseBytes(qubits, entries);
}

/** The most memory that a form can use, whatever the run allows. */
function capacityOf(form: Representation, qubits: number): number {
  if (form === "dense") return BYTES_PER_AMPLITUDE * 2 ** MAX_DENSE_QUBITS;
  return Math.min(MAX_TABLE_BYTES, sparseBytes(qubits, MAX_ENTRIES));
}

export function requireRoom(
  state: AmplitudeState,
  parts: readonly StateGroup[],
  form: Representation,
  qubits: number,
  entries: number,
): void {
  const bytes = bytesOf(form, qubits, entries);
  const limit = Math.min(capacityOf(form, qubits), state.roomFor(parts, bytes));
  if (bytes > limit) throw stateTooLarge(qubits, bytes, limit);
  state.limits.beforeGrowth(bytes);
}

/** The entries of the product of some groups, or any number past `limit` if it has more. The largest comes first. */
function countEntries(parts: readonly StateGroup[], limit: number): number {
  return parts.reduceRight((product, part) => product * part.countEntries(limit / product), 1);
}

function chooseRepresentation(
  state: AmplitudeState,
  parts: readonly StateGroup[],
  qubits: number,
  spreads: boolean,
): Representation {
  const { tuning } = state.limits;
  if (qubits <= tuning.smallQubits) return "dense";
  if (!spreads && parts.length === 1 && parts[0].representation === "sparse") return "sparse";
  const spreading = tuning.spreading / (qubits > CHEAP_QUBITS ? MEMORY_BIAS : 1);
  const limit = 2 ** qubits / (spreads ? spreading : tuning.permuting);
  const fits = (form: Representation, bytes: number): boolean =>
    bytes <= Math.min(capacityOf(form, qubits), state.roomFor(parts, bytes));
  const denseFits = fits("dense", bytesOf("dense", qubits, 0));
  const most = denseFits ? Math.min(limit, MAX_ENTRIES) : MAX_ENTRIES;
  const entries = countEntries(parts, most);
  if (entries <= most && fits("sparse", sparseBytes(qubits, entries))) return "sparse";
  // If neither form fits, the error names the one that needs less.
  return denseFits || entries > limit ? "dense" : "sparse";
}

export function asDense(state: AmplitudeState, group: StateGroup): DenseGroup {
  return group.representation === "dense" ? group : state.replace(group, DenseGroup.from(group));
}

function asSparse(state: AmplitudeState, group: StateGroup): SparseGroup {
  return group.representation === "sparse" ? group : state.replace(group, SparseGroup.from(group));
}

export function isSmall({ limits }: AmplitudeState, qubits: number): boolean {
  return qubits <= limits.tuning.smallQubits && BYTES_PER_AMPLITUDE << qubits <= limits.maxMemoryBytes;
}

/** Brings the first `count` slots into one parity group, if all their groups are such and the result stays small. */
export function joinSmall(state: AmplitudeState, slots: readonly number[], count: number): ParityGroup | undefined {
  const { groups } = state;
  let qubits = 0;
  let stored = count;
  for (let index = 0; index < count; index++) {
    const group = groups[slots[index]];
    if (group !== undefined && group.representation !== "parity") return undefined;
    let first = 0;
    while (groups[slots[first]] !== group) first++;
    if (group === undefined) qubits++;
    if (group === undefined || first < index) continue;
    qubits += group.slots.length;
    stored += group.storedQubits;
  }
  if (qubits > MAX_PARITY_QUBITS || !isSmall(state, Math.min(qubits, stored))) return undefined;

  const largest = state.largestGroup(slots, count) as ParityGroup | undefined;
  const joined = largest === undefined ? ParityGroup.ofBit(state.bits[slots[0]], state.limits) : state.own(largest);
  if (largest === undefined) state.assign(joined, slots[0]);
  for (let index = 0; index < count; index++) {
    const other = groups[slots[index]];
    if (other === undefined) state.attach(joined, slots[index]);
    else if (other !== joined) state.merge(joined, other);
  }
  return joined;
}

/** Brings the first `count` slots into one dense group. `largest` is the group that grows, if they have any. */
export function joinDense(
  state: AmplitudeState,
  slots: readonly number[],
  count: number,
  largest: StateGroup | undefined,
): StateGroup {
  let joined: DenseGroup;
  if (largest === undefined) {
    joined = DenseGroup.take(state.limits);
    joined.vector.setBit(state.bits[slots[0]]);
    state.assign(joined, slots[0]);
  } else {
    joined = state.own(asDense(state, largest));
  }
  for (let index = 0; index < count; index++) {
    const other = state.groups[slots[index]];
    if (other === undefined) state.attach(joined, slots[index]);
    else if (other !== joined) state.merge(joined, asDense(state, other));
  }
  return joined;
}

/** Brings slots into one group, of the form given or of the one that suits a gate that `spreads` amplitude or not. */
export function join(
  state: AmplitudeState,
  slots: readonly number[],
  form: Representation | undefined,
  spreads: boolean,
): StateGroup {
  const parts = state.groupsOf(slots).sort((left, right) => right.slots.length - left.slots.length);
  const bits = slots.filter((slot) => state.groups[slot] === undefined);
  const qubits = bits.length + parts.reduce((sum, part) => sum + part.slots.length, 0);
  const chosen = form ?? chooseRepresentation(state, parts, qubits, spreads);
  requireRoom(state, parts, chosen, qubits, chosen === "dense" ? 0 : countEntries(parts, Infinity));
  if (chosen === "dense") return joinDense(state, slots, slots.length, parts[0]);

  const joined = parts.length === 0 ? new SparseGroup(state.limits) : state.own(asSparse(state, parts[0]));
  for (const other of parts.slice(1)) state.merge(joined, asSparse(state, other));
  for (const slot of bits) state.attach(joined, slot);
  return joined;
}
