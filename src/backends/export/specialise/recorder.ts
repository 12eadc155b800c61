import { checkAngle, freedQubit, repeatedQubit } from "../../../ir/checks.js";
import type { Op } from "../../../ir/program.js";
import type { KetraceError } from "../../../support/errors.js";
import type { Location } from "../../../support/location.js";
import { operate, type ScalarOperator } from "../circuit/arithmetic.js";
import {
  exportTooLarge,
  MAX_STATEMENTS,
  notExportable,
  type Block,
  type Dialect,
  type Instruction,
  type Statement,
} from "../circuit/circuit.js";
import { tabulate } from "../circuit/tabulate.js";
import { isLiteral, isOperation, literal, subterms, type Term, type Variable } from "../circuit/terms.js";
import { FREE, hasRepeats, LIVE, MEASURED, WireTable } from "../circuit/wires.js";

/** Why a loop cannot stay one, as the two parts of the error to give if it cannot be unrolled either. */
export interface Obstacle {
  readonly what: string;
  readonly help: string;
}

export const TAKEN_OVER: Obstacle = {
  what: "a use of the qubits that a variable had before a loop gave it new ones",
  help: "create the variable before the loop, and reset it in each pass",
};

/** Thrown to go back and unroll a loop. */
export class Unroll {
  constructor(readonly loop: Op) {}
}

/** Collects the statements of a circuit, and holds them to what its dialect can say. */
export class Recorder {
  wires = new WireTable();
  location: Location | undefined;
  /** Whether a loop was kept whose passes could have been checked one by one. */
  keptLoops = false;
  measurements = 0;
  /** The wires at the start of each loop that is being kept. */
  readonly loopEntries: WireTable[] = [];
  private readonly open: Statement[][] = [[]];
  private readonly freedIn = new WeakMap<Term, Block>();
  private readonly lastResets = new Map<number, Statement>();
  private readonly sayable = new WeakMap<Term, boolean>();
  private statements = 0;
  private steps = 0;

  constructor(
    readonly dialect: Dialect,
    readonly obstacles: Map<Op, Obstacle>,
    private readonly maxSteps: number,
  ) {}

  get body(): Block {
    return this.open[0];
  }

  /** The resets of freed wires that were never used again. */
  get idleResets(): ReadonlySet<Statement> {
    return new Set(this.lastResets.values());
  }

  spend(steps: number): void {
    if ((this.steps += steps) > this.maxSteps) throw exportTooLarge(`${this.maxSteps} steps`);
  }

  push(statement: Statement): void {
    if (++this.statements > MAX_STATEMENTS) throw exportTooLarge(`${MAX_STATEMENTS} statements`);
    this.open.at(-1)!.push(statement);
  }

  /** Records into a block of its own. */
  block<Result>(record: () => Result): [Block, Result] {
    const statements: Statement[] = [];
    this.open.push(statements);
    try {
      return [statements, record()];
    } finally {
      this.open.pop();
    }
  }

  /** An operation, or a table of its values where the dialect lacks it and no loop would unroll it away. */
  math(operator: ScalarOperator, ...operands: Term[]): Term {
    const term = operate(operator, ...operands);
    if (isLiteral(term) || this.isSayable(term) || variablesIn(term).some(({ counted }) => counted)) return term;
    const table = tabulate(term, this.isSayable);
    return table !== undefined && this.isSayable(table) ? table : term;
  }

  readonly isSayable = (root: Term): boolean => {
    for (const term of subterms(root, (part) => this.sayable.has(part))) {
      const operandsAre = term.kind !== "operation" || term.operands.every((operand) => this.sayable.get(operand));
      this.sayable.set(term, operandsAre && this.saysOutermost(term));
    }
    return this.sayable.get(root)!;
  };

  require(term: Term): Term {
    if (this.isSayable(term)) return term;
    const culprit = subterms(term).find((part) => !this.saysOutermost(part))!;
    const what =
      culprit.kind === "literal"
        ? `the value ${culprit.value}`
        : culprit.kind === "operation"
          ? `this run-time ${culprit.operator} exactly as JavaScript computes it`
          : "arithmetic on a bigint that may pass 53 bits";
    return this.refuse(term, { what, help: "return the measured values, and compute with them after the run" });
  }

  /** The value of a term that the arguments must fix. */
  known(term: Term, what: string): number {
    if (isLiteral(term)) return term.value as number;
    const help = "an export has a fixed layout: branch on the outcome, with a fixed size in each arm";
    return this.refuse(term, { what: `${what} that depends on a measurement`, help });
  }

  /** Unrolls a loop that the term depends on, and fails if there is none. */
  refuse(term: Term, obstacle: Obstacle): never {
    this.preferUnrolling(term, obstacle);
    const [variable] = variablesIn(term);
    if (variable !== undefined) this.unroll(variable.loop, obstacle);
    throw this.error(obstacle);
  }

