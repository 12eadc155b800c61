import { Evaluator } from "../../../ir/analysis/evaluator.js";
import type { Op, OpName, OpOf, Region } from "../../../ir/program.js";
import { isQuantumType, type Constant, type Type } from "../../../ir/values.js";
import type { DrawnItem, DrawnQubits, DrawnRegister, Mark, Section, Tone } from "./diagram.js";
import { box, controlMarks, type SketchedControl } from "./marks.js";
import { isWhole, outcomesSelecting, whole } from "./references.js";
import { literal, named, numberOf, outcomesOf, type DrawnTerm } from "./terms.js";

/** What a picture knows of an IR value. */
export type Sketched = DrawnTerm | DrawnQubits;

/** What a region draws, and what it yields. */
export type Captured = { readonly items: DrawnItem[]; readonly yields: Sketched[] };

type SketchRule<Subject> = (inputs: never, sketcher: Sketcher, op: Subject) => readonly Sketched[] | void;
export type SketchRules = { readonly [Name in OpName]: SketchRule<OpOf<Name>> };

export function isReference(value: Sketched): value is DrawnQubits {
  return Array.isArray(value);
}

export function termsOf(values: readonly Sketched[]): DrawnTerm[] {
  return values.filter((value): value is DrawnTerm => !isReference(value));
}

/** Walks a program on formulas in place of values, and collects what is to be drawn. */
export class Sketcher extends Evaluator<Sketched> {
  readonly registers: DrawnRegister[] = [];
  /** The wire that global phases are drawn on. */
  readonly phase: DrawnQubits = whole({ name: "(global)", size: literal(1), single: true });
  output: DrawnItem[] = [];
  controls: readonly SketchedControl[] = [];
  /** The number of enclosing loops. */
  loops = 0;
  /** Set inside a call that is drawn as a box, where only the results matter. */
  silent = false;
  /** The number of ops visited so far, and the number at which the current attempt to unroll a loop is abandoned. */
  work = 0;
  limit = Infinity;
  /** The registers that the innermost region has allocated and not freed. */
  locals = new Set<DrawnRegister>();
  private counts = { c: 0, v: 0 };

  constructor(
    private readonly rules: SketchRules,
    /** How many more levels of calls are opened. */
    public expand: number,
  ) {
    super();
  }

  override run(region: Region, inputs: readonly Sketched[]): Sketched[] {
    const locals = new Set<DrawnRegister>();
    const yields = this.with({ locals }, () => super.run(region, inputs));
    for (const register of locals) this.locals.add(register);
    return yields;
  }

  protected constant({ type, constant }: Constant): Sketched {
    return type === "qubits" ? [] : literal(constant);
  }

  protected apply(op: Op, inputs: Sketched[]): readonly Sketched[] {
    if (this.silent && op.results.length === 0) return [];
    this.work++;
    return (this.rules[op.name] as SketchRule<Op>)(inputs as never, this, op) ?? [];
  }

  /** Runs `body` with some fields changed. */
  with<Result>(changes: Partial<Sketcher>, body: () => Result): Result {
    const before = Object.fromEntries(Object.keys(changes).map((field) => [field, this[field as keyof Sketcher]]));
    Object.assign(this, changes);
    const result = body();
    Object.assign(this, before);
    return result;
  }

  /** Runs a region, and returns its items instead of adding them to the output. */
  capture(region: Region, inputs: readonly Sketched[] = []): Captured {
    const items: DrawnItem[] = [];
    return { items, yields: this.with({ output: items }, () => this.run(region, inputs)) };
  }

  /** Returns a function that discards the registers and names that are created from now on. */
  checkpoint(): () => void {
    const { length } = this.registers;
    const counts = { ...this.counts };
    return () => {
      for (const register of this.registers.splice(length)) this.locals.delete(register);
      this.counts = counts;
    };
  }

  allocate(name: string, size: DrawnTerm, single?: boolean): DrawnQubits {
    return whole(this.keep({ name, size, single }));
  }

  keep(register: DrawnRegister): DrawnRegister {
    this.registers.push(register);
    this.locals.add(register);
    return register;
  }

  /** Draws the end of some qubits. */
  release(qubits: DrawnQubits, text: string): void {
    for (const span of qubits) if (isWhole(span)) this.locals.delete(span.register);
    this.step([box(qubits, text, "plain")]);
  }

  outcome(): DrawnTerm {
    const name = `c${this.counts.c++}`;
    return named(name, [name]);
  }

  /** A name for a value that has no formula. */
  variable(sources: readonly Sketched[] = []): DrawnTerm {
    return named(`v${this.counts.v++}`, outcomesOf(termsOf(sources)));
  }

  /** A value of which nothing is known. */
  unknown(type: Type, name: string): Sketched {
    if (!isQuantumType(type)) return this.variable();
    return type === "qubit" ? this.allocate(name, literal(1), true) : this.allocate(name, this.variable());
  }

  step(marks: readonly Mark[], terms: readonly DrawnTerm[] = [], writes: readonly DrawnTerm[] = []): void {
    const shown = marks.filter(({ qubits }) => qubits.some(({ size }) => !(numberOf(size) < 1)));
    if (shown.length === 0) return;
    const reads = new Set([...outcomesOf(terms), ...shown.flatMap(({ qubits }) => outcomesSelecting(qubits))]);
    this.output.push({ marks: shown, reads: [...reads], writes: writes.map(({ text }) => text) });
  }

  /** Adds a step under the enclosing controls and `own`. */
  controlledStep(
    own: readonly SketchedControl[],
    marks: readonly Mark[],
    terms: readonly DrawnTerm[],
    writes?: readonly DrawnTerm[],
  ): void {
    const controls = [...this.controls, ...own];
    this.step([...controls.flatMap(controlMarks), ...marks], [...terms, ...controls.map(({ state }) => state)], writes);
  }

  /** Adds a frame, unless it would be empty. */
  frame(tone: Tone, ...sections: Section[]): void {
    if (sections.some(({ items }) => items.length > 0)) this.output.push({ tone, sections });
  }
}

export function section(title: string, items: readonly DrawnItem[], terms: readonly DrawnTerm[] = []): Section {
  return { title, items, reads: outcomesOf(terms) };
}
