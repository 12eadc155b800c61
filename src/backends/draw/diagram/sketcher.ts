import type { Op, Region } from "../../../ir/program.js";
import { isConstant, isQuantumType, type Operand, type Type } from "../../../ir/values.js";
import type { Item, Mark, Reference, Register, Section, Tone } from "./diagram.js";
import { box, controlMarks, type SketchedControl } from "./marks.js";
import { choosers, isWhole, whole } from "./references.js";
import { literal, named, numberOf, outcomesOf, type Term } from "./terms.js";

/** What a picture knows of an IR value. */
export type Sketched = Term | Reference;

export type Rule<Subject> = (inputs: never, sketcher: Sketcher, op: Subject) => readonly Sketched[] | void;

export function isReference(value: Sketched): value is Reference {
  return Array.isArray(value);
}

export function termsOf(values: readonly Sketched[]): Term[] {
  return values.filter((value): value is Term => !isReference(value));
}

/** Walks a program on formulas in place of values, and collects what is to be drawn. */
export class Sketcher {
  readonly registers: Register[] = [];
  /** The wire that global phases are drawn on. */
  readonly phase: Reference = whole({ name: "(global)", size: literal(1), single: true });
  items: Item[] = [];
  controls: readonly SketchedControl[] = [];
  /** The indices of the loops that are open. */
  loops = 0;
  /** Set inside a call that is drawn as a box, where only the results matter. */
  silent = false;
  /** The ops visited so far, and the count at which the present attempt to unroll a loop is given up. */
  work = 0;
  limit = Infinity;
  /** The registers that the innermost region has allocated and not freed. */
  locals = new Set<Register>();
  private readonly values = new Map<Operand, Sketched>();
  private counts = { c: 0, v: 0 };

  constructor(
    private readonly apply: Rule<Op>,
    /** How many more levels of calls are opened. */
    public expand: number,
  ) {}

  readonly read = (operand: Operand): Sketched =>
    isConstant(operand) ? (operand.type === "qubits" ? [] : literal(operand.constant)) : this.values.get(operand)!;

  run(region: Region, inputs: readonly Sketched[]): Sketched[] {
    region.parameters.forEach((parameter, index) => this.values.set(parameter, inputs[index]));
    const outer = this.locals;
    this.locals = new Set();
    for (const op of region.ops) {
      if (this.silent && op.results.length === 0) continue;
      this.work++;
      const results = this.apply(op.operands.map(this.read) as never, this, op);
      op.results.forEach((result, index) => this.values.set(result, results![index]));
    }
    for (const register of this.locals) outer.add(register);
    this.locals = outer;
    return region.yields.map(this.read);
  }

  /** Runs `body` with some fields changed. */
  with<Result>(changes: Partial<Sketcher>, body: () => Result): Result {
    const before = Object.fromEntries(Object.keys(changes).map((field) => [field, this[field as keyof Sketcher]]));
    Object.assign(this, changes);
    const result = body();
    Object.assign(this, before);
    return result;
  }

  /** Runs a region, and keeps its items apart. */
  capture(region: Region, inputs: readonly Sketched[] = []): { items: Item[]; yields: Sketched[] } {
    const items: Item[] = [];
    return { items, yields: this.with({ items }, () => this.run(region, inputs)) };
  }

  /** Gives a function that takes back the registers and names that are made from now on. */
  checkpoint(): () => void {
    const { length } = this.registers;
    const counts = { ...this.counts };
    return () => {
      for (const register of this.registers.splice(length)) this.locals.delete(register);
      this.counts = counts;
    };
  }

  allocate(name: string, size: Term, single?: boolean): Reference {
    return whole(this.keep({ name, size, single }));
  }

  keep(register: Register): Register {
    this.registers.push(register);
    this.locals.add(register);
    return register;
  }

  /** Draws the end of some qubits. */
  release(qubits: Reference, text: string): void {
    for (const span of qubits) if (isWhole(span)) this.locals.delete(span.register);
    this.step([box(qubits, text, "plain")]);
  }

  outcome(): Term {
    const name = `c${this.counts.c++}`;
    return named(name, [name]);
  }

  /** A name for a value that has no formula. */
  variable(sources: readonly Sketched[] = []): Term {
    return named(`v${this.counts.v++}`, outcomesOf(termsOf(sources)));
  }

  /** A value of which nothing is known. */
  unknown(type: Type, name: string): Sketched {
    if (!isQuantumType(type)) return this.variable();
    return type === "qubit" ? this.allocate(name, literal(1), true) : this.allocate(name, this.variable());
  }

  step(marks: readonly Mark[], terms: readonly Term[] = [], writes: readonly Term[] = []): void {
    const shown = marks.filter(({ qubits }) => qubits.some(({ size }) => !(numberOf(size) < 1)));
    if (shown.length === 0) return;
    const reads = new Set([...outcomesOf(terms), ...shown.flatMap(({ qubits }) => choosers(qubits))]);
    this.items.push({ marks: shown, reads: [...reads], writes: writes.map(({ text }) => text) });
  }

  /** A step under the open controls and `own`. */
  controlledStep(
    own: readonly SketchedControl[],
    marks: readonly Mark[],
    terms: readonly Term[],
    writes?: readonly Term[],
  ): void {
    const controls = [...this.controls, ...own];
    this.step([...controls.flatMap(controlMarks), ...marks], [...terms, ...controls.map(({ state }) => state)], writes);
  }

  /** A frame round nothing is left out. */
  frame(tone: Tone, ...sections: Section[]): void {
    if (sections.some(({ items }) => items.length > 0)) this.items.push({ tone, sections });
  }
}

export function section(title: string, items: readonly Item[], terms: readonly Term[] = []): Section {
  return { title, items, reads: outcomesOf(terms) };
}
