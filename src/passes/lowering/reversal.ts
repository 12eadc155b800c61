import { isInvariant } from "../../ir/analysis/value-flow.js";
import { isQuantum, prints, requireUnitary } from "../../ir/effects.js";
import { GATES } from "../../ir/gates.js";
import { gateParts } from "../../ir/operands.js";
import type { ClassicalOpName, LoweredName, Op, OpOf, Region } from "../../ir/program.js";
import { constant, EMPTY_TAPE, literalNumber, NO_QUBITS, typesOf, type Operand, type Type } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import type { Rewriter } from "../core/rewriter.js";
import { hasSelfContainedRegions, isSelfContained } from "./escape-analysis.js";
import { emitWithoutGates } from "./without-gates.js";

// Runs a region backwards, in the manner of reverse-mode differentiation with checkpoints.
//
// `undo` first replays the region's classical ops in order, then emits the adjoint of each quantum op from the last to
// the first. Two things cannot be replayed: the values that a loop carried into each iteration, and qubits that live
// across a region's boundary, since allocating again returns other qubits. `record` is a forward sweep that saves both.
// The regions must not contain environments. Only `record` may be given one that prints.

/** The outputs of a forward sweep. */
interface ForwardSweep {
  readonly yields: readonly Operand[];
  /** What `undo` needs. */
  readonly saved: readonly Operand[];
  /** The registers to free after `undo`: those that a sweep with gates allocated, or that a dry one did not free. */
  readonly pending: readonly Operand[];
}

/** A sweep either applies the gates, as a conjugation does, or only finds the values, as an inversion does. */
type SweepMode = "with-gates" | "dry";

const readValuesOf = memoize((region: Region) => new Set([...region.ops.flatMap(valuesReadBy), ...region.yields]));

function replay(out: Rewriter, region: Region, op: Op): readonly Operand[] {
  const needed = !isQuantum(op) || prints(op) || op.results.some((result) => readValuesOf(region).has(result));
  return needed ? emitWithoutGates(out, op) : op.results;
}

/** The types of what `record` saves for one op of a region that is not self-contained. */
function savedTypes(op: Op): Type[] {
  if (op.name === "allocate") return ["qubits"];
  if (hasSelfContainedRegions(op)) return [];
  return typesOf(op.results).concat(op.name === "call" ? savedTypesIn(op.attributes.callee.body) : "tape");
}

const savedTypesIn: (region: Region) => Type[] = memoize((region: Region) =>
  isSelfContained(region) ? [] : region.ops.flatMap(savedTypes),
);

/** Emits the forward sweep of a region. Unless the region is self-contained, its frees wait until it is undone. */
export function record(out: Rewriter, region: Region, inputs: readonly Operand[], sweep: SweepMode): ForwardSweep {
  const saved: Operand[] = [];
  const pending: Operand[] = [];
  const yields = out.inline(region, inputs, (op) => {
    if (op.name === "allocate" || op.name === "free") {
      if (isSelfContained(region)) return out.copy(op);
      const results = op.name === "allocate" ? out.copy(op) : [];
      saved.push(...results);
      pending.push(...(sweep === "with-gates" ? results : op.name === "free" ? [out.use(op.operands[0])] : []));
      return results;
    }
    if (hasSelfContainedRegions(op)) return sweep === "with-gates" ? out.copy(op) : replay(out, region, op);
    const inner = recordOp(out, op, sweep);
    saved.push(...inner.yields, ...inner.saved);
    pending.push(...inner.pending);
    return inner.yields;
  });
  return { yields, saved, pending };
}

function recordOp(out: Rewriter, op: Op, sweep: SweepMode): ForwardSweep {
  const operands = op.operands.map(out.use);
  if (op.name === "call") return out.insideCall(() => record(out, op.attributes.callee.body, operands, sweep));

  // Each region receives a tape and the pending qubits before its own values, and yields both.
  const recordRun = (region: Region, [tape, pending]: readonly Operand[], inputs: readonly Operand[]): Operand[] => {
    const inner = record(out, region, inputs, sweep);
    return [
      ...out.emit("push", [tape, ...inputs, ...inner.saved], {}),
      ...(inner.pending.length === 0 ? [pending] : out.emit("join", [pending, ...inner.pending], {})),
      ...inner.yields,
    ];
  };
  const finish = ([tape, pending, ...yields]: readonly Operand[]): ForwardSweep => ({
    yields,
    saved: [tape],
    pending: [pending],
  });
  const start = [EMPTY_TAPE, NO_QUBITS];

  if (op.name === "cond") {
    const arms = op.regions.map((arm) => out.region([], () => recordRun(arm, start, [])));
    return finish(out.emit("cond", operands, {}, arms));
  }
  if (op.name === "for") {
    const carried = [...start, ...operands.slice(3)];
    const body = out.region(["number", ...typesOf(carried)], ([index, ...rest]) =>
      recordRun(op.regions[0], rest, [index, ...rest.slice(2)]),
    );
    return finish(out.emit("for", [...operands.slice(0, 3), ...carried], {}, [body]));
  }
  const carried = [constant(0), ...start, ...operands];
  const test = out.region(typesOf(carried), ([count, ...rest]) => {
    const [tape, pending, proceed, ...values] = recordRun(op.regions[0], rest, rest.slice(2));
    return [proceed, count, tape, pending, ...values];
  });
  const body = out.region(typesOf(carried), ([count, ...rest]) => [
    out.math("add", count, 1),
    ...recordRun(op.regions[1], rest, rest.slice(2)),
  ]);
  const [count, tape, ...rest] = out.emit("while", carried, {}, [test, body]);
  return finish([...out.emit("push", [tape, count], {}), ...rest]);
}