  /** Unrolls a loop with a fixed number of passes, if the term depends on one. */
  preferUnrolling(term: Term, obstacle: Obstacle): void {
    const variable = variablesIn(term).find(({ counted }) => counted);
    if (variable !== undefined) this.unroll(variable.loop, obstacle);
  }

  unroll(loop: Op, obstacle: Obstacle): never {
    this.obstacles.set(loop, obstacle);
    throw new Unroll(loop);
  }

  error({ what, help }: Obstacle): KetraceError {
    return notExportable(this.dialect, what, help, this.location);
  }

  allocate(size: number): Term[] {
    const start = this.wires.allocate(size);
    return Array.from({ length: size }, (_, offset) => {
      this.lastResets.delete(start + offset);
      return literal(start + offset);
    });
  }

  free(wires: readonly Term[]): void {
    this.check([], wires);
    for (const wire of wires) {
      const { states } = this.wires;
      const isDirty = this.wires.candidates(wire).some((candidate) => states[candidate] === MEASURED);
      if (isDirty) this.instruct({ kind: "reset", wires: [wire] });
      // A wire that is chosen at run time stays out of use, since any of its candidates may still be alive.
      if (!isLiteral(wire)) continue;
      if (isDirty && this.open.length === 1) this.lastResets.set(wire.range.min, this.body.at(-1)!);
      states[wire.range.min] = FREE;
      this.freedIn.set(wire, this.open.at(-1)!);
    }
  }

  /** Resets and frees wires that nothing can reach. No outcome can tell, since they are never read again. */
  discard(wires: readonly number[]): void {
    for (const wire of wires) this.wires.states[wire] = MEASURED;
    this.free(wires.map(literal));
  }

  /** Fails where a gate is certain to. */
  check(angles: readonly Term[], wires: readonly Term[]): void {
    for (const angle of angles) if (isLiteral(angle)) checkAngle(angle.value as number);
    this.checkAlive(wires);
    if (hasRepeats(wires)) throw repeatedQubit();
  }

  instruct(instruction: Instruction): void {
    const { kind, wires } = instruction;
    if (kind === "gate") this.check(instruction.angles, wires);
    else this.checkAlive(wires);
    if (kind !== "gate" && wires.length === 0) return;
    for (const term of kind === "gate" ? [...instruction.angles, ...wires] : wires) {
      if (!isLiteral(term)) this.require(term);
    }
    for (const wire of kind === "barrier" ? [] : wires) {
      if (kind === "measure") for (const each of this.wires.candidates(wire)) this.wires.states[each] = MEASURED;
      else if (isLiteral(wire)) this.wires.states[wire.range.min] = LIVE;
    }
    this.place(instruction);
  }

  /** Where qubits must be constants, a branch for each qubit that a wire may be. */
  private place(instruction: Instruction): void {
    const open = this.dialect.computesWires ? undefined : instruction.wires.find((wire) => !isLiteral(wire));
    if (open === undefined) return this.push({ ...instruction, location: this.location });
    this.preferUnrolling(open, { what: "a qubit chosen at run time", help: "use toQasm3" });
    const armFor = (resolve: (wire: Term) => Term): Block => {
      const wires = instruction.wires.map(resolve);
      if (instruction.kind === "gate" && hasRepeats(wires)) return [];
      return this.block(() => this.place({ ...instruction, wires }))[0];
    };
    if (isOperation(open, "select")) {
      // The wires of a register that a branch chose share their test, so one split serves them all.
      const [test] = open.operands;
      const sideOf = (side: number): Block =>
        armFor((wire) => (isOperation(wire, "select") && wire.operands[0] === test ? wire.operands[side] : wire));
      return this.push({ kind: "if", test, arms: [sideOf(1), sideOf(2)], merges: [] });
    }
    for (const candidate of this.wires.candidates(open).map(literal)) {
      const arm = armFor((wire) => (wire === open ? candidate : wire));
      if (arm.length > 0) this.push({ kind: "if", test: operate("eq", open, candidate), arms: [arm, []], merges: [] });
    }
  }

  checkOwned(wires: readonly Term[]): void {
    const { takenOver } = this.wires;
    if (takenOver.size > 0 && wires.some((wire) => subterms(wire).some((part) => takenOver.has(part))))
      throw this.error(TAKEN_OVER);
  }

  private checkAlive(wires: readonly Term[]): void {
    this.checkOwned(wires);
    for (const wire of wires) {
      if (!isLiteral(wire)) continue;
      const freedIn = this.freedIn.get(wire) as Statement[];
      if (!this.wires.states[wire.range.min] || this.open.includes(freedIn)) throw freedQubit();
      if (this.wires.locked.has(wire.range.min)) throw repeatedQubit();
    }
  }

  private saysOutermost(term: Term): boolean {
    if (this.dialect.loops !== "any") return true;
    if (term.type === "bigint" && !term.range.integer) return false;
    return term.kind === "operation" ? this.dialect.says(term) : !isLiteral(term) || term.range.max < Infinity;
  }
}

function variablesIn(term: Term): Variable[] {
  return subterms(term).filter((part) => part.kind === "variable");
}
