import { tripCount } from "../../../ir/checks.js";
import { effectsOfRegion, hasEffect, isQuantum } from "../../../ir/effects.js";
import { Effect } from "../../../ir/op-table.js";
import type { ClassicalOpName, ExecutableName, MarkerName, Op, OpOf, Region, Routine } from "../../../ir/program.js";
import { isConstant, isQuantumType, type Datum, type Operand, type Type, type Value } from "../../../ir/values.js";
import { capturesOf, sizeOf, valuesReadBy } from "../../../ir/walk.js";
import type { Location } from "../../../support/location.js";
import { getOrCreate } from "../../../support/memoize.js";
import { Emulator } from "../../machine/emulator.js";
import type { Compiled, Executor } from "../../machine/machine.js";
import { progressMarks } from "../../machine/progress.js";
import type { Handles } from "../../machine/qubit-table.js";
import { markLiveCells } from "./liveness.js";
import type { Cell, Plan, PlanStep, ProgressRange } from "./steps.js";

/**
 * Flattens the control flow around a region's random ops into steps with jumps, so that a branch can stop, be copied and
 * go on. Everything between those ops stays whole, and the executor compiles it. `trial` plans a trial of `rus`.
 */
export function createPlan(region: Region, executor: Executor, trial: boolean): Plan {
  const planner = new Planner(executor);
  const inputs = [...region.parameters, ...capturesOf(region)].map(planner.cellOf);
  const outputs = planner.region(region, !trial && !region.yields.some(({ type }) => isQuantumType(type)));
  const { steps, frame, types } = planner;
  if (trial) planner.add({ kind: "discard" }, outputs);
  planner.addFinalMergePoint();
  const plan = { steps, frame, types, inputs, outputs, executor };
  markLiveCells(plan);
  return plan;
}

type StepBody<Kind> = Kind extends PlanStep ? Omit<Kind, "inputs" | "outputs" | "location" | "range"> : never;

type DeterministicName = ClassicalOpName | MarkerName | "allocate" | "free" | "gate";

/** The ops that may be random and that are more than a split. A new op is one of them until it is listed above. */
type RandomOp = Extract<Op, { name: Exclude<ExecutableName, DeterministicName | "reset"> }>;

/** Every step has every field, in one order, so that the loop that runs them sees one layout. */
class BlankStep {
  kind: unknown;
  region: unknown;
  compiled: unknown;
  size: unknown = 1;
  isReset: unknown;
  op: unknown;
  given: unknown;
  role: unknown;
  entry: unknown;
  live: unknown;
  target: unknown;
  whole: unknown;
}

/** A bare global phase may follow the last measurement without making it collapse the state. */
function touchesQubits(op: Op): boolean {
  return isQuantum(op) && !(op.name === "gate" && op.attributes.gate === "gphase" && op.operands.length === 1);
}

const collapses = (op: Op): op is OpOf<"measure"> | OpOf<"reset"> => op.name === "measure" || op.name === "reset";

/** A lone measurement or reset is not worth compiling, as a long circuit may have thousands. */
function collapsing(op: OpOf<"measure"> | OpOf<"reset">): Compiled {
  return (machine, operands) => {
    const results: Datum[] = [];
    for (let index = 0; index < operands.length; index++) {
      if (op.name === "reset") machine.reset(operands[index] as Handles);
      else results.push(machine.measure(operands[index] as Handles, op.attributes.types[index]));
    }
    return results;
  };
}

/** The target of a jump until it is patched. */
const UNSET: number = -1;

class Planner {
  readonly steps: PlanStep[] = [];
  readonly frame: Datum[] = [];
  readonly types: Type[] = [];
  private readonly cells = new Map<Operand, Cell>();
  private readonly literals = new Map<unknown, Cell>();
  /** Cells whose values are dead, by type. Every split copies the frame, so it must not grow with the program. */
  private readonly freeCells = new Map<Type, Cell[]>();
  private location: Location | undefined;
  private range: ProgressRange = { from: 0, to: 1 };
  private lastTarget = -1;

  constructor(private readonly executor: Executor) {}

  readonly cellOf = (operand: Operand): Cell => {
    const { type } = operand;
    if (!isConstant(operand))
      return getOrCreate(this.cells, operand, () => this.freeCells.get(type)?.pop() ?? this.newCell(type));
    // A map takes −0 for 0.
    const key = Object.is(operand.constant, -0) ? "-0" : operand.constant;
    return getOrCreate(this.literals, key, () => this.newCell(type, operand.constant));
  };

