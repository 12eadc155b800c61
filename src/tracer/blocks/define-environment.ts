import { isQuantum, requireUnitary } from "../../ir/effects.js";
import { gateParts } from "../../ir/operands.js";
import type { Op } from "../../ir/program.js";
import { isConstant, type Operand, type Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import { cloneOp } from "../../passes/core/rewriter.js";
import { allocationsEscape } from "../../passes/lowering/escape-analysis.js";
import { invalidArgument, requireFunction } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { resolve } from "../core/references.js";
import { currentScope, type Scope } from "../core/scope.js";
import { LazyValue, traced } from "../core/traced.js";
import { emitBlock } from "../quantum/environments.js";
import { Qubit } from "../variables/qubits.js";

/** One item of a block: a gate, a measurement, a call, a traced loop or branch, or a nested environment. */
export interface Instruction {
  /** A gate's name such as `h` or `ccx`, the function's name for a call, or else the op's name, such as `control`. */
  readonly name: string;
  /** The angles of a gate. Other instructions have none. */
  readonly angles: readonly number[];
  /** A gate's single-qubit controls, followed by its targets. Other instructions have none. */
  readonly qubits: readonly Qubit[];
  /** Emits the instruction, so that it can be put inside `invert` or `control`. */
  readonly apply: () => void;
}

/** Returns what to emit: the given instructions, in any order and number, and functions that apply gates. */
export type EnvironmentRule = (instructions: Instruction[]) => readonly (Instruction | (() => unknown))[];

/** Makes a new kind of block, `env(body)`, whose instructions pass through `rule`. */
export function defineEnvironment(rule: EnvironmentRule): <Result>(body: () => Result) => Result {
  requireFunction("the rule of defineEnvironment", rule);
  return (body) => {
    requireFunction("the body of an environment", body);
    return emitBlock("environment", (scope) => {
      const result = body();
      new Rearrangement(scope).run(rule);
      return result;
    });
  };
}

const DEALLOCATIONS: ReadonlySet<string> = new Set(["free", "uncompute"]);

/** Emits a block's ops again. Classical ops and allocations come as early as they can, and deletions come last. */
class Rearrangement {
  private readonly original: readonly Op[];
  private waiting: Op[];
  /** The block's own values that no emitted op has defined yet. */
  private readonly undefinedYet: Set<Value>;
  private readonly emitted = new Set<Op>();

  constructor(private readonly scope: Scope) {
    this.original = scope.ops.splice(0);
    this.waiting = this.original.filter((op) => !isQuantum(op) || op.name === "allocate");
    this.undefinedYet = new Set(this.original.flatMap((op) => op.results));
  }

  run(rule: EnvironmentRule): void {
    const items = this.original.filter((op) => isQuantum(op) && op.name !== "allocate" && !DEALLOCATIONS.has(op.name));
    const instructions = new Set(items.map((op) => this.describe(op)));
    this.emitReady();
    const chosen = rule([...instructions]);
    if (!Array.isArray(chosen))
      throw invalidArgument("the result of an environment's rule", "an array of instructions", chosen);
    for (const item of chosen as unknown[]) {
      if (typeof item === "function") item();
      else if (instructions.has(item as Instruction)) (item as Instruction).apply();
      else throw invalidArgument("an item from an environment's rule", "one of its instructions or a function", item);
    }
    for (const op of [...this.waiting, ...this.original.filter(({ name }) => DEALLOCATIONS.has(name))]) this.emit(op);
    const lost = items.find((op) => !this.emitted.has(op) && (op.results.length > 0 || allocatesWithin(op)));
    if (lost !== undefined) throw this.refusal(lost, "is dropped, but returns a value or makes a variable");
  }

  private describe(op: Op): Instruction {
    const reference = (value: Operand) => ({ value: value as Value, scope: this.scope, location: op.location });
    const apply = (): void => this.emit(op);
    if (op.name !== "gate")
      return { name: op.name === "call" ? op.attributes.callee.name : op.name, angles: [], qubits: [], apply };
    const { angles, targets, controls } = gateParts(op);
    const singles = controls.map(({ qubits }) => qubits).filter(({ type }) => type === "qubit");
    const prefix = singles.length === controls.length && controls.length < 3 ? "c".repeat(controls.length) : "mc";
    return {
      name: prefix + op.attributes.gate,
      angles: angles.map((angle) => (isConstant(angle) ? (angle.constant as number) : traced(reference(angle)))),
      qubits: [...singles, ...targets].map((qubit) => new Qubit(new LazyValue(reference(qubit)))),
      apply,
    };
  }

  private emit(op: Op): void {
    const into = currentScope()!;
    const inputs = valuesReadBy(op);
    if (inputs.some((value) => this.undefinedYet.has(value)))
      throw this.refusal(op, "needs the result of one that has not come before it");
    // Resolving the inputs again records the captures of a cached function, and refuses a use after the block.
    if (into !== this.scope) for (const value of inputs) resolve({ value, scope: this.scope, location: op.location });
    if (into.unitary !== undefined) requireUnitary(op, into.unitary);
    const isFirst = into === this.scope && !this.emitted.has(op);
    into.ops.push(isFirst ? op : cloneOp(op));
    if (!isFirst) return;
    this.emitted.add(op);
    for (const result of op.results) this.undefinedYet.delete(result);
    if (op.results.length > 0 && isQuantum(op) && op.name !== "allocate") this.emitReady();
  }

  private emitReady(): void {
    this.waiting = this.waiting.filter((op) => {
      if (valuesReadBy(op).some((value) => this.undefinedYet.has(value))) return true;
      this.emit(op);
      return false;
    });
  }

  private refusal(op: Op, problem: string): KetraceError {
    return new KetraceError("invalid-environment", `an instruction of a custom environment ${problem}`, {
      location: op.location,
      notes: [{ text: "inside this block", location: this.scope.location }],
      help: "keep such instructions, in their order, or move them out of the block",
    });
  }
}

/** A variable made in a nested environment can be used after it, though the op has no result for it yet. */
function allocatesWithin(op: Op): boolean {
  return op.regions.length > 0 && allocationsEscape(op);
}