/** Emits the adjoint of a region, given what `record` saved, and returns the yields of its forward run. */
export function undo(out: Rewriter, region: Region, inputs: readonly Operand[], saved: readonly Operand[]): Operand[] {
  const { location } = out;
  const selfContained = isSelfContained(region);
  const savedFor = new Map<Op, readonly Operand[]>();
  let next = 0;
  const yields = out.inline(region, inputs, (op) => {
    if (op.name === "free") return [];
    const count = selfContained ? 0 : savedTypes(op).length;
    if (count === 0) return op.name === "allocate" ? out.copy(op) : replay(out, region, op);
    const own = saved.slice(next, (next += count));
    savedFor.set(op, own.slice(op.results.length));
    return own;
  });
  for (const op of region.ops.filter(isQuantum).reverse()) {
    out.locateAt(op);
    if (op.name !== "allocate") undoOp(out, op, savedFor.get(op));
    else if (selfContained) out.emit("free", op.results.map(out.use), {});
  }
  out.location = location;
  return yields;
}

function undoOp(out: Rewriter, op: Op, saved: readonly Operand[] | undefined): void {
  const operands = op.operands.map(out.use);
  switch (op.name) {
    case "gate":
      return emitAdjointGate(out, op);
    case "free":
      return;
    case "barrier":
    case "check":
      return void out.copy(op);
    case "lock":
    case "unlock":
      return void out.emit(op.name === "lock" ? "unlock" : "lock", operands, {});
    case "call":
      if (saved !== undefined) return void out.insideCall(() => undo(out, op.attributes.callee.body, operands, saved));
      return void out.emit("call", operands, { ...op.attributes, inverse: !op.attributes.inverse || undefined });
    case "cond": {
      const arms = op.regions.map((arm) =>
        out.voidRegion(() => (saved === undefined ? undo(out, arm, [], []) : undoRun(out, arm, saved[0]))),
      );
      return void out.emit("cond", operands, {}, arms);
    }
    case "for":
    case "while":
      if (saved === undefined && op.name === "for" && op.results.every((_, index) => isInvariant(op, index))) {
        return countBackwards(out, op.regions[0], operands);
      }
      return undoFromTape(out, op, (saved ?? recordOp(out, op, "dry").saved)[0]);
  }
  op.name satisfies ClassicalOpName | LoweredName | "allocate" | "measure" | "reset" | "rus" | "sample";
  requireUnitary(op, { environment: "invert", location: undefined });
  throw new Error(`${op.name} must be lowered before it is reversed`);
}

export function emitAdjointGate(out: Rewriter, { operands, attributes }: OpOf<"gate">): void {
  const { angles, targets, controls } = gateParts({ operands: operands.map(out.use), attributes });
  const { inverse, inverseOrder } = GATES[attributes.gate];
  const negated = (inverseOrder?.map((index) => angles[index]) ?? angles).map((angle) => {
    const literal = literalNumber(angle);
    return literal === undefined ? out.math("neg", angle) : constant(-literal);
  });
  out.gate(inverse, negated, targets, controls);
}

function countBackwards(out: Rewriter, body: Region, [start, stop, step, ...carried]: readonly Operand[]): void {
  const before = out.math("sub", start, step);
  const last = out.math("add", before, out.math("mul", out.math("tripCount", start, stop, step), step));
  out.loop(last, before, out.math("neg", step), (index) => undo(out, body, [index, ...carried], []));
}

/** Undoes the latest run of `region` on the tape, and returns the rest of the tape. */
function undoRun(out: Rewriter, region: Region, tape: Operand): Operand {
  const count = region.parameters.length;
  const types = [...typesOf(region.parameters), ...savedTypesIn(region)];
  const [rest, ...values] = out.emit("pop", [tape], { types });
  undo(out, region, values.slice(0, count), values.slice(count));
  return rest;
}

function undoFromTape(out: Rewriter, op: Op, tape: Operand): void {
  const repeat = (bounds: readonly Operand[], first: Operand, regions: readonly Region[]): void => {
    const body = out.region(["number", "tape"], ([, rest]) => [
      regions.reduce<Operand>((left, region) => undoRun(out, region, left), rest),
    ]);
    out.emit("for", [...bounds, first], {}, [body]);
  };
  if (op.name === "for") return repeat(op.operands.slice(0, 3).map(out.use), tape, op.regions);
  // The test ran once more than the body, and last.
  const [test, body] = op.regions;
  const [rest, count] = out.emit("pop", [tape], { types: ["number"] });
  repeat([constant(0), count, constant(1)], undoRun(out, test, rest), [body, test]);
}
