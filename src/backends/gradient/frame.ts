import { assertionError } from "../../ir/checks.js";
import { COPIED_OPERANDS, DERIVATIVES, type OperatorApplier } from "../../ir/derivatives.js";
import { activeHostCall, nestedMean, noGradient } from "../../ir/no-gradient.js";
import { evaluateOperator } from "../../ir/operators.js";
import type { ExecutableName, Op, OpName, OpOf } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { capturesOf } from "../../ir/walk.js";
import { InterpreterFrame } from "../interpreter/interpreter.js";
import type { Machine } from "../machine/machine.js";
import { ActiveNumber, activesIn, plainOf, type GradientTape, type PartialDerivative } from "./tape.js";

export interface Differentiation {
  readonly tape: GradientTape;
  /** Returns the results of an exact mean that captures active numbers. Absent inside such a mean. */
  readonly mean?: (op: OpOf<"sample">, captured: readonly unknown[]) => unknown[];
  /** Called with each gate's operands just before the simulator gets the gate. */
  readonly beforeGate?: (operands: readonly unknown[]) => void;
}

type PassiveName = "push" | "pop" | "cond" | "while" | "call" | "rus" | QubitOnlyName;
type QubitOnlyName = "free" | "size" | "join" | "measure" | "reset" | "barrier" | "lock" | "unlock";

const evaluate: OperatorApplier<Datum> = (operator, ...operands) => evaluateOperator(operator, operands);

/** The interpreter, on numbers that may be active. Control flow, calls and tapes pass those on untouched. */
export class ActiveFrame extends InterpreterFrame {
  constructor(
    machine: Machine,
    private readonly context: Differentiation,
  ) {
    super(machine);
  }

  override createCallee(): InterpreterFrame {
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
      case "host":
        if (inputs.flatMap(activesIn).length > 0) throw assertionError(activeHostCall(op.attributes.callee), []);
        return super.apply(op, inputs);
      case "assert":
      case "print":
      case "check":
        return super.apply(op, inputs.map(plainOf));
      case "for":
      case "allocate":
      case "qubit":
      case "slice":
        inputs.slice(0, 3).forEach(requireInactive);
        return super.apply(op, inputs);
    }
    // These ops take no numbers, or only pass them on.
    op.name satisfies Exclude<OpName, ExecutableName> | PassiveName;
    return super.apply(op, inputs);
  }

  private compute({ attributes: { operator } }: OpOf<"math">, inputs: readonly Datum[]): unknown {
    const isMoved = COPIED_OPERANDS[operator];
    if (isMoved !== undefined || operator === "length") {
      inputs.forEach((input, at) => isMoved?.(at) || requireInactive(input));
      return evaluateOperator(operator, inputs);
    }
    const values = inputs.map(plainOf);
    const result = evaluateOperator(operator, values);
    const derivativeOf = DERIVATIVES[operator];
    if (derivativeOf === undefined) return result;
    const derivatives: PartialDerivative[] = [];
    inputs.forEach((input: unknown, at) => {
      if (input instanceof ActiveNumber)
        derivatives.push([input, derivativeOf(evaluate, values, result, at) as number]);
    });
    return derivatives.length === 0 ? result : this.context.tape.record(result as number, derivatives);
  }

  private sample(op: OpOf<"sample">, inputs: Datum[]): readonly unknown[] {
    const captured = capturesOf(op.regions[0]).map(this.read);
    if (captured.flatMap(activesIn).length === 0) return super.apply(op, inputs);
    if (this.context.mean === undefined) throw nestedMean(op.location);
    return this.context.mean(op, captured);
  }
}

function requireInactive(input: unknown): void {
  if (!(input instanceof ActiveNumber)) return;
  throw noGradient(
    "grad's argument decides a size, an index or a loop's bound here, and those take whole numbers only",
    "pass that number as a later argument; the gradient is by the first",
  );
}
