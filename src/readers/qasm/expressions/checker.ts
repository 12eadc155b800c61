import type { Scalar } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { withLocation, type Location } from "../../../support/location.js";
import { asInteger, convert } from "../classical/conversions.js";
import { constantOf, type QasmExpression } from "../classical/expression.js";
import type { QasmAction, QasmFrame, QasmVariable, QubitName } from "../classical/frame.js";
import { CONSTANTS } from "../classical/functions.js";
import { FLOAT, type Cells, type QasmType } from "../classical/types.js";
import type { QasmGate } from "../gates/gate.js";
import { LIMITS, misplaced, requireAtMost, typeError } from "../syntax/errors.js";
import type { Version } from "../syntax/parser-state.js";
import type * as Syntax from "../syntax/tree.js";

/** A variable or a part of one. `open` works out its indices, once for a read and a write together. */
export interface Lvalue {
  readonly kind: "lvalue";
  readonly variable: QasmVariable;
  readonly type: QasmType;
  readonly isFixed: boolean;
  readonly open: (frame: QasmFrame) => { readonly get: () => Scalar[]; readonly set: (cells: Cells) => void };
}

type QasmBinding = QasmVariable | Lvalue | QubitName | { readonly kind: "constant"; readonly value: QasmExpression };

/** An `input` or `output` variable, or a bit register that serves as an output. */
export interface IoVariable {
  readonly name: string;
  readonly at: Location;
  readonly variable: QasmVariable;
}

/** Checks a call of the subroutine. */
type Subroutine = (args: readonly Syntax.Expression[]) => QasmExpression;

/** What the enclosing constructs need to know about some checked code. */
export class CodeSummary {
  readonly writes = new Set<QasmVariable>();
  /** The number of its statements, with gates and subroutines expanded. */
  expanded = 0;
  /** The number of statements in its trace, which calls large gates and keeps wide broadcasts as loops. */
  traced = 0;
  /** How deep its calls of defined gates nest. */
  depth = 0;
  /** Whether it may fail or touch qubits, so that it must not run unless it is reached. */
  hasEffects = false;
  /** Whether it is much cheaper, or only possible, when the counters of the enclosing loops are plain numbers. */
  wantsUnrolling = false;

  add(inner: CodeSummary): void {
    for (const variable of inner.writes) this.writes.add(variable);
    this.expanded += inner.expanded;
    this.traced += inner.traced;
    this.depth = Math.max(this.depth, inner.depth);
    this.hasEffects ||= inner.hasEffects;
    this.wantsUnrolling ||= inner.wantsUnrolling;
  }
}

/** The program, a gate's body or a subroutine's. A jump sets flags, which the code after it tests. */
interface QasmRoutine {
  readonly kind: "program" | "gate" | "def";
  readonly name?: string;
  readonly finished: QasmVariable;
  readonly result?: QasmVariable;
  /** The loops that enclose the current statement, outermost first. */
  readonly loops: { readonly skipped: QasmVariable; readonly stopped: QasmVariable }[];
}

/** The checkers that call each other, which are passed in so that their modules form no cycle. */
export interface CheckerServices {
  readonly expression: (checker: Checker, node: Syntax.Expression) => QasmExpression;
  readonly statement: (checker: Checker, node: Syntax.Statement) => QasmAction;
  readonly warn: (code: string, summary: string, help: string, location: Location) => void;
}

type SymbolTable = Map<string, { readonly binding: QasmBinding; readonly at: Location }>;

export function flag(): QasmVariable {
  return { kind: "variable", type: { kind: "bool" } };
}

export function redeclared({ name, at }: Syntax.Name, first: Location | undefined): KetraceError {
  const notes = first && [{ text: "it was first declared here", location: first }];
  return new KetraceError("qasm-redeclared", `${name} is already declared`, {
    help: "rename one of them",
    location: at,
    notes,
  });
}

export function undeclared({ name, at }: Syntax.Name, help: string): KetraceError {
  return new KetraceError("qasm-undeclared", `${name} is not declared`, { help, location: at });
}

/** The state of the type checker at one point in a program. */
export class Checker {
  readonly gates = new Map<string, QasmGate>();
  readonly subroutines = new Map<string, Subroutine>();
  readonly inputs: IoVariable[] = [];
  readonly outputs: IoVariable[] = [];
  readonly bitRegisters: IoVariable[] = [];
  /** The register behind `$0`, `$1`, … */
  readonly hardware = { kind: "qubits" as const, isSingle: false, size: 0 };
  routine: QasmRoutine = { kind: "program", finished: flag(), loops: [] };
  summary = new CodeSummary();

  private readonly globals: SymbolTable = new Map();
  private locals: SymbolTable[] = [];
  private storage = 0;
  private depth = 0;

  constructor(
    readonly version: Version,
    readonly services: CheckerServices,
  ) {}

