import type { FixedQubit } from "../../ir/analysis/qubit-references.js";
import type { Op, Routine } from "../../ir/program.js";
import { printScalar } from "../../ir/text/print.js";
import { isConstant, type Operand, type Value } from "../../ir/values.js";
import type { Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import type { Executor } from "../machine/machine.js";

const MAX_NAMED_CONSTANTS = 512;

/** What the functions of one compiled region share. */
export class JitModule {
  /** Every object and string that the code needs, as `k[i]`. So no text from a program ever becomes code. */
  readonly constants: unknown[] = [];
  readonly locations: (Location | undefined)[] = [];
  readonly routines = new Map<Routine, string>();
  private readonly shared = new Map<unknown, string>();

  /** `executor` compiles the meanings of routines, when they are first needed. */
  constructor(readonly executor: Executor) {}

  constant(value: unknown): string {
    const index = this.constants.push(value) - 1;
    return index < MAX_NAMED_CONSTANTS ? `k${index}` : `k[${index}]`;
  }

  /** The engine folds a `const` into optimised code, as it cannot an element of an array. */
  get declarations(): string[] {
    return this.constants.slice(0, MAX_NAMED_CONSTANTS).map((_, index) => `const k${index} = k[${index}];`);
  }

  sharedConstant(key: unknown, create: () => unknown): string {
    return getOrCreate(this.shared, key, () => this.constant(create()));
  }

  nameOf(routine: Routine): string {
    return getOrCreate(
      this.routines,
      routine,
      () => `${routine.name.replace(/[^A-Za-z_]/g, "")}$${this.routines.size}`,
    );
  }
}

/** Past this many locals a function's frame could overflow the stack, so later values live in an array. */
const MAX_LOCALS = 2000;

/** Writes the body of one JavaScript function, in which `m` is the machine. */
export class Emitter {
  readonly lines: string[] = [];
  /** The progress at the start and the end of the current op, if it is an outermost one. */
  range: readonly [number, number] | undefined;
  private readonly names = new Map<Value, string>();
  private count = 0;
  private indent = "    ";

  constructor(
    readonly module: JitModule,
    readonly fixedQubits: ReadonlyMap<Operand, FixedQubit>,
  ) {}

  get spills(): boolean {
    return this.count > MAX_LOCALS;
  }

  readonly read = (operand: Operand): string => {
    if (!isConstant(operand)) return this.names.get(operand)!;
    const { constant } = operand;
    if (typeof constant === "object") return constant === null ? "null" : this.module.constant(constant);
    const literal = printScalar(constant);
    return literal.startsWith("-") ? `(${literal})` : literal;
  };

  line(text: string): void {
    this.lines.push(this.indent + text);
  }

  block(head: string, body: () => void): void {
    this.line(`${head} {`);
    this.indent += "  ";
    body();
    this.indent = this.indent.slice(2);
    this.line("}");
  }

  /** Declares a variable and returns its name. */
  local(initial: string = "undefined"): string {
    const index = this.count++;
    const name = this.spills ? `spill[${index - MAX_LOCALS}]` : `v${index}`;
    this.line(
      this.spills ? `${name} = ${initial};` : initial === "undefined" ? `let ${name};` : `let ${name} = ${initial};`,
    );
    return name;
  }

  alias(values: readonly Value[], names: readonly string[]): void {
    values.forEach((value, index) => this.names.set(value, names[index]));
  }

  /** Assigns all at once, as a loop may swap what it carries. */
  assign(targets: readonly string[], sources: readonly string[]): void {
    const overwritten = (source: string, index: number): boolean =>
      source !== targets[index] && targets.includes(source);
    const safe = sources.map((source, index) => (overwritten(source, index) ? this.local(source) : source));
    targets.forEach((target, index) => target !== safe[index] && this.line(`${target} = ${safe[index]};`));
  }

  /** Records which op is running, for the handler that places an error. */
  enter(op: Op): void {
    this.line(`at = ${this.module.locations.push(op.location) - 1};`);
  }
}
