import { KetraceError } from "../../../support/errors.js";
import { classify, createRows, pickRows, wordsFor, type BitRows } from "../../../support/linalg/bit-rows.js";
import { UNKNOWN_BIT, type BasisPermutation } from "../core/simulator.js";
import type { Partition } from "../grouped/partition.js";
import { SparseGroup } from "../sparse/sparse-group.js";
import { Changes } from "./changes.js";
import { asDense, requireRoom, type StateGroup } from "./representation.js";

// Applies a map of basis states to a partitioned state. The map is evaluated once for each combination of values
// that the registers take, and only the groups that the results depend on, or change, are joined.

type Registers = readonly (readonly number[])[];

/** A table of more amplitudes than this would take a dense run past its memory, so the gates run instead. */
const MAX_TABULATED = 2 ** 20;

/** One group's part in the registers. */
interface Axis {
  readonly group: StateGroup;
  readonly table: SparseGroup;
  /** The distinct values that its qubits take, as rows of the layout, and which of these each entry has. */
  readonly patterns: BitRows;
  readonly patternOf: Int32Array;
  /** Combinations are numbered with a digit for each axis, and this is its place value. */
  readonly stride: number;
}

/** As `Simulator.permute`. */
export function permuteGroups(
  state: Partition<StateGroup>,
  registers: Registers,
  map: BasisPermutation,
  staysDense: boolean,
): boolean {
  // The slot at each bit of a row. Each register starts a word, and −1 fills the gaps.
  const layout = registers.flatMap((register) => [...register, ...Array<number>(-register.length & 31).fill(-1)]);
  const positionsIn = (group: StateGroup): number[] =>
    layout.map((slot) => (slot >= 0 && state.groups[slot] === group ? state.positions[slot] : -1));

  const axes: Axis[] = [];
  let combinations = 1;
  for (const group of state.groupsOf(registers.flat())) {
    if (group.representation === "dense" && group.countEntries(MAX_TABULATED) > MAX_TABULATED) return false;
    const table = SparseGroup.from(group);
    const rows = table.columns.readRows(positionsIn(group));
    const { classOf, firsts } = classify(rows);
    axes.push({ group, table, patterns: pickRows(rows, firsts), patternOf: classOf, stride: combinations });
    if ((combinations *= firsts.length) > map.maxEvaluations) return false;
  }
  const sizes = registers.map(({ length }) => length);
  const changes = new Changes(combine(state, layout, axes, combinations), sizes);
  if (!changes.evaluate(map, state.limits)) return false;

  const changing = layout.map((slot, at) => ((changes.flipped[at >>> 5] >>> at) & 1 ? slot : -1));
  const written = new Set(changing.map((slot) => (slot < 0 ? undefined : state.groups[slot])));
  // A map that writes only classical bits leaves the basis states apart in all the others.
  if (axes.some(({ group }) => written.has(group)) && !changes.isOneToOne) throw notOneToOne(map);
  const joinedAxes = axes.filter(
    ({ group, stride, patterns }) => written.has(group) || changes.dependOn(stride, patterns.count),
  );
  const inOrder =
    joinedAxes.length === axes.length && axes.every(({ table, patterns }) => table.entries === patterns.count);
  const combinationOf = inOrder ? undefined : combinationsOf(joinedAxes);
  const joined = joinAxes(state, joinedAxes, changing);
  joined.columns.flipRows(
    combinationOf === undefined ? changes.flips : pickRows(changes.flips, combinationOf),
    changing.map((slot) => (slot < 0 ? -1 : state.positions[slot])),
  );
  if (changes.phases !== undefined) applyPhases(joined.amplitudes, changes.phases, combinationOf);

  if (joined.slots.length === 0) state.multiplyPhase(joined.amplitudes[0], joined.amplitudes[1]);
  joined.detachClassical(state);
  if (staysDense && joined.slots.length > 0) {
    requireRoom(state, [joined], "dense", joined.slots.length, 0);
    asDense(state, joined);
  }
  return true;
}

/** The registers' bits in each combination. */
function combine(state: Partition, layout: readonly number[], axes: readonly Axis[], combinations: number): BitRows {
  const rows = createRows(combinations, wordsFor(layout.length));
  const { data, words } = rows;
  layout.forEach((slot, at) => (data[at >>> 5] |= (slot >= 0 && state.bits[slot] === 1 ? 1 : 0) << at));
  for (const { patterns, stride } of axes) {
    for (let digit = 1; digit < patterns.count; digit++) data.copyWithin(digit * stride * words, 0, stride * words);
    for (let at = 0; at < patterns.data.length; at++) {
      const start = Math.floor(at / words) * stride * words;
      if (patterns.data[at] !== 0) setInEach(data, start + (at % words), stride, words, patterns.data[at]);
    }
  }
  return rows;
}

function setInEach(data: Int32Array, start: number, rows: number, words: number, bits: number): void {
  for (let row = 0; row < rows; row++) data[start + row * words] |= bits;
}

function notOneToOne({ name }: BasisPermutation): KetraceError {
  return new KetraceError("invalid-meaning", `the meaning of ${name} takes two basis states to the same one`, {
    help: "a meaning must be one to one on its domain; narrow the domain, or run with emulate: false",
  });
}

/** One table for the axes, the first varying fastest, and for the classical bits among `slots`. */
function joinAxes(state: Partition<StateGroup>, axes: readonly Axis[], slots: readonly number[]): SparseGroup {
  const bits = slots.filter((slot) => slot >= 0 && state.bits[slot] !== UNKNOWN_BIT);
  const qubits = axes.reduce((sum, { group }) => sum + group.slots.length, bits.length);
  const entries = axes.reduce((product, { table }) => product * table.entries, 1);
  requireRoom(
    state,
    axes.map(({ group }) => group),
    "sparse",
    qubits,
    entries,
  );
  const [first, ...rest] = axes.map(({ group, table }) => (table === group ? table : state.replace(group, table)));
  const joined = first === undefined ? new SparseGroup(state.limits) : state.own(first);
  for (const other of rest) state.merge(joined, other);
  for (const slot of bits) state.attach(joined, slot);
  return joined;
}

/** The combination of each entry of the joined axes. The digits of the others make no difference, and are zero. */
function combinationsOf(axes: readonly Axis[]): Int32Array {
  let combinations = new Int32Array(1);
  for (const { patternOf, stride } of axes) {
    const earlier = combinations;
    combinations = new Int32Array(earlier.length * patternOf.length);
    for (let high = 0, entry = 0; high < patternOf.length; high++) {
      for (let low = 0; low < earlier.length; low++) combinations[entry++] = earlier[low] + stride * patternOf[high];
    }
  }
  return combinations;
}

function applyPhases(amplitudes: Float64Array, phases: Float64Array, combinationOf: Int32Array | undefined): void {
  for (let entry = 0; 2 * entry < amplitudes.length; entry++) {
    const phase = phases[combinationOf === undefined ? entry : combinationOf[entry]];
    if (phase === 0) continue;
    const re = Math.cos(phase);
    const im = Math.sin(phase);
    const old = amplitudes[2 * entry];
    amplitudes[2 * entry] = old * re - amplitudes[2 * entry + 1] * im;
    amplitudes[2 * entry + 1] = old * im + amplitudes[2 * entry + 1] * re;
  }
}
