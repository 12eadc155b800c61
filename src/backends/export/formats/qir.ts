import { getOrCreate } from "../../../support/memoize.js";
import { within } from "../circuit/arithmetic.js";
import type { FlatBlock, FlatBranch, FlatCircuit, FlatStatement, TestedLoop } from "../circuit/circuit.js";
import type { Dialect } from "../circuit/dialect.js";
import { BIT, spanning } from "../circuit/ranges.js";
import { isLiteral, literal, type Bits, type FlatTerm } from "../circuit/terms.js";
import { isInTable, storageOf, type StorageType } from "./operator-table.js";
import { resultName } from "./qasm-text.js";
import { castOf, constantText, INSTRUCTIONS, LLVM_TYPES } from "./qir-instructions.js";
import { Scopes } from "./scopes.js";
import { namingFrom, spell } from "./spellings.js";

/** Loops are an optional feature of the profile that hardware may lack, so short ones are unrolled. */
export const QIR: Dialect = {
  name: "QIR",
  unrollUpTo: 1024,
  loops: "any",
  constantWires: true,
  supports: (operation) => isInTable(INSTRUCTIONS, operation),
};

const nameOf = namingFrom({
  ...Object.fromEntries("h x y z s t rx ry rz cx cz ccx swap".split(" ").map((name) => [name, `${name}__body`])),
  sdg: "s__adj",
  tdg: "t__adj",
  gphase: "",
});

const RECORDERS: Readonly<Record<StorageType, string>> = { bool: "bool", int: "int", float: "double" };

