import { checkAngle, freedQubit, repeatedQubit } from "../../../ir/checks.js";
import type { Op } from "../../../ir/program.js";
import type { KetraceError } from "../../../support/errors.js";
import type { Location } from "../../../support/location.js";
import { operate, type ScalarOperator } from "../circuit/arithmetic.js";
import type { FlatBlock, FlatInstruction, FlatStatement } from "../circuit/circuit.js";
import { exportTooLarge, MAX_STATEMENTS, notExportable, type Dialect } from "../circuit/dialect.js";
import { tabulate } from "../circuit/tabulate.js";
import { isLiteral, isOperation, literal, subterms, type FlatTerm, type LoopVariable } from "../circuit/terms.js";
import { FREE, hasRepeats, LIVE, MEASURED, WireTable } from "../circuit/wires.js";

/** Why a loop cannot be kept, as the two parts of the error to throw if it cannot be unrolled either. */
export interface ExportObstacle {
  readonly what: string;
  readonly help: string;
}

export const REASSIGNED: ExportObstacle = {
  what: "a use of the qubits that a variable had before a loop gave it new ones",
  help: "create the variable before the loop, and reset it in each iteration",
};

/** Thrown to go back and unroll a loop. */
export class Unroll {
  constructor(readonly loop: Op) {}
}

/** Collects the statements of a circuit, and checks that its dialect can express them. */
export class Recorder {
  wires = new WireTable();
  location: Location | undefined;
  /** Whether a loop was kept, so that its iterations have not been checked one by one. */
  keptLoops = false;
  /** The number of measurements recorded so far. */
  measurements = 0;
  /** The wires at the start of each loop that is being kept. */
  readonly loopEntries: WireTable[] = [];
  private readonly open: FlatStatement[][] = [[]];
  private readonly freedIn = new WeakMap<FlatTerm, FlatBlock>();
  private readonly lastResets = new Map<number, FlatStatement>();
  private readonly supported = new WeakMap<FlatTerm, boolean>();
  private statements = 0;
  private steps = 0;

  constructor(
    readonly dialect: Dialect,
    readonly obstacles: Map<Op, ExportObstacle>,
    private readonly maxSteps: number,
  ) {}

  get body(): FlatBlock {
    return this.open[0];
  }

  /** The resets of freed wires that were never used again. */
  get idleResets(): ReadonlySet<FlatStatement> {
    return new Set(this.lastResets.values());
  }

  countSteps(steps: number): void {
    if ((this.steps += steps) > this.maxSteps) throw exportTooLarge(`${this.maxSteps} steps`);
  }

  push(statement: FlatStatement): void {
    if (++this.statements > MAX_STATEMENTS) throw exportTooLarge(`${MAX_STATEMENTS} statements`);
    this.open.at(-1)!.push(statement);
  }

  /** Records into a block of its own. */
  block<Result>(record: () => Result): [FlatBlock, Result] {
    const statements: FlatStatement[] = [];
    this.open.push(statements);
    try {
      return [statements, record()];
    } finally {
      this.open.pop();
    }
  }

  /** Returns an operation, or a table of its values if the dialect lacks it and unrolling would not remove it. */
  math(operator: ScalarOperator, ...operands: FlatTerm[]): FlatTerm {
    const term = operate(operator, ...operands);
    if (isLiteral(term) || this.isSupported(term) || variablesIn(term).some(({ counted }) => counted)) return term;
    const table = tabulate(term, this.isSupported);
    return table !== undefined && this.isSupported(table) ? table : term;
  }

  readonly isSupported = (root: FlatTerm): boolean => {
    for (const term of subterms(root, (part) => this.supported.has(part))) {
      const hasOperands = term.kind !== "operation" || term.operands.every((operand) => this.supported.get(operand));
      this.supported.set(term, hasOperands && this.supportsOutermost(term));
    }
    return this.supported.get(root)!;
  };

  require(term: FlatTerm): FlatTerm {
    if (this.isSupported(term)) return term;
    const culprit = subterms(term).find((part) => !this.supportsOutermost(part))!;
    const what =
      culprit.kind === "literal"
        ? `the value ${culprit.value}`
        : culprit.kind === "operation"
          ? `this run-time ${culprit.operator} exactly as JavaScript computes it`
          : "arithmetic on a bigint that may exceed 53 bits";
    return this.refuse(term, { what, help: "return the measured values, and compute with them after the run" });
  }

  /** The value of a term that the arguments must fix. */
  known(term: FlatTerm, what: string): number {
    if (isLiteral(term)) return term.value as number;
    const help = "an export has a fixed layout: branch on the outcome, with a fixed size in each arm";
    return this.refuse(term, { what: `${what} that depends on a measurement`, help });
  }

