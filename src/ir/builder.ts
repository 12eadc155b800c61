import { KetraceError } from "../support/errors.js";
import type { Location } from "../support/location.js";
import { isQuantum } from "./effects.js";
import type { GateName } from "./gates.js";
import { OPS } from "./op-table.js";
import { controlOperands } from "./operands.js";
import type { OperatorName } from "./operators.js";
import type { Attributes, Control, Op, OpName, OpOf, Region } from "./program.js";
import { constant, createValue, typesOf, type Operand, type Type, type Value } from "./values.js";

const NO_REGIONS: readonly Region[] = [];

export function invalidIr(summary: string, location: Location | undefined, help: string): KetraceError {
  return new KetraceError("invalid-ir", summary, { location, help });
}

/** The types that an op's results must have. Throws if it is ill-typed. */
export function resultTypes<Name extends OpName>(op: Omit<OpOf<Name>, "results" | "state">): readonly Type[] {
  const row = OPS[op.name];
  const types = typesOf(op.operands);
  const results = op.regions.length === (row.regions ?? 0) && row.results(types, op.attributes, op.regions);
  if (results) return results;
  const summary = `${op.name} does not take (${types.join(", ")}) with these attributes and regions`;
  throw invalidIr(summary, op.location, `its signature is ${row.signature}`);
}

/** Creates a well-typed op with fresh results. */
export function createOp<Name extends OpName>(
  name: Name,
  operands: readonly Operand[],
  attributes: Attributes[Name],
  regions: readonly Region[] = NO_REGIONS,
  location?: Location,
): Op {
  const op = { name, operands, results: [] as Value[], attributes, regions, state: undefined, location };
  op.results = resultTypes(op).map(createValue);
  return op as Op;
}

/** Creates a region and threads the quantum state through its ops, so a pass may drop, add and move ops freely. */
export function createRegion(parameters: readonly Value[], ops: readonly Op[], yields: readonly Operand[]): Region {
  let first: Value | undefined;
  let last: Value | undefined;
  const threaded = ops.map((op): Op => {
    if (!isQuantum(op)) return op.state === undefined ? op : { ...op, state: undefined };
    last ??= first = createValue("state");
    const state = { before: last, after: createValue("state") };
    last = state.after;
    const { name, operands, results, attributes, regions, location } = op;
    return { name, operands, results, attributes, regions, state, location } as Op;
  });
  return { parameters, ops: threaded, yields, state: first && last && { before: first, after: last } };
}

const toOperand = (given: Operand | number): Operand => (typeof given === "number" ? constant(given) : given);

/** Emits one arm of a branch, and returns its yields if it has any. */
type ArmBuilder = () => readonly Operand[] | void;

/** Collects the ops of one region, and of the regions nested in it. */
export class Builder {
  protected ops: Op[] = [];

  /** New ops get the current `location`. */
  constructor(public location?: Location) {}

  /** Appends an op and returns its results. */
  emit<Name extends OpName>(
    name: Name,
    operands: readonly Operand[],
    attributes: Attributes[Name],
    regions?: readonly Region[],
  ): readonly Operand[] {
    const op = createOp(name, operands, attributes, regions, this.location);
    this.ops.push(op);
    return op.results;
  }

  math(operator: OperatorName, ...operands: (Operand | number)[]): Operand {
    return this.emit("math", operands.map(toOperand), { operator })[0];
  }

  allocate(size: Operand | number, name: string): Operand {
    return this.emit("allocate", [toOperand(size)], { name })[0];
  }

  size(register: Operand): Operand {
    return this.emit("size", [register], {})[0];
  }

  qubit(register: Operand, index: Operand | number): Operand {
    return this.emit("qubit", [register, toOperand(index)], {})[0];
  }

  cond(test: Operand, onTrue: ArmBuilder, onFalse?: ArmBuilder): readonly Operand[] {
    const arms = [onTrue, onFalse].map((arm) => this.region([], () => arm?.() ?? []));
    return this.emit("cond", [test], {}, arms);
  }

  /** Emits a `for` loop that carries no values. */
  loop(start: Operand | number, stop: Operand | number, step: Operand | number, body: (index: Operand) => void): void {
    this.emit("for", [start, stop, step].map(toOperand), {}, [this.voidRegion(([index]) => body(index), ["number"])]);
  }

  gate(
    gate: GateName,
    angles: readonly Operand[],
    targets: readonly Operand[],
    controls: readonly Control[] = [],
  ): void {
    this.emit("gate", [...angles, ...targets, ...controlOperands(controls)], { gate });
  }

  /** Builds a region from what `build` emits and returns. */
  region(types: readonly Type[], build: (parameters: readonly Value[]) => readonly Operand[]): Region {
    const { ops, location } = this;
    const parameters = types.map(createValue);
    this.ops = [];
    try {
      const yields = build(parameters);
      return createRegion(parameters, this.ops, yields);
    } finally {
      this.ops = ops;
      this.location = location;
    }
  }

  /** Builds a region that yields nothing. */
  voidRegion(build: (parameters: readonly Value[]) => unknown, types: readonly Type[] = []): Region {
    return this.region(types, (parameters) => (build(parameters), []));
  }
}