const ANY_INTEGER = spanning(true, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

const pointer = (index: number): string => (index === 0 ? "ptr null" : `ptr inttoptr (i64 ${index} to ptr)`);
const qubit = (wire: FlatTerm): string => pointer(wire.range.min);

export function writeQir(circuit: FlatCircuit): string {
  return new QirWriter().text(circuit);
}

class QirWriter {
  private readonly lines: string[] = [];
  private readonly declarations = new Map<string, string>();
  private readonly labels: string[] = [];
  private readonly firstResults = new Map<Bits, number>();
  private readonly scopes = new Scopes((term) => this.compute(term));
  private readonly forms = new Set<StorageType>();
  private results = 0;
  private names = 0;
  private current = "entry";
  /** The profile's flag: 1 for counted loops, and 2 for those that end on a condition. */
  private loops = 0;

  text({ qubits, body, results }: FlatCircuit): string {
    this.call("rt__initialize", ["ptr null"]);
    this.block(body);
    const values = results.map((result) => (result.kind === "bits" ? "" : this.operand(result, storageOf(result))));
    if (results.length > 1) this.record("tuple", `i64 ${results.length}`, "result");
    results.forEach((result, index) => this.output(result, values[index], resultName(index, results.length)));

    const flags = [
      'i32 1, !"qir_major_version", i32 2',
      'i32 7, !"qir_minor_version", i32 0',
      'i32 1, !"dynamic_qubit_management", i1 false',
      'i32 1, !"dynamic_result_management", i1 false',
      ...(this.forms.has("int") ? ['i32 5, !"int_computations", !{!"i64"}'] : []),
      ...(this.forms.has("float") ? ['i32 5, !"float_computations", !{!"double"}'] : []),
      ...(this.loops > 0 ? [`i32 7, !"backwards_branching", i2 ${this.loops}`] : []),
    ];
    const sizes = `"required_num_qubits"="${qubits}" "required_num_results"="${this.results}"`;
    return [
      ...this.labels.map((label, at) => `@${at} = internal constant [${label.length + 1} x i8] c"${label}\\00"`),
      "\ndefine i64 @main() #0 {\nentry:",
      ...this.lines,
      "  ret i64 0\n}\n",
      ...this.declarations.values(),
      `\nattributes #0 = { "entry_point" "qir_profiles"="adaptive_profile" "output_labeling_schema"="labeled" ${sizes} }`,
      'attributes #1 = { "irreversible" }',
      `\n!llvm.module.flags = !{${flags.map((_, at) => `!${at}`).join(", ")}}`,
      ...flags.map((flag, at) => `!${at} = !{${flag}}`),
      "",
    ].join("\n");
  }

  private output(result: FlatTerm, value: string, label: string): void {
    if (result.kind !== "bits") {
      const form = storageOf(result);
      this.forms.add(form);
      // Without `zeroext` a runtime that takes a C bool sees stray high bits.
      return this.record(RECORDERS[form], `${LLVM_TYPES[form]}${form === "bool" ? " zeroext" : ""} ${value}`, label);
    }
    if (result.width === 1) return this.record("result", this.result(result, 0), label);
    this.record("array", `i64 ${result.width}`, label);
    for (let bit = 0; bit < result.width; bit++) this.record("result", this.result(result, bit), `${label}.${bit}`);
  }

  private record(kind: string, argument: string, label: string): void {
    this.call(`rt__${kind}_record_output`, [argument, `ptr @${this.labels.push(label) - 1}`]);
  }

  private result(bits: Bits, bit: number): string {
    return pointer(bit + getOrCreate(this.firstResults, bits, () => (this.results += bits.width) - bits.width));
  }

  private declare(returns: string, name: string, operands: readonly string[], attributes = ""): string {
    const callee = `${returns} @__quantum__${name}`;
    const types = (): string => operands.map((operand) => operand.slice(0, operand.indexOf(" "))).join(", ");
    getOrCreate(this.declarations, name, () => `declare ${callee}(${types()})${attributes}`);
    return `call ${callee}(${operands.join(", ")})`;
  }

  private call(name: string, operands: readonly string[], attributes?: string): void {
    this.lines.push(`  ${this.declare("void", name, operands, attributes)}`);
  }

  private fresh(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  private value(instruction: string, form: StorageType): string {
    const name = this.fresh("%v");
    this.forms.add(form);
    this.lines.push(`  ${name} = ${instruction}`);
    return name;
  }

  private open(label: string): void {
    this.lines.push(`${(this.current = label)}:`);
  }

  private block(statements: FlatBlock): void {
    for (const statement of statements) this.statement(statement);
  }

  private statement(statement: FlatStatement): void {
    switch (statement.kind) {
      case "gate":
        for (const [name, { angles, wires }] of spell(statement, nameOf, QIR))
          this.call(`qis__${name}`, [
            ...angles.map((angle) => `double ${this.operand(angle, "float")}`),
            ...wires.map(qubit),
          ]);
        return;
      case "measure":
        return statement.wires.forEach((wire, bit) =>
          this.call("qis__mz__body", [qubit(wire), this.result(statement.bits, bit)], " #1"),
        );
      case "reset":
        return statement.wires.forEach((wire) => this.call("qis__reset__body", [qubit(wire)], " #1"));
      case "extern":
        throw new Error("QIR has no externs");
      case "barrier":
        return;
      case "if":
        return this.branch(statement);
      case "for": {
        const { index, start, step, last, carried, body } = statement;
        // The index's range holds inside the body only, so these two must not be folded by it.
        const next = within(ANY_INTEGER, "add", index, literal(step));
        const test = within(BIT, step > 0 ? "le" : "ge", index, last);
        this.loops |= index.counted ? 1 : 2;
        const counter = { variable: index, initial: start, next };
        return this.loop({ kind: "while", head: [], test, body, carried: [counter, ...carried] });
      }
      case "while":
        this.loops |= 2;
        return this.loop(statement);
    }
  }

  private branch({ test, arms, merges }: FlatBranch): void {
    const labels = [this.fresh("then"), this.fresh("else")];
    const end = this.fresh("endif");
    this.lines.push(`  br i1 ${this.operand(test, "bool")}, label %${labels[0]}, label %${labels[1]}`);
    const edges = arms.map((arm, side) =>
      this.scopes.within(() => {
        this.open(labels[side]);
        this.block(arm);
        const values = merges.map((merge) => this.operand(merge.operands[1 + side], storageOf(merge)));
        this.lines.push(`  br label %${end}`);
        return values.map((value) => `[ ${value}, %${this.current} ]`);
      }),
    );
    this.open(end);
    merges.forEach((merge, at) => {
      const form = storageOf(merge);
      this.scopes.define(merge, this.value(`phi ${LLVM_TYPES[form]} ${edges[0][at]}, ${edges[1][at]}`, form));
    });
  }

  private loop({ head, test, carried, body }: TestedLoop): void {
    const [top, iteration, end] = [this.fresh("loop"), this.fresh("pass"), this.fresh("endloop")];
    const jump = (source: "initial" | "next"): string[] => {
      const values = carried.map((each) => this.operand(each[source], storageOf(each.variable)));
      this.lines.push(`  br label %${top}`);
      return values.map((value) => `[ ${value}, %${this.current} ]`);
    };
    const entries = jump("initial");
    this.open(top);
    const firstPhi = this.lines.length;
    carried.forEach(({ variable }, at) => {
      const form = storageOf(variable);
      this.scopes.define(variable, this.value(`phi ${LLVM_TYPES[form]} ${entries[at]}`, form));
    });
    this.block(head);
    this.lines.push(`  br i1 ${this.operand(test, "bool")}, label %${iteration}, label %${end}`);
    this.scopes.within(() => {
      this.open(iteration);
      this.block(body);
      jump("next").forEach((edge, at) => (this.lines[firstPhi + at] += `, ${edge}`));
    });
    this.open(end);
  }

  private readonly operand = (term: FlatTerm, form: StorageType): string => {
    if (isLiteral(term)) return constantText(term, form);
    const [text, own] = [this.scopes.textOf(term), storageOf(term)];
    return own === form
      ? text
      : this.value(`${castOf(own, form)} ${LLVM_TYPES[own]} ${text} to ${LLVM_TYPES[form]}`, form);
  };

  private compute(term: FlatTerm): string {
    if (term.kind === "bits") return this.read(term);
    if (term.kind !== "operation") throw new Error("a loop's variable is read outside the loop");
    const text = INSTRUCTIONS[term.operator]!.write(term, this.operand);
    return text.includes(" ") ? this.value(text, storageOf(term)) : text;
  }

  private read(bits: Bits): string {
    const bitAt = (bit: number): string =>
      this.value(this.declare("i1", "rt__read_result", [this.result(bits, bit)]), "bool");
    if (bits.width === 1) return bitAt(0);
    let sum = "";
    for (let bit = 0; bit < bits.width; bit++) {
      const part = this.value(`select i1 ${bitAt(bit)}, i64 ${2 ** bit}, i64 0`, "int");
      sum = bit === 0 ? part : this.value(`or i64 ${sum}, ${part}`, "int");
    }
    return sum;
  }
}