  add<Kind extends StepBody<PlanStep>>(body: Kind, inputs: readonly Cell[] = [], outputs: readonly Cell[] = []): Kind {
    const step = Object.assign(new BlankStep(), body, {
      inputs,
      outputs,
      location: this.location,
      range: this.range,
    });
    this.steps.push(step as PlanStep);
    return step;
  }

  addMergePoint(role?: "loop-entry" | "loop-end", entry?: number): void {
    if (role === undefined && this.steps.at(-1)?.kind === "merge" && this.lastTarget !== this.steps.length) return;
    this.add({ kind: "merge", role, entry, live: [] });
  }

  /** Adds a merge point after all that the current range holds. */
  addFinalMergePoint(): void {
    const { to, outer } = this.range;
    this.range = { from: to, to, outer };
    this.addMergePoint();
  }

  /**
   * Returns the cells of the yields. Those of the parameters must be filled. If `ends`, nothing after the region looks
   * at the quantum state.
   */
  region({ ops, yields }: Region, ends: boolean): Cell[] {
    const lastUse = new Map<Operand, number>();
    ops.forEach((op, index) => valuesReadBy(op).forEach((value) => lastUse.set(value, index)));
    for (const operand of yields) lastUse.set(operand, ops.length);

    const [marks, outer] = [progressMarks(ops), this.range];
    const dying = ops.map((): Value[] => []);
    ops.forEach(({ results }, index) => results.forEach((result) => dying[lastUse.get(result) ?? index]?.push(result)));

    let start = 0;
    const flush = (end: number): void => {
      const segment = ops.slice(start, end);
      const outputs = segment.flatMap(({ results }) => results).filter((result) => (lastUse.get(result) ?? -1) >= end);
      this.range = { from: marks[start], to: marks[end], outer };
      if (segment.length > 0) this.addCompiled({ kind: "run" }, segment, outputs);
      this.recycle(dying.slice(start, end).flat());
      start = end;
    };
    const last = ends ? ops.findLastIndex((op) => touchesQubits(op) || hasEffect(op, Effect.random)) : -1;
    let collapsed = new Set<Operand>();
    ops.forEach((op, index) => {
      const isCertain = collapses(op) && op.operands.every((operand) => collapsed.has(operand));
      if (!isCertain && touchesQubits(op)) collapsed = new Set(collapses(op) ? op.operands : []);
      if (isCertain || !hasEffect(op, Effect.random)) return;
      flush(index);
      const { location } = this;
      this.location = op.location?.orElse(location) ?? location;
      this.range = { from: marks[index], to: marks[index + 1], outer };
      if (collapses(op) && !(op.name === "measure" && index === last)) {
        this.addMergePoint();
        this.add({ kind: "split", isReset: op.name === "reset" }, op.operands.map(this.cellOf));
      } else {
        this.randomOp(op as RandomOp, index === last);
        this.recycle(dying[index]);
        start++;
      }
      this.location = location;
    });
    flush(ops.length);
    this.range = outer;
    return yields.map(this.cellOf);
  }

  private recycle(values: readonly Value[]): void {
    for (const value of values) {
      const cell = this.cells.get(value);
      if (cell !== undefined) getOrCreate(this.freeCells, value.type, () => []).push(cell);
      this.cells.delete(value);
    }
  }

  private addCompiled(body: object, ops: readonly Op[], yields: readonly Value[]): void {
    const region: Region = { parameters: [], ops, yields, state: undefined };
    const [op] = ops;
    if (ops.length === 1 && collapses(op)) {
      const code = { ...body, compiled: collapsing(op) } as StepBody<PlanStep>;
      const step = this.add(code, op.operands.map(this.cellOf), op.results.map(this.cellOf));
      Object.assign(step, { location: op.location?.orElse(this.location) ?? this.location });
    } else {
      const code = { ...body, region, size: sizeOf(region) } as StepBody<PlanStep>;
      this.add(code, capturesOf(region).map(this.cellOf), yields.map(this.cellOf));
    }
  }

  /** Adds a step that runs a function of the planner's own, and not ops. */
  private addFunction(compiled: Compiled, inputs: readonly Cell[], outputs: readonly Cell[]): void {
    this.add({ kind: "run", region: undefined, compiled, size: 1 }, inputs, outputs);
  }

