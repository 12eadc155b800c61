import { getOrCreate } from "../../../support/memoize.js";
import type {
  Carried,
  CountedLoop,
  FlatBlock,
  FlatBranch,
  FlatCircuit,
  FlatGate,
  FlatStatement,
  TestedLoop,
} from "../circuit/circuit.js";
import type { Dialect } from "../circuit/dialect.js";
import { contains, spanning } from "../circuit/ranges.js";
import { isLiteral, plainTest, type Bits, type FlatTerm } from "../circuit/terms.js";
import { describeResults } from "./linear-results.js";
import { isInTable, storageOf, type StorageType } from "./operator-table.js";
import { RegisterNames, resultName } from "./qasm-text.js";
import { bare, EXPRESSIONS, literalText, TYPE_NAMES } from "./qasm3-expressions.js";
import { Externs, externStorage } from "./qasm3-externs.js";
import { Scopes } from "./scopes.js";
import { namingFrom, ownNames, spell, type Naming } from "./spellings.js";

export const QASM3: Dialect = {
  name: "OpenQASM 3",
  unrollUpTo: 0,
  loops: "any",
  hasExterns: true,
  supports: (operation) => operation.operator === "select" || isInTable(EXPRESSIONS, operation),
};

/** The part of OpenQASM 3 that has no classical variables but measured bits. */
export const UNROLLED_QASM3: Dialect = { name: "unrolled OpenQASM 3", unrollUpTo: Infinity, loops: "retry" };

const standardName = namingFrom(
  ownNames("gphase h x y z s sdg t tdg sx p rx ry rz swap cx cy cz ch cp crx cry crz ccx cswap"),
);

const nameOf: Naming = (gate) => {
  const base = standardName({ ...gate, states: [] });
  if (gate.gate === "gphase" || base === undefined) return standardName(gate);
  const runs = gate.states.map(Number).join("").match(/0+|1+/g) ?? [];
  const modifiers = runs.map(
    (run) => `${run[0] === "1" ? "ctrl" : "negctrl"}${run.length > 1 ? `(${run.length})` : ""} @ `,
  );
  return standardName(gate) ?? modifiers.join("") + base;
};

/** A longer expression gets a variable, so that the text stays linear in the number of terms. */
const MAX_INLINE = 80;

export function writeQasm3(circuit: FlatCircuit, dialect: Dialect): string {
  return new Qasm3Writer(circuit, dialect).text();
}

class Qasm3Writer {
  private lines: string[] = [];
  private readonly declarations: string[] = [];
  private readonly registers: RegisterNames;
  private readonly variables = new Map<FlatTerm, string>();
  private readonly scopes = new Scopes((term) => this.compute(term));
  private readonly externs = new Externs();
  private indices = 0;

  constructor(
    private readonly circuit: FlatCircuit,
    private readonly dialect: Dialect,
  ) {
    this.registers = new RegisterNames(circuit.results);
  }

  text(): string {
    const { qubits, body, results } = this.circuit;
    this.block(body);
    const marksOutputs = this.dialect.loops === "any";
    const outputs = marksOutputs
      ? results.map((result, index) => this.output(result, resultName(index, results.length)))
      : [];
    const registers = [...this.registers.names].filter(([bits]) => !marksOutputs || !results.includes(bits));
    return [
      "OPENQASM 3.0;",
      'include "stdgates.inc";',
      ...this.externs.declarations,
      ...(marksOutputs ? outputs : describeResults(this.registers, this.dialect)),
      ...(qubits > 0 ? [`qubit[${qubits}] q;`] : []),
      ...registers.map(([bits, name]) => `${bitsType(bits)} ${name};`),
      ...this.declarations,
      ...this.lines,
      "",
    ].join("\n");
  }