  /** Unrolls a loop that the term depends on, and fails if there is none. */
  refuse(term: FlatTerm, obstacle: ExportObstacle): never {
    this.preferUnrolling(term, obstacle);
    const [variable] = variablesIn(term);
    if (variable !== undefined) this.unroll(variable.loop, obstacle);
    throw this.error(obstacle);
  }

  /** Unrolls a loop with a fixed number of iterations, if the term depends on one. */
  preferUnrolling(term: FlatTerm, obstacle: ExportObstacle): void {
    const variable = variablesIn(term).find(({ counted }) => counted);
    if (variable !== undefined) this.unroll(variable.loop, obstacle);
  }

  unroll(loop: Op, obstacle: ExportObstacle): never {
    this.obstacles.set(loop, obstacle);
    throw new Unroll(loop);
  }

  error({ what, help }: ExportObstacle): KetraceError {
    return notExportable(this.dialect, what, help, this.location);
  }

  allocate(size: number): FlatTerm[] {
    const start = this.wires.allocate(size);
    return Array.from({ length: size }, (_, offset) => {
      this.lastResets.delete(start + offset);
      return literal(start + offset);
    });
  }

  free(wires: readonly FlatTerm[]): void {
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

  /** Resets and frees unreachable wires. This changes no outcome, since they are never read again. */
  discard(wires: readonly number[]): void {
    for (const wire of wires) this.wires.states[wire] = MEASURED;
    this.free(wires.map(literal));
  }

  /** Throws if a gate on these angles and wires is certain to fail. */
  check(angles: readonly FlatTerm[], wires: readonly FlatTerm[]): void {
    for (const angle of angles) if (isLiteral(angle)) checkAngle(angle.value as number);
    this.checkAlive(wires);
    if (hasRepeats(wires)) throw repeatedQubit();
  }

  instruct(instruction: FlatInstruction): void {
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

  /** Records an instruction. If the format needs constant qubits, it branches on each value that a wire may have. */
  private place(instruction: FlatInstruction): void {
    const open = this.dialect.constantWires ? instruction.wires.find((wire) => !isLiteral(wire)) : undefined;
    if (open === undefined) return this.push({ ...instruction, location: this.location });
    this.preferUnrolling(open, { what: "a qubit chosen at run time", help: "use toQasm3" });
    const armFor = (resolve: (wire: FlatTerm) => FlatTerm): FlatBlock => {
      const wires = instruction.wires.map(resolve);
      if (instruction.kind === "gate" && hasRepeats(wires)) return [];
      return this.block(() => this.place({ ...instruction, wires }))[0];
    };
    if (isOperation(open, "select")) {
      // The wires of a register that a branch chose share their test, so one split serves them all.
      const [test] = open.operands;
      const sideOf = (side: number): FlatBlock =>
        armFor((wire) => (isOperation(wire, "select") && wire.operands[0] === test ? wire.operands[side] : wire));
      return this.push({ kind: "if", test, arms: [sideOf(1), sideOf(2)], merges: [] });
    }
    for (const candidate of this.wires.candidates(open).map(literal)) {
      const arm = armFor((wire) => (wire === open ? candidate : wire));
      if (arm.length > 0) this.push({ kind: "if", test: operate("eq", open, candidate), arms: [arm, []], merges: [] });
    }
  }

  checkOwned(wires: readonly FlatTerm[]): void {
    const { reassigned } = this.wires;
    if (reassigned.size > 0 && wires.some((wire) => subterms(wire).some((part) => reassigned.has(part))))
      throw this.error(REASSIGNED);
  }

  private checkAlive(wires: readonly FlatTerm[]): void {
    this.checkOwned(wires);
    for (const wire of wires) {
      if (!isLiteral(wire)) continue;
      const freedIn = this.freedIn.get(wire) as FlatStatement[];
      if (!this.wires.states[wire.range.min] || this.open.includes(freedIn)) throw freedQubit();
      if (this.wires.locked.has(wire.range.min)) throw repeatedQubit();
    }
  }

  private supportsOutermost(term: FlatTerm): boolean {
    if (this.dialect.supports === undefined) return true;
    if (term.type === "bigint" && !term.range.integer) return false;
    return term.kind === "operation" ? this.dialect.supports(term) : !isLiteral(term) || term.range.max < Infinity;
  }
}

function variablesIn(term: FlatTerm): LoopVariable[] {
  return subterms(term).filter((part) => part.kind === "variable");
}
