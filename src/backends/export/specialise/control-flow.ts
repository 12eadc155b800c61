import type { Evaluator } from "../../../ir/analysis/evaluator.js";
import { tripCount } from "../../../ir/checks.js";
import { isQuantum } from "../../../ir/effects.js";
import type { Op } from "../../../ir/program.js";
import { isQuantumType } from "../../../ir/values.js";
import { valuesReadBy } from "../../../ir/walk.js";
import { KetraceError } from "../../../support/errors.js";
import { substitute } from "../circuit/arithmetic.js";
import type { FlatBlock } from "../circuit/circuit.js";
import { spanning } from "../circuit/ranges.js";
import { isLiteral, literal, type FlatTerm, type LoopVariable, type OperationTerm } from "../circuit/terms.js";
import type { WireTable } from "../circuit/wires.js";
import { keepLoop } from "./kept-loop.js";
import { choose } from "./merging.js";
import { isFixed, isTerm, type PartialValue, type Values } from "./partial-values.js";
import { REASSIGNED, Unroll, type ExportObstacle, type Recorder } from "./recorder.js";

type FlowFrame = Evaluator<PartialValue> & { readonly out: Recorder };

/** The most iterations that are unrolled, each under a branch, when a measurement decides their number. */
const MAX_GUARDED_ITERATIONS = 4096;
const MAX_NESTED_ITERATIONS = 64;

/** The assumed bound on a `while` loop's iterations, which keeps its counters integers. No run comes near it. */
const MAX_ITERATIONS = 2 ** 40;

const UNBOUNDED: ExportObstacle = {
  what: "a loop whose length depends on measurements, with no small bound",
  help: "bound the number of iterations, or use toQasm3 or toQir",
};

const usesReassigned = (values: Values, { reassigned }: WireTable): boolean =>
  reassigned.size > 0 && values.flat().some((wire) => reassigned.has(wire as FlatTerm));

export function branch(out: Recorder, test: FlatTerm, onTrue: () => Values, onFalse = (): Values => []): Values {
  if (isLiteral(test)) return test.value ? onTrue() : onFalse();
  const { location } = out;
  const record = (arm: () => Values): [FlatBlock, Values] => {
    try {
      return out.block(arm);
    } catch (error) {
      // The failing arm may be one that no iteration takes, which unrolling the loop would show.
      if (error instanceof KetraceError && error.code !== "export-too-large")
        out.preferUnrolling(test, { what: error.summary, help: error.help });
      throw error;
    }
  };
  const before = out.wires.clone();
  const [first, left] = record(onTrue);
  const afterFirst = out.wires;
  out.wires = before;
  const [second, right] = record(onFalse);
  if (usesReassigned(left, afterFirst) || usesReassigned(right, out.wires)) throw out.error(REASSIGNED);
  out.wires.join(afterFirst);
  out.location = location;
  const merges: OperationTerm[] = [];
  const results = choose(out, test, left, right, merges);
  if (first.length + second.length > 0) out.require(test);
  out.push({ kind: "if", test, arms: [first, second], merges, location });
  return results;
}

/** A classical loop on known values is simply run. */
function isComputable({ read }: FlowFrame, op: Op): boolean {
  return !isQuantum(op) && valuesReadBy(op).every((value) => isFixed(read(value)));
}

/** Returns undefined and records nothing if `record` gives up on this way of writing the loop. */
function attempt(out: Recorder, op: Op, record: () => Values): Values | undefined {
  const { location } = out;
  const before = out.wires.clone();
  try {
    const [block, results] = out.block(record);
    for (const statement of block) out.push(statement);
    return results;
  } catch (error) {
    if (!(error instanceof Unroll && error.loop === op)) throw error;
  }
  out.wires = before;
  out.location = location;
  return undefined;
}