  /** Assigns a result, unless it was measured into directly, and returns its declaration. */
  private output(result: FlatTerm, name: string): string {
    if (result.kind === "bits") {
      const source = this.registers.nameOf(result);
      if (source !== name) this.lines.push(`${name} = ${source};`);
      return `output ${bitsType(result)} ${name};`;
    }
    const type = outputType(result);
    const form = type === TYPE_NAMES.float ? "float" : storageOf(result);
    const value = this.whole(result, form);
    this.lines.push(`${name} = ${type === TYPE_NAMES[form] ? value : `${type}(${value})`};`);
    return `output ${type} ${name};`;
  }

  private block(statements: FlatBlock): void {
    for (const statement of statements) this.statement(statement);
  }

  /** The lines of an inner block. */
  private nested(write: () => void): string[] {
    const outer = this.lines;
    const inner = (this.lines = []);
    this.scopes.within(write);
    this.lines = outer;
    return inner;
  }

  private braces(opening: string, lines: readonly string[]): void {
    this.lines.push(`${opening} {`);
    for (const line of lines) this.lines.push(`  ${line}`);
    this.lines.push("}");
  }

  private statement(statement: FlatStatement): void {
    switch (statement.kind) {
      case "gate":
        for (const [name, gate] of spell(statement, nameOf, this.dialect)) this.gate(name, gate);
        return;
      case "measure": {
        const { bits, offset = 0 } = statement;
        const name = this.registers.nameOf(bits);
        this.wires(statement.wires).forEach((wire, at) => {
          this.lines.push(`${bits.width > 1 ? `${name}[${offset + at}]` : name} = measure ${wire};`);
        });
        return;
      }
      case "reset":
        for (const wire of this.wires(statement.wires)) this.lines.push(`reset ${wire};`);
        return;
      case "barrier":
        this.lines.push(`barrier ${this.wires(statement.wires).join(", ")};`);
        return;
      case "extern": {
        const operands = statement.operands.map((operand) => this.whole(operand, externStorage(operand)));
        this.set(statement.result, `${this.externs.nameOf(statement)}(${operands.join(", ")})`);
        return;
      }
      case "if":
        return this.branch(statement);
      case "for":
        return this.countedLoop(statement);
      case "while":
        return this.testedLoop(statement);
    }
  }

  private countedLoop({ index, start, step, last, carried, body }: CountedLoop): void {
    const range = [this.whole(start, "int"), ...(step === 1 ? [] : [step]), this.whole(last, "int")].join(":");
    const name = `i${this.indices++}`;
    this.variables.set(index, name);
    this.assign(carried, "initial");
    this.braces(`for int[64] ${name} in [${range}]`, this.iteration(body, carried));
  }

  /** The head is written before the loop and at the end of its body, since not every consumer has `break`. */
  private testedLoop({ head, test, carried, body }: TestedLoop): void {
    this.assign(carried, "initial");
    const { length } = this.lines;
    this.block(head);
    const condition = this.condition(test);
    const headLines = this.lines.slice(length);
    this.braces(`while (${condition})`, [...this.iteration(body, carried), ...headLines]);
  }

  private gate(name: string, { angles, wires }: FlatGate): void {
    const parameters = angles.length > 0 ? `(${angles.map((angle) => this.whole(angle, "float")).join(", ")})` : "";
    const operands = wires.length > 0 ? ` ${this.wires(wires).join(", ")}` : "";
    this.lines.push(`${name}${parameters}${operands};`);
  }

  private wires(wires: readonly FlatTerm[]): string[] {
    return wires.map((wire) => `q[${this.whole(wire, "int")}]`);
  }

  private branch({ test, arms, merges }: FlatBranch): void {
    const condition = this.condition(test);
    const [onTrue, onFalse] = arms.map((arm, side) =>
      this.nested(() => {
        this.block(arm);
        for (const merge of merges) this.set(merge, this.whole(merge.operands[1 + side], storageOf(merge)));
      }),
    );
    const isInverted = onTrue.length === 0 && (test.kind === "bits" || this.dialect.loops === "any");
    if (isInverted) return this.braces(`if (!${/^\w+$/.test(condition) ? condition : `(${condition})`})`, onFalse);
    this.braces(`if (${condition})`, onTrue);
    if (onFalse.length > 0) this.braces(`${this.lines.pop()} else`, onFalse);
    for (const merge of merges) this.scopes.define(merge, this.variable(merge));
  }

