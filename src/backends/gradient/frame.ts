import { MOVES, SLOPES, type Arithmetic } from "../../ir/derivatives.js";
import { nestedMean, noGradient } from "../../ir/no-gradient.js";
import { evaluateOperator } from "../../ir/operators.js";
import type { Op, OpOf } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { capturesOf } from "../../ir/walk.js";
import { Frame } from "../interpreter/interpreter.js";
import type { Machine } from "../machine/machine.js";
import { Active, activesIn, plainOf, type Ledger, type Slope } from "./tape.js";

export interface Differentiation {
  readonly ledger: Ledger;
  /** Gives the results of an exact mean that captures active numbers. Absent inside such a mean. */
  readonly mean?: (op: OpOf<"sample">, captured: readonly unknown[]) => unknown[];
  /** Hears each gate's operands just before the simulator gets the gate. */
  readonly beforeGate?: (operands: readonly unknown[]) => void;
}

const evaluate: Arithmetic<Datum> = (operator, ...operands) => evaluateOperator(operator, operands);

/** The interpreter, on numbers that may be active. Control flow, calls and tapes pass those on untouched. */
export class ActiveFrame extends Frame {
  constructor(
    machine: Machine,
    private readonly context: Differentiation,
  ) {
    super(machine);
  }

  override createCallee(): Frame {
    return new ActiveFrame(this.machine, this.context);
  }

  protected override apply(op: Op, inputs: Datum[]): readonly Datum[] {
    switch (op.name) {
      case "math":
        return [this.compute(op, inputs) as Datum];
      case "sample":
        return this.sample(op, inputs) as Datum[];
      case "gate":
        this.context.beforeGate?.(inputs);
        return super.apply(op, inputs.map(plainOf));
      case "assert":
      case "check":
        return super.apply(op, inputs.map(plainOf));
      case "for":
      case "allocate":
      case "qubit":
      case "slice":
        inputs.slice(0, 3).forEach(requireInactive);
    }
    return super.apply(op, inputs);
  }

  private compute({ attributes: { operator } }: OpOf<"math">, inputs: readonly Datum[]): unknown {
    const isMoved = MOVES[operator];
    if (isMoved !== undefined || operator === "length") {
      inputs.forEach((input, at) => isMoved?.(at) || requireInactive(input));
      return evaluateOperator(operator, inputs);
    }
    const values = inputs.map(plainOf);
    const result = evaluateOperator(operator, values);
    const slopeOf = SLOPES[operator];
    if (slopeOf === undefined) return result;
    const slopes: Slope[] = [];
    inputs.forEach((input: unknown, at) => {
      if (input instanceof Active) slopes.push([input, slopeOf(evaluate, values, result, at) as number]);
    });
    return slopes.length === 0 ? result : this.context.ledger.enter(result as number, slopes);
  }

  private sample(op: OpOf<"sample">, inputs: Datum[]): readonly unknown[] {
    const captured = capturesOf(op.regions[0]).map(this.read);
    if (captured.flatMap(activesIn).length === 0) return super.apply(op, inputs);
    if (this.context.mean === undefined) throw nestedMean(op.location);
    return this.context.mean(op, captured);
  }
}

function requireInactive(input: unknown): void {
  if (!(input instanceof Active)) return;
  throw noGradient(
    "grad's argument decides a size, an index or a loop's bound here, and those take whole numbers only",
    "pass that number as a later argument; the gradient is by the first",
  );
}