export function countedLoop(
  frame: FlowFrame,
  op: Op,
  [start, stop, step]: readonly FlatTerm[],
  initial: Values,
): Values {
  const { out } = frame;
  const { dialect, obstacles } = out;
  // This throws for a range that is invalid whatever its stop.
  if (isLiteral(start) && isLiteral(step)) tripCount(start.value as number, 0, step.value as number);
  const count = out.math("tripCount", start, stop, step);
  const indexAt = (iteration: FlatTerm): FlatTerm => out.math("add", start, out.math("mul", iteration, step));
  const iterations = count.range.max;
  if (iterations === 0) return initial;

  const keep = (): Values => {
    const obstacle = { what: "a loop whose bounds are not proved to be integers", help: "use integer bounds" };
    if (!count.range.integer || !start.range.integer || !step.range.integer) out.refuse(count, obstacle);
    const [first, stride] = isLiteral(step) ? [start, step.value as number] : [literal(0), 1];
    const lastIteration = out.math("sub", count, literal(1));
    let last = lastIteration;
    if (isLiteral(step)) {
      // A run-time bound is more readable as it was written than when derived from the trip count.
      const isOpen = !isLiteral(count) && stop.range.integer;
      last = isOpen ? out.math(stride > 0 ? "sub" : "add", stop, literal(1)) : indexAt(lastIteration);
    }
    const [low, high] = stride > 0 ? [first, last] : [last, first];
    const range = spanning(true, low.range.min, high.range.max);
    const index: LoopVariable = { kind: "variable", type: "number", range, loop: op, counted: isLiteral(count) };
    const bounds = { index, start: out.require(first), step: stride, last: out.require(last) };
    return keepLoop(out, op, initial, iterations, index.counted, (carried) => {
      const [body, next] = out.block(() =>
        frame.run(op.regions[0], [isLiteral(step) ? index : indexAt(index), ...carried]),
      );
      return { next, results: carried, shape: { kind: "for", ...bounds, body } };
    });
  };
  const isShort = isLiteral(count) && iterations <= dialect.unrollUpTo;
  const keeps = dialect.loops === "any" && !isShort && !obstacles.has(op) && !isComputable(frame, op);
  const kept = keeps ? attempt(out, op, keep) : undefined;
  if (kept !== undefined) return kept;

  const obstacle = obstacles.get(op) ?? UNBOUNDED;
  if (isLiteral(count)) out.countSteps(iterations);
  else if (iterations > MAX_GUARDED_ITERATIONS) out.refuse(count, obstacle);
  else out.preferUnrolling(count, obstacle);
  let carried = initial;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const run = (): Values => frame.run(op.regions[0], [indexAt(literal(iteration)), ...carried]);
    carried = branch(out, out.math("lt", literal(iteration), count), run, () => carried);
  }
  return carried;
}

/** The booleans whose values follow from that of `test`. */
function consequences(test: FlatTerm, holds: boolean, known = new Map<FlatTerm, FlatTerm>()): Map<FlatTerm, FlatTerm> {
  if (isLiteral(test) || known.has(test)) return known;
  known.set(test, literal(holds));
  if (test.kind !== "operation") return known;
  const { operator, operands } = test;
  if (operator === "not") consequences(operands[0], !holds, known);
  if (operator === (holds ? "and" : "or")) for (const operand of operands) consequences(operand, holds, known);
  if (operator === "select") {
    const ruledOut = operands.findIndex((side, at) => at > 0 && isLiteral(side) && side.value !== holds);
    if (ruledOut > 0) consequences(operands[3 - ruledOut], holds, consequences(operands[0], ruledOut === 2, known));
  }
  return known;
}

/** Substitutes the scalars that follow from `test`. For example, a counter is known if no `break` has happened. */
function assuming(test: FlatTerm, values: readonly PartialValue[]): PartialValue[] {
  const known = consequences(test, true);
  return values.map((value) => {
    const image = isTerm(value) ? substitute(value, known) : undefined;
    return image !== undefined && isLiteral(image) ? image : value;
  });
}

