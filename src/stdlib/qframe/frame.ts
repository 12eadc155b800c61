import {
  currentScope,
  ensure,
  invalidArgument,
  requireOptions,
  requireScalar,
  scalarTypeOf,
  statement,
} from "../../api/define-types.js";
import { conjugate, h, KetraceError, math, s, type Qubits } from "../../api/index.js";
import { qubitsOf } from "../arguments.js";
import { flipBits, lowBits } from "../arithmetic/integer/integers.js";
import { toInteger } from "../arithmetic/integer/number-theory.js";
import { narrowed } from "../variables/base/bit-labels.js";
import type { VariableOptions } from "../variables/base/quantum-variable.js";
import { QuantumFloat } from "../variables/numeric/quantum-float.js";
import { addFunction, addWord, type WordFunction } from "./circuits.js";

/** An integer for each of some variables. */
export type QFrameValues = ReadonlyMap<QFrameUInt, number | bigint>;

/** One reversible change to one variable, on integers and as gates. Both receive the operands, and then the target. */
interface QFrameStep {
  readonly target: QFrameUInt;
  readonly operands: readonly QFrameUInt[];
  /** The target's new value, before it wraps. */
  evaluate(operands: bigint[], target: bigint): bigint;
  apply(operands: Qubits[], target: Qubits): void;
}

/** The result of `maj`, `ch` and `shift`. It holds no qubits: it is computed when it is added, and then undone. */
export class QFrameTemporary {
  /** Keeps the published type from matching any value. */
  declare private readonly nominal: never;
  /** @internal */
  readonly formula: WordFunction;
  /** @internal */
  readonly operands: readonly QFrameUInt[];

  /** @internal */
  constructor(formula: WordFunction, operands: readonly QFrameUInt[]) {
    this.formula = formula;
    this.operands = operands;
  }
}

/** An unsigned integer. What is done to it is recorded as a reversible function g, and emits no gates. */
export class QFrameUInt {
  readonly width: number;
  /** Its qubits. */
  readonly qv: QuantumFloat;
  private readonly frame: QFrameSession = new QFrameSession(this);
  private readonly scope = currentScope();

  constructor(width: number, options: VariableOptions = {}) {
    requireOptions("QFrameUInt", options, ["name"]);
    requireScalar("the width of a QFrameUInt", width, "number");
    const failure = { code: "invalid-size", message: "a QFrameUInt cannot have {0} bits", help: "use 1 or more" };
    ensure(math.ge(width, 1), failure, width);
    this.width = width;
    this.qv = new QuantumFloat(width, 0, options);
  }

  get name(): string {
    return this.qv.name;
  }

  /** The function that it shares with every variable that a step has joined it to. */
  get qfs(): QFrameSession {
    return this.frame.current;
  }

  /** Records an addition modulo 2^width. */
  iadd(addend: QFrameUInt | QFrameTemporary | number | bigint): this {
    if (addend instanceof QFrameUInt) {
      return this.record({
        operands: [addend],
        evaluate: ([source], target) => math.add(target, source),
        apply: ([source], target) => addWord(source, target),
      });
    }
    if (addend instanceof QFrameTemporary) {
      return this.record({
        operands: addend.operands,
        evaluate: (words, target) => math.add(target, addend.formula.evaluate(words)),
        apply: (words, target) => addFunction(addend.formula, words, target),
      });
    }
    const expected = "a QFrameUInt, an integer, or a temporary such as maj returns";
    if (scalarTypeOf(addend) === undefined) throw invalidArgument("the operand of iadd", expected, addend);
    const constant = toInteger("the operand of iadd", addend, "label-off-grid");
    return this.record({
      operands: [],
      evaluate: (_, target) => math.add(target, constant),
      apply: (_, target) => addWord(constant, target),
    });
  }

  /** @internal */
  record(step: Omit<QFrameStep, "target">): this {
    const { operands } = step;
    if (operands.includes(this)) {
      throw new KetraceError("not-invertible", `what is added to ${this.name} depends on ${this.name} itself`, {
        help: "add it to another variable",
      });
    }
    for (const operand of operands) requireWidth("iadd", operand, this.width);
    // The record is made once, while tracing, so it would not follow a control, an inversion, a branch or a loop.
    if (currentScope() !== this.scope) {
      const summary = `a step on ${this.name} is recorded outside the region that created it`;
      const help =
        "record steps beside the variables, with plain loops; put applyOracleGate in the block or the branch";
      throw new KetraceError("qframe-in-region", summary, { help });
    }
    for (const operand of operands) this.qfs.join(operand.qfs);
    this.qfs.append({ ...step, target: this });
    return this;
  }
}

