import { hasEffect } from "../../../ir/effects.js";
import { Effect } from "../../../ir/op-table.js";
import type { Op } from "../../../ir/program.js";
import { isClassicalType } from "../../../ir/values.js";
import { plainGate, type Carried, type CountedLoop, type TestedLoop } from "../circuit/circuit.js";
import { BIT, contains, type ValueRange } from "../circuit/ranges.js";
import { isLiteral, sameTerm, type FlatTerm, type LoopVariable } from "../circuit/terms.js";
import { FREE, hasRepeats, MEASURED, type WireTable } from "../circuit/wires.js";
import { carriedRange, widen } from "./carried-ranges.js";
import { isTape, isTerm, presenceOf, zip, type PartialValue, type Values } from "./partial-values.js";
import type { ExportObstacle, Recorder } from "./recorder.js";

/** One iteration of a loop, recorded for some carried values. */
interface RecordedIteration {
  readonly next: Values;
  readonly results: Values;
  readonly shape: Omit<CountedLoop, "carried"> | Omit<TestedLoop, "carried">;
  /** The wires at the loop's exit, if that is not at the start of an iteration. */
  readonly exit?: WireTable;
}

const CHANGING_SHAPE: ExportObstacle = {
  what: "a loop of unbounded length that carries a tape, a growing array or other qubits in each iteration",
  help: "bound the number of iterations; or create the variable before the loop, and reset it in each iteration",
};

/**
 * Records a loop without unrolling it. An iteration is recorded on the assumption that each carried value is unchanged
 * or lies in some range, and again with wider ranges until the assumption holds. This proves that counters are
 * integers.
 */
export function keepLoop(
  out: Recorder,
  op: Op,
  initial: Values,
  iterations: number,
  counted: boolean,
  record: (carried: Values) => RecordedIteration,
): Values {
  const { location } = out;
  const entry = out.wires.clone();
  const isData = initial.map((_, index) => isClassicalType(op.results[index].type));
  const leaves = (values: Values): FlatTerm[] => values.filter((_, at) => isData[at]).flat() as FlatTerm[];
  const starts = leaves(initial);
  if (initial.some((value) => presenceOf.has(value))) out.unroll(op, CHANGING_SHAPE);
  const ranges: (ValueRange | undefined)[] = starts.map(() => undefined);

  let owned = initial;

  for (let round = 0; ; round++) {
    const current = starts.map((start, at): FlatTerm => {
      const range = ranges[at];
      return range === undefined ? start : { kind: "variable", type: start.type, range, loop: op, counted };
    });
    let position = 0;
    const take = (): FlatTerm => current[position++];
    const carried = owned.map((value, at) => (!isData[at] ? value : isTerm(value) ? take() : value.map(take)));
    out.wires = entry.clone();
    out.loopEntries.push(entry);
    let iteration: RecordedIteration;
    try {
      iteration = record(carried);
    } finally {
      out.loopEntries.pop();
    }
    const { next, results, shape, exit } = iteration;
    out.location = location;

    const leaked = out.wires.gainedSince(entry);
    // A unitary loop must not gain resets, so it is unrolled if it leaves qubits allocated.
    const mayReset = !counted || hasEffect(op, Effect.measures);
    const moves = movesBetween(initial, next, isData);
    const movesOut = movesBetween(initial, results, isData);
    const isShaped = moves !== undefined && movesOut !== undefined && (mayReset || leaked.length === 0);
    if (!isShaped || entry.gainedSince(out.wires).length > 0) return out.unroll(op, CHANGING_SHAPE);
    if (moves.length + movesOut.length > 0) {
      const carriedWires = initial.filter((_, at) => !isData[at]).flat() as FlatTerm[];
      const isAlike = movesOut.length === 0 || wiresOf(movesOut).join() === wiresOf(moves).join();
      if (counted || !isAlike || !canMoveHome(out, moves, leaked, carriedWires)) out.unroll(op, CHANGING_SHAPE);
      if (owned === initial) {
        const homes = new Set(moves.map(([home]) => home));
        const renew = (wire: PartialValue): PartialValue =>
          homes.has(wire as FlatTerm) ? { ...(wire as FlatTerm) } : wire;
        owned = initial.map((value, at) => (isData[at] ? value : isTerm(value) ? renew(value) : value.map(renew)));
        for (const home of homes) entry.reassigned.add(home);
        continue;
      }
    }
    const [cleanup] = out.block(() => {
      for (const [home, wire] of moves) {
        out.push(plainGate("swap", [home, wire]));
        out.wires.states[home.range.min] = MEASURED;
      }
      out.discard(leaked);
    });

    let grew = entry.join(out.wires);
    const ends = leaves(next);
    current.forEach((term, at) => {
      const assumed = ranges[at];
      if (assumed === undefined && sameTerm(term, ends[at])) return;
      const needed = term.type === "boolean" ? BIT : carriedRange(starts[at], term, ends[at], iterations);
      if (assumed !== undefined && contains(assumed, needed)) return;
      ranges[at] = assumed === undefined ? needed : widen(assumed, needed, round);
      grew = true;
    });
    if (grew) continue;

    const variables = current.flatMap((variable, at): Carried | [] => {
      if (ranges[at] === undefined) return [];
      out.require(variable);
      return { variable: variable as LoopVariable, initial: out.require(starts[at]), next: out.require(ends[at]) };
    });
    out.wires = exit ?? entry;
    while (out.wires.states.length < entry.states.length) out.wires.states.push(FREE);
    out.push({ ...shape, body: [...shape.body, ...cleanup], carried: variables, location });
    out.keptLoops = true;
    return results;
  }
}

/** A carried qubit's wire before the loop, and after an iteration. */
type Move = readonly [home: FlatTerm, wire: FlatTerm];

const wiresOf = (moves: readonly Move[]): number[] => moves.flat().map(({ range }) => range.min);

/** A variable that each iteration replaces can move to the wires of the old one, if nothing else refers to them. */
function canMoveHome(
  out: Recorder,
  moves: readonly Move[],
  made: readonly number[],
  carried: readonly FlatTerm[],
): boolean {
  const outer = out.loopEntries.at(-1);
  const isMovable = ([home, wire]: Move): boolean =>
    isLiteral(home) && isLiteral(wire) && made.includes(wire.range.min) && !outer?.states[home.range.min];
  return new Set(wiresOf(moves)).size === 2 * moves.length && !hasRepeats(carried) && moves.every(isMovable);
}

/** The carried qubits that an iteration replaces, or undefined if it changes a shape or a tape. */
function movesBetween(before: Values, after: Values, isData: readonly boolean[]): Move[] | undefined {
  const moves: Move[] = [];
  const keepsShape = before.every((value, at) => {
    const note = (left: FlatTerm, right: FlatTerm): FlatTerm => {
      if (!isData[at] && !sameTerm(left, right)) moves.push([left, right]);
      return left;
    };
    if (value === after[at]) return true;
    const isWhole = !isTape(value) && !isTape(after[at]) && !presenceOf.has(after[at]);
    return isWhole && zip(value, after[at], note) !== undefined;
  });
  return keepsShape ? moves : undefined;
}
