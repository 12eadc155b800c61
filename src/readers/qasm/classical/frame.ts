import type { Scalar } from "../../../ir/values.js";
import { getOrCreate } from "../../../support/memoize.js";
import { qCond } from "../../../tracer/control/control-flow.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { Qubits, type Qubit } from "../../../tracer/variables/qubits.js";
import { LIMITS, requireAtMost } from "../syntax/errors.js";
import { zeroOf, type Cells, type QasmType } from "./types.js";

export interface QasmVariable {
  readonly kind: "variable";
  readonly type: QasmType;
  readonly isReadOnly?: boolean;
  /** Whether some index into it is known only at run time. It then crosses regions as one array. */
  isIndexedAtRunTime?: boolean;
}

/** A declared register, an alias or a parameter. */
export interface QubitName {
  readonly kind: "qubits";
  readonly isSingle: boolean;
  /** Absent if it depends on a run-time value. */
  readonly size: number | undefined;
}

/** What all the frames of one trace share. */
export class QasmTrace {
  /** The qubit names of the top level, which subroutines see too. */
  readonly globals = new Map<QubitName, Qubit | Qubits>();
  /** The declared registers so far, which a bare `barrier` acts on. */
  readonly registers: Qubits[] = [];
  /** The number of copies of the current statement that the enclosing unrolled loops make. */
  copies = 1;
  private statements = 0;

  allocate(size: number, name: string): Qubits {
    const register = Qubits.allocate(size, name);
    this.registers.push(register);
    return register;
  }

  count(statements: number): void {
    this.statements += statements;
    requireAtMost(this.statements, LIMITS.traced, "the number of statements to trace");
  }
}

/** The values of some variables, shaped for the tracer to carry across the edge of a region. */
export type SavedValues = readonly (Cells | readonly (readonly [Scalar])[])[];

/** The variables of the program, or of one call, while it is traced. */
export class QasmFrame {
  private readonly values = new Map<QasmVariable, Scalar[]>();
  private readonly locals = new Map<QubitName, Qubit | Qubits>();

  constructor(
    readonly trace: QasmTrace,
    readonly depth: number = 0,
  ) {
    requireAtMost(depth, LIMITS.nesting, "the depth of calls");
  }

  /** Returns the variable's own list, which starts as zero. An assignment to a part changes the list in place. */
  cells(variable: QasmVariable): Scalar[] {
    return getOrCreate(this.values, variable, () => zeroOf(variable.type));
  }

  set(variable: QasmVariable, cells: Cells): void {
    this.values.set(variable, [...cells]);
  }

  forget(variable: QasmVariable): void {
    this.values.delete(variable);
  }

  qubits(name: QubitName): Qubit | Qubits {
    return this.locals.get(name) ?? this.trace.globals.get(name)!;
  }

  bind(name: QubitName, qubits: Qubit | Qubits): void {
    (this.depth === 0 ? this.trace.globals : this.locals).set(name, qubits);
  }

  /** The tracer would pack a long list into one array, which hides from the passes that most bits stay as they are. */
  save(variables: readonly QasmVariable[]): SavedValues {
    return variables.map((variable) =>
      variable.isIndexedAtRunTime ? [...this.cells(variable)] : this.cells(variable).map((cell) => [cell] as const),
    );
  }

  restore(variables: readonly QasmVariable[], snapshot: SavedValues): void {
    variables.forEach((variable, index) => this.set(variable, snapshot[index].flat()));
  }

  /** Traces one region, starting from the values in `before`, and returns the values that it leaves as well. */
  carrying<Result>(carried: readonly QasmVariable[], before: SavedValues, body: () => Result): [Result, SavedValues] {
    this.restore(carried, before);
    return [body(), this.save(carried)];
  }

  when(test: boolean, written: readonly QasmVariable[], body: () => void): void {
    this.branch(test, written, body, () => {});
  }

  /** Runs one arm, or traces both. `written` holds every variable that they assign and that outlives them. */
  branch<Result>(test: boolean, written: readonly QasmVariable[], onTrue: () => Result, onFalse: () => Result): Result {
    if (!isTraced(test)) return (test ? onTrue : onFalse)();
    const before = this.save(written);
    const arm = (body: () => Result) => () => this.carrying(written, before, body);
    const [result, after] = qCond(test, arm(onTrue), arm(onFalse));
    this.restore(written, after);
    return result;
  }
}

/** A checked statement. */
export type QasmAction = (frame: QasmFrame) => void;