  /** A plain test is written on the bits themselves, because some consumers accept nothing else. */
  private condition(test: FlatTerm): string {
    const plain = plainTest(test);
    if (plain === undefined) return this.whole(test, "bool");
    const name = this.registers.nameOf(plain.bits);
    return plain.bits.width > 1 ? `${name} == ${plain.value}` : plain.value === 1n ? name : `!${name}`;
  }

  private iteration(body: FlatBlock, carried: readonly Carried[]): string[] {
    return this.nested(() => {
      this.block(body);
      this.assign(carried, "next");
    });
  }

  /** Assigns in parallel: a value that reads a variable assigned before it is first saved in a temporary. */
  private assign(carried: readonly Carried[], source: "initial" | "next"): void {
    const earlier = new Set<string>();
    const values = carried.map(({ variable, [source]: term }) => {
      const text = this.whole(term, storageOf(variable));
      const isStale = text.split(/\W+/).some((word) => earlier.has(word));
      earlier.add(this.variable(variable));
      return isStale ? this.set({ ...variable }, text) : text;
    });
    carried.forEach(({ variable }, at) => this.set(variable, values[at]));
  }

  private variable(term: FlatTerm): string {
    return getOrCreate(this.variables, term, () => {
      const name = `v${this.declarations.length}`;
      this.declarations.push(`${TYPE_NAMES[storageOf(term)]} ${name};`);
      return name;
    });
  }

  private set(term: FlatTerm, text: string): string {
    this.lines.push(`${this.variable(term)} = ${text};`);
    return this.variable(term);
  }

  private whole(term: FlatTerm, form: StorageType): string {
    return bare(this.operand(term, form));
  }

  private readonly operand = (term: FlatTerm, form: StorageType): string => {
    if (isLiteral(term)) return term.range.min < 0 ? `(${literalText(term, form)})` : literalText(term, form);
    const text = this.scopes.textOf(term);
    return form === storageOf(term) ? text : `${TYPE_NAMES[form]}(${bare(text)})`;
  };

  private compute(term: FlatTerm): string {
    if (term.kind === "bits") {
      const name = this.registers.nameOf(term);
      return term.width === 1 ? `bool(${name})` : `int[64](uint[${term.width}](${name}))`;
    }
    if (term.kind !== "operation") return this.variable(term);
    if (term.operator === "select") {
      this.branch({ kind: "if", test: term.operands[0], arms: [[], []], merges: [term] });
      return this.variable(term);
    }
    const text = EXPRESSIONS[term.operator]!.write(term, this.operand);
    return text.length > MAX_INLINE ? this.set(term, text) : isWhole(text) ? text : `(${text})`;
  }
}

/** Whether the text is a name, a call or a cast, with no operator outside its parentheses. */
function isWhole(text: string): boolean {
  let depth = 0;
  for (const character of text) {
    depth += character === "(" ? 1 : character === ")" ? -1 : 0;
    if (depth === 0 && " -!".includes(character)) return false;
  }
  return !text.startsWith("(");
}

/** Only a bigint is declared wider than a JavaScript number, so that a reader can tell the two apart. */
function outputType({ type, range }: FlatTerm): string {
  if (type !== "number") return type === "boolean" ? "bit" : TYPE_NAMES.int;
  const width = [32, 53].find((bits) => contains(spanning(true, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1), range));
  return width === undefined ? TYPE_NAMES.float : `int[${width}]`;
}

function bitsType({ width }: Bits): string {
  return width === 1 ? "bit" : `bit[${width}]`;
}