  get isGlobal(): boolean {
    return this.locals.length === 0;
  }

  requireGlobal(what: string): void {
    if (!this.isGlobal) throw misplaced(`${what} must be at the top level`, "move it out of this block");
  }

  expression(node: Syntax.Expression): QasmExpression {
    return this.descend(node, () => this.services.expression(this, node));
  }

  /** Checks an expression and converts it, with any error of the conversion located at the expression. */
  expressionAs(node: Syntax.Expression, type: QasmType): QasmExpression {
    return this.descend(node, () => convert(this.expression(node), type));
  }

  /** Checks a part of an expression, which becomes the location of any error that `check` throws. */
  descend<Result>({ at }: { readonly at: Location }, check: () => Result): Result {
    requireAtMost(++this.depth, LIMITS.expressionDepth, "the depth of this expression", at);
    const result = withLocation(at, check);
    this.depth--;
    return result;
  }

  constantInteger(node: Syntax.Expression, subject: string): bigint {
    const { constant } = this.descend(node, () => asInteger(this.expression(node), subject));
    if (constant !== undefined) return BigInt(constant[0]);
    throw typeError(`${subject} must be a constant`, "use literals and variables declared const", node.at);
  }

  size(node: Syntax.Expression, least: number = 1): number {
    const size = this.constantInteger(node, "a size");
    requireAtMost(size, LIMITS.width, "this size", node.at);
    if (size < least) throw typeError(`a size cannot be ${size}`, `use a size of at least ${least}`, node.at);
    return Number(size);
  }

  reserve(cells: number): void {
    this.storage += cells;
    requireAtMost(this.storage, LIMITS.storage, "the number of qubits, bits and elements");
  }

  countStatements(expanded: number, traced: number = expanded): void {
    this.summary.expanded += expanded;
    this.summary.traced += traced;
  }

  /** Refuses what would take too long to trace or to run, before any time is spent on it. */
  requireWithinLimits(at: Location): void {
    const { expanded, traced } = this.summary;
    requireAtMost(expanded, LIMITS.expansion, "the number of statements after expansion", at);
    requireAtMost(traced, LIMITS.traced, "the number of statements to trace", at);
  }

  declare<Bound extends QasmBinding>(name: Syntax.Name, binding: Bound): Bound {
    const names = this.locals.at(-1) ?? this.globals;
    if (names.has(name.name)) throw redeclared(name, names.get(name.name)!.at);
    names.set(name.name, { binding, at: name.at });
    return binding;
  }

  declareVariable(name: Syntax.Name, type: QasmType, isReadOnly: boolean = false): QasmVariable {
    return this.declare<QasmVariable>(name, { kind: "variable", type, isReadOnly });
  }

  lookUp(node: Syntax.Name): QasmBinding {
    const { name } = node;
    const local = this.locals.findLast((names) => names.has(name))?.get(name);
    if (local !== undefined) return local.binding;
    const binding = this.globals.get(name)?.binding;
    const { kind } = this.routine;
    if (binding === undefined) {
      if (CONSTANTS.has(name)) return { kind: "constant", value: constantOf(FLOAT, [CONSTANTS.get(name)!]) };
      throw undeclared(node, "declare it before this line, or correct its spelling");
    }
    if (kind === "program" || binding.kind === "constant" || (kind === "def" && binding.kind === "qubits"))
      return binding;
    throw new KetraceError("qasm-undeclared", `${name} is not visible inside ${this.routine.name}`, {
      help: "pass it as a parameter",
      location: node.at,
    });
  }

  /** Checks some code, and returns its summary as well. The summary also counts for the enclosing code. */
  summarize<Result>(check: () => Result): [Result, CodeSummary] {
    const outer = this.summary;
    const inner = (this.summary = new CodeSummary());
    const result = check();
    this.summary = outer;
    outer.add(inner);
    return [result, inner];
  }

  /** Checks code in a new lexical scope, and returns its summary and its local variables as well. */
  scoped<Result>(check: () => Result): [Result, CodeSummary, QasmVariable[]] {
    const names: SymbolTable = new Map();
    this.locals.push(names);
    const [result, summary] = this.summarize(check);
    this.locals.pop();
    const variables = [...names.values()].flatMap(({ binding }) => (binding.kind === "variable" ? [binding] : []));
    for (const { writes } of [summary, this.summary]) for (const variable of variables) writes.delete(variable);
    return [result, summary, variables];
  }

  /** Checks the body of a gate or a subroutine, which sees no local name and does nothing until it is called. */
  within<Result>(routine: QasmRoutine, check: () => Result): [Result, CodeSummary] {
    const outer = { routine: this.routine, summary: this.summary, locals: this.locals };
    Object.assign(this, { routine, summary: new CodeSummary(), locals: [] });
    const [result, summary] = this.scoped(check);
    Object.assign(this, outer);
    return [result, summary];
  }
}