  private randomOp(op: RandomOp, ends: boolean): void {
    const operands = op.operands.map(this.cellOf);
    const results = op.results.map(this.cellOf);
    switch (op.name) {
      case "call":
        return this.call(op.attributes.callee, operands, results, ends);
      case "cond": {
        const skip = this.add({ kind: "unless", target: UNSET }, operands);
        this.enter(op.regions[0], [], results);
        const leave = this.add({ kind: "jump", target: UNSET });
        this.patchJump(skip);
        this.enter(op.regions[1], [], results);
        this.patchJump(leave);
        return this.addFinalMergePoint();
      }
      case "for":
        return this.forLoop(op, operands, results);
      case "while":
        return this.whileLoop(op, operands, results);
      case "measure":
      case "rus":
      case "sample": {
        this.addMergePoint();
        const captured = op.regions.flatMap(capturesOf).map(this.cellOf);
        return this.addCompiled({ kind: op.name, op, given: [...operands, ...captured] }, [op], op.results);
      }
    }
    return op satisfies never;
  }

  private call(callee: Routine, operands: Cell[], results: Cell[], ends: boolean): void {
    if (callee.meaning === undefined) return this.enter(callee.body, operands, results, ends);
    const emulator = new Emulator(callee, this.executor);
    const needsGates = this.newCell("boolean");
    this.addFunction((machine, args) => [!emulator.run(machine, args)], operands, [needsGates]);
    const skip = this.add({ kind: "unless", target: UNSET }, [needsGates]);
    this.enter(callee.body, operands, results);
    this.patchJump(skip);
    this.addFinalMergePoint();
  }

  /** The cells of a loop's results hold what it carries. */
  private forLoop(op: OpOf<"for">, [start, stop, step, ...initial]: Cell[], carried: Cell[]): void {
    const [iterations, iteration, index] = [0, 1, 2].map(() => this.newCell("number"));
    const compiled: Compiled = (_, bounds) => [tripCount(...(bounds as [number, number, number])), 0];
    this.addFunction(compiled, [start, stop, step], [iterations, iteration]);
    this.move(initial, carried);
    const head = this.steps.length;
    const exit = this.add({ kind: "count", target: UNSET }, [start, step, iterations, iteration], [index, iteration]);
    this.range = { ...this.range, loop: { iteration, iterations } };
    this.enter(op.regions[0], [index, ...carried], carried);
    this.closeLoop(head, exit);
  }

  private whileLoop({ regions: [test, body] }: OpOf<"while">, initial: Cell[], carried: Cell[]): void {
    const proceed = this.newCell("boolean");
    this.move(initial, carried);
    this.addMergePoint("loop-entry");
    const head = this.steps.length;
    this.lastTarget = head;
    this.enter(test, carried, [proceed, ...carried]);
    const exit = this.add({ kind: "unless", target: UNSET }, [proceed]);
    this.enter(body, carried, carried);
    this.closeLoop(head, exit, head - 1);
  }

  private closeLoop(head: number, exit: { target: number }, entry?: number): void {
    this.addMergePoint("loop-end", entry);
    this.add({ kind: "jump", target: head });
    this.patchJump(exit);
    this.addFinalMergePoint();
  }

  /** The parameters stand for the cells given, which nothing writes until the region has ended. */
  private enter(region: Region, inputs: readonly Cell[], outputs: readonly Cell[], ends: boolean = false): void {
    region.parameters.forEach((parameter, index) => this.cells.set(parameter, inputs[index]));
    if (!(effectsOfRegion(region) & Effect.random)) return this.move(this.region(region, false), outputs);
    const whole = {
      region,
      compiled: undefined,
      size: sizeOf(region),
      inputs: [...inputs, ...capturesOf(region).map(this.cellOf)],
      outputs,
    };
    const shortcut = this.add({ kind: "shortcut", whole, target: UNSET });
    this.move(this.region(region, ends), outputs);
    this.patchJump(shortcut);
  }

  private patchJump(jump: { target: number }): void {
    jump.target = this.lastTarget = this.steps.length;
  }

  private move(from: readonly Cell[], to: readonly Cell[]): void {
    const changes = (_: Cell, index: number): boolean => from[index] !== to[index];
    if (to.some(changes)) this.add({ kind: "move" }, from.filter(changes), to.filter(changes));
  }

  private newCell(type: Type, initial: Datum = null): Cell {
    this.types.push(type);
    return this.frame.push(initial) - 1;
  }
}