export function testedLoop(frame: FlowFrame, op: Op, initial: Values): Values {
  const { out } = frame;
  const { dialect, obstacles, location } = out;
  const test = (carried: Values): [FlatTerm, Values] => {
    const [proceed, ...tested] = frame.run(op.regions[0], carried);
    return [proceed as FlatTerm, tested];
  };
  const body = (carried: Values): Values => frame.run(op.regions[1], carried);

  const unroll = (maxIterations: number, maxNesting: number): Values | undefined => {
    const from = (carried: Values, nesting: number): Values => {
      for (let iteration = 0; ; iteration++) {
        out.countSteps(1);
        const [proceed, tested] = test(carried);
        if (isLiteral(proceed) && !proceed.value) return tested;
        if (isLiteral(proceed) ? iteration >= maxIterations : nesting >= maxNesting) throw new Unroll(op);
        if (!isLiteral(proceed)) {
          const rest = (): Values => from(body(assuming(proceed, tested)), nesting + 1);
          return branch(out, proceed, rest, () => tested);
        }
        carried = body(tested);
      }
    };
    return attempt(out, op, () => from(initial, 0));
  };

  const keep = (start: Values, head: typeof test, tail: typeof body): Values =>
    keepLoop(out, op, start, MAX_ITERATIONS, false, (carried) => {
      const [before, [proceed, tested]] = out.block(() => head(carried));
      const wires = out.wires.clone();
      const [after, next] = out.block(() => tail(tested));
      const shape = { kind: "while", head: before, test: out.require(proceed), body: after } as const;
      return { next, results: tested, shape, exit: wires };
    });

  // Loop rotation: with the first test peeled off, a flag that each iteration sets need not be carried.
  const rotated = (): Values => {
    const [proceed, tested] = test(initial);
    const head = (carried: Values): [FlatTerm, Values] => test(body(carried));
    const rest = (): Values => keep(tested, head, (same) => same);
    return branch(out, proceed, rest, () => tested);
  };

  const nesting = initial.length > 0 ? MAX_NESTED_ITERATIONS : 0;
  const isForced = (): boolean => obstacles.has(op) || dialect.loops === "none" || isComputable(frame, op);
  let results: Values | undefined;
  if (!isForced() && dialect.unrollUpTo > 0)
    results = unroll(dialect.unrollUpTo, dialect.loops === "any" ? 0 : nesting);
  if (results === undefined && !isForced())
    results = attempt(out, op, dialect.loops === "retry" && nesting > 0 ? rotated : () => keep(initial, test, body));
  results ??= unroll(Infinity, nesting);
  if (results !== undefined) return results;
  out.location = location;
  throw out.error(obstacles.get(op) ?? UNBOUNDED);
}

/** Each failed trial is reset, so that the next starts from |0⟩ on the same wires. */
export function retryLoop(frame: FlowFrame, op: Op): Values {
  const { out } = frame;
  const { location } = out;
  const before = out.wires.clone();
  const [head, yields] = out.block(() => frame.run(op.regions[0], []));
  const [success, ...results] = yields as [FlatTerm, ...PartialValue[]];
  const made = out.wires.gainedSince(before);
  out.location = location;
  if (!isLiteral(success)) {
    if (out.dialect.loops === "none") throw out.error({ what: "repeat-until-success", help: "use toQasm3 or toQir" });
    const body: FlatBlock = made.length === 0 ? [] : [{ kind: "reset", wires: made.map(literal) }];
    out.push({ kind: "while", head, test: out.require(out.math("not", success)), carried: [], body, location });
  } else if (success.value) {
    for (const statement of head) out.push(statement);
  } else {
    throw new KetraceError("rus-cannot-succeed", "this RUS trial never succeeds", {
      help: "its first result must be true with some probability",
    });
  }
  const returned = results.filter((_, index) => isQuantumType(op.results[index].type)).flat() as FlatTerm[];
  const spared = new Set(returned.flatMap((wire) => out.wires.candidates(wire)));
  out.discard(made.filter((wire) => !spared.has(wire)));
  return results;
}
