import { hasEffect } from "../../../ir/effects.js";
import { Effect } from "../../../ir/op-table.js";
import type { Op } from "../../../ir/program.js";
import { isClassicalType } from "../../../ir/values.js";
import { plainGate, type Carried, type CountedLoop, type TestedLoop } from "../circuit/circuit.js";
import { BIT, contains, isLiteral, sameTerm, type Range, type Term, type Variable } from "../circuit/terms.js";
import { FREE, hasRepeats, MEASURED, type WireTable } from "../circuit/wires.js";
import { reach, widen } from "./carried-ranges.js";
import { isTape, isTerm, presenceOf, zip, type PartialValue } from "./partial-values.js";
import type { Obstacle, Recorder } from "./recorder.js";

/** One pass of a loop, recorded for some carried values. */
export interface Pass {
  readonly next: readonly PartialValue[];
  readonly results: readonly PartialValue[];
  readonly shape: Omit<CountedLoop, "carried"> | Omit<TestedLoop, "carried">;
  /** The wires where the loop is left, if that is not at the start of a pass. */
  readonly exit?: WireTable;
}

const CHANGING_SHAPE: Obstacle = {
  what: "a loop of unbounded length that carries a tape, a growing array or other qubits in each pass",
  help: "bound the number of passes; or create the variable before the loop, and reset it in each pass",
};

/**
 * Records a loop as a loop. A pass is recorded on the assumption that each carried value is unchanged or lies in some
 * range, and again on a wider one until the pass bears it out. That is what proves a counter to be an integer.
 */
export function keepLoop(
  out: Recorder,
  op: Op,
  initial: readonly PartialValue[],
  passes: number,
  counted: boolean,
  record: (carried: readonly PartialValue[]) => Pass,
): readonly PartialValue[] {
  const { location } = out;
  const entry = out.wires.clone();
  const isData = initial.map((_, index) => isClassicalType(op.results[index].type));
  const leaves = (values: readonly PartialValue[]): Term[] => values.filter((_, at) => isData[at]).flat() as Term[];
  const starts = leaves(initial);
  if (initial.some((value) => presenceOf.has(value))) out.unroll(op, CHANGING_SHAPE);
  const ranges: (Range | undefined)[] = starts.map(() => undefined);

  let owned = initial;

  for (let round = 0; ; round++) {
    const current = starts.map((start, at): Term => {
      const range = ranges[at];
      return range === undefined ? start : { kind: "variable", type: start.type, range, loop: op, counted };
    });
    let position = 0;
    const take = (): Term => current[position++];
    const carried = owned.map((value, at) => (!isData[at] ? value : isTerm(value) ? take() : value.map(take)));
    out.wires = entry.clone();
    out.loopEntries.push(entry);
    let pass: Pass;
    try {
      pass = record(carried);
    } finally {
      out.loopEntries.pop();
    }
    const { next, results, shape, exit } = pass;
    out.location = location;

    const leaked = out.wires.gainedSince(entry);
    // A unitary loop is not to gain resets, so its stray qubits get wires of their own.
    const mayReset = !counted || hasEffect(op, Effect.measures);
    const moves = movesBetween(initial, next, isData);
    const movesOut = movesBetween(initial, results, isData);
    const isShaped = moves !== undefined && movesOut !== undefined && (mayReset || leaked.length === 0);
    if (!isShaped || entry.gainedSince(out.wires).length > 0) return out.unroll(op, CHANGING_SHAPE);
    if (moves.length + movesOut.length > 0) {
      const carriedWires = initial.filter((_, at) => !isData[at]).flat() as Term[];
      const isAlike = movesOut.length === 0 || wiresOf(movesOut).join() === wiresOf(moves).join();
      if (counted || !isAlike || !canMoveHome(out, moves, leaked, carriedWires)) out.unroll(op, CHANGING_SHAPE);
      if (owned === initial) {
        const homes = new Set(moves.map(([home]) => home));
        const renew = (wire: PartialValue): PartialValue => (homes.has(wire as Term) ? { ...(wire as Term) } : wire);
        owned = initial.map((value, at) => (isData[at] ? value : isTerm(value) ? renew(value) : value.map(renew)));
        for (const home of homes) entry.takenOver.add(home);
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
      const needed = term.type === "boolean" ? BIT : reach(starts[at], term, ends[at], passes);
      if (assumed !== undefined && contains(assumed, needed)) return;
      ranges[at] = assumed === undefined ? needed : widen(assumed, needed, round);
      grew = true;
    });
    if (grew) continue;

    const variables = current.flatMap((variable, at): Carried | [] =>
      ranges[at] === undefined
        ? []
        : {
            variable: out.require(variable) as Variable,
            initial: out.require(starts[at]),
            next: out.require(ends[at]),
          },
    );
    out.wires = exit ?? entry;
    while (out.wires.states.length < entry.states.length) out.wires.states.push(FREE);
    out.push({ ...shape, body: [...shape.body, ...cleanup], carried: variables, location });
    out.keptLoops = true;
    return results;
  }
}

/** A carried qubit's wire before the loop, and after a pass. */
type Move = readonly [home: Term, wire: Term];

const wiresOf = (moves: readonly Move[]): number[] => moves.flat().map(({ range }) => range.min);

/** A variable that is made anew in each pass is moved to the wires of the old one, if nothing else names those. */
function canMoveHome(
  out: Recorder,
  moves: readonly Move[],
  made: readonly number[],
  carried: readonly Term[],
): boolean {
  const outer = out.loopEntries.at(-1);
  const isMovable = ([home, wire]: Move): boolean =>
    isLiteral(home) && isLiteral(wire) && made.includes(wire.range.min) && !outer?.states[home.range.min];
  return new Set(wiresOf(moves)).size === 2 * moves.length && !hasRepeats(carried) && moves.every(isMovable);
}

/** The carried qubits that a pass replaces, or undefined if it changes a shape or a tape. */
function movesBetween(
  before: readonly PartialValue[],
  after: readonly PartialValue[],
  isData: readonly boolean[],
): Move[] | undefined {
  const moves: Move[] = [];
  const keepsShape = before.every((value, at) => {
    const note = (left: Term, right: Term): Term => {
      if (!isData[at] && !sameTerm(left, right)) moves.push([left, right]);
      return left;
    };
    if (value === after[at]) return true;
    const isWhole = !isTape(value) && !isTape(after[at]) && !presenceOf.has(after[at]);
    return isWhole && zip(value, after[at], note) !== undefined;
  });
  return keepsShape ? moves : undefined;
}