export function requireWidth(subject: string, variable: QFrameUInt, width?: number): void {
  if (!(variable instanceof QFrameUInt)) throw invalidArgument(`an operand of ${subject}`, "a QFrameUInt", variable);
  if (width === undefined) return;
  const failure = {
    code: "size-mismatch",
    message: `${subject} needs a width of {0}, and is given {1}`,
    help: "use variables of one width",
  };
  ensure(math.eq(variable.width, width), failure, width, variable.width);
}

/** The reversible function g that the steps on some variables have recorded. */
export class QFrameSession {
  private members: QFrameUInt[];
  private steps: QFrameStep[] = [];
  private successor: QFrameSession | undefined;

  /** @internal */
  constructor(first: QFrameUInt) {
    this.members = [first];
  }

  /** @internal The session that this one has been joined to, or itself. */
  get current(): QFrameSession {
    return this.successor?.current ?? this;
  }

  /** The arguments of g. */
  get variables(): readonly QFrameUInt[] {
    return [...this.current.members];
  }

  /** g on integers, given a value for each variable. A result is a number up to 53 bits, and a bigint beyond. */
  calculate(values: QFrameValues): Map<QFrameUInt, number | bigint> {
    const state = this.read("the values of calculate", values);
    const missing = this.variables.find((variable) => !state.has(variable));
    if (missing !== undefined) {
      throw new KetraceError("invalid-argument", `calculate has no value for ${missing.name}`, {
        help: `pass one for each of ${this.variables.map(({ name }) => name).join(", ")}`,
      });
    }
    for (const { target, operands, evaluate } of this.current.steps) {
      const words = operands.map((operand) => state.get(operand)!);
      state.set(target, lowBits(evaluate(words, state.get(target)!), target.width));
    }
    return new Map(Array.from(state, ([variable, value]) => [variable, narrowed(value, variable.width)]));
  }

  /** The gates of g, and then X on the set bits of the target. So the variables in it read 0 where g meets it. */
  applyOracleGate(target: QFrameValues = new Map()): void {
    const integers = this.read("the target", target);
    statement(() => {
      for (const step of this.current.steps) {
        const words = step.operands.map(({ qv }) => qubitsOf(qv));
        step.apply(words, qubitsOf(step.target.qv));
      }
      for (const [{ qv }, integer] of integers) flipBits(qubitsOf(qv), integer);
    });
  }

  /** The gates of g in the Hadamard basis. */
  applyRecipOracleGate(): void {
    conjugate(
      () => h(this.variables.map(({ qv }) => qv)),
      () => this.applyOracleGate(),
    );
  }

  /** Takes the uniform state to the superposition of the inputs that g maps to the target, which may be partial. */
  partialOracleIteration(target: QFrameValues): void {
    const fixed = [...this.read("the target", target).keys()];
    const all = [...new Set([...this.variables, ...fixed])].map(({ qv }) => qv);
    const turn = (): void => s(fixed.map(({ qv }) => qv));
    statement(() => {
      conjugate(() => this.applyOracleGate(target), turn);
      h(all);
      conjugate(() => this.applyRecipOracleGate(), turn);
      h(all);
    });
  }

  /** @internal The two share no variable, so their steps commute. */
  join(other: QFrameSession): void {
    if (other === this) return;
    const [kept, joined] = other.members.length > this.members.length ? [other, this] : [this, other];
    kept.members = [...this.members, ...other.members];
    kept.steps = [...this.steps, ...other.steps];
    joined.successor = kept;
  }

  /** @internal */
  append(step: QFrameStep): void {
    this.steps.push(step);
  }

  /** A variable that is in no step at all may be listed too: g keeps it. */
  private read(subject: string, values: QFrameValues): Map<QFrameUInt, bigint> {
    if (!(values instanceof Map)) throw invalidArgument(subject, "a Map from variables to integers", values);
    const integers = new Map<QFrameUInt, bigint>();
    for (const [variable, value] of values as QFrameValues) {
      if (!(variable instanceof QFrameUInt)) throw invalidArgument(`a key of ${subject}`, "a QFrameUInt", variable);
      if (variable.qfs !== this.current && variable.qfs.steps.length > 0) {
        throw new KetraceError("invalid-argument", `${variable.name} belongs to another function`, {
          help: `no step joins it to ${this.variables[0].name}; use its own qfs`,
        });
      }
      const integer = toInteger(`a value in ${subject}`, value, "label-off-grid");
      const failure = {
        code: "label-out-of-range",
        message: "{0} does not fit in {1} bits",
        help: "use an integer from 0 to 2^width − 1",
      };
      ensure(math.eq(lowBits(integer, variable.width), integer), failure, value, variable.width);
      integers.set(variable, integer);
    }
    return integers;
  }
}
