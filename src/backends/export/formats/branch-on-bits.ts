import { GATES } from "../../../ir/gates.js";
import { operate, substitute } from "../circuit/arithmetic.js";
import { plainGate, termsOf } from "../circuit/circuit.js";
import type { FlatBlock, FlatBranch, FlatCircuit, FlatGate, FlatStatement, TestedLoop } from "../circuit/circuit.js";
import { exportTooLarge, MAX_STATEMENTS, notExportable, type Dialect } from "../circuit/dialect.js";
import { createBits, isLiteral, isOperation, literal, literalOf, plainTest, subterms } from "../circuit/terms.js";
import type { Bits, FlatTerm, Literal } from "../circuit/terms.js";
import { hasRepeats } from "../circuit/wires.js";
import { linearFormOf } from "./linear-results.js";
import { packResults } from "./pack-results.js";

/** The most outcomes that one statement is written out for. */
const MAX_CASES = 2 ** 12;

/**
 * Removes classical arithmetic, for formats that have none. What depends on measurements is written out for each of
 * their outcomes, so every angle and wire is a literal, and every test is a bit or a register's equality to a literal.
 */
export function branchOnBits(circuit: FlatCircuit, dialect: Dialect): FlatCircuit {
  const splitter = new CaseSplitter(circuit.qubits, dialect);
  const body = splitter.block(circuit.body, new Map());
  return packResults({ ...circuit, body, qubits: circuit.qubits + Number(splitter.usesScratch) });
}

type KnownOutcomes = ReadonlyMap<FlatTerm, Literal>;

function branchOn(test: FlatTerm, onTrue: FlatBlock, onFalse: FlatBlock = []): FlatBranch[] {
  return onTrue.length + onFalse.length === 0 ? [] : [{ kind: "if", test, arms: [onTrue, onFalse], merges: [] }];
}

/** Returns the opposite of a negation or an inequality, and any other test unchanged. */
function withoutNegation(test: FlatTerm): FlatTerm {
  if (isOperation(test, "ne")) return operate("eq", ...test.operands);
  return isOperation(test, "not") ? test.operands[0] : test;
}

class CaseSplitter {
  usesScratch = false;
  private written = 0;

  constructor(
    private readonly qubits: number,
    private readonly dialect: Dialect,
  ) {}

  block(statements: FlatBlock, outcomes: KnownOutcomes): FlatStatement[] {
    return statements.flatMap((statement) => this.statement(statement, outcomes, { left: MAX_CASES }));
  }

  private statement(statement: FlatStatement, outcomes: KnownOutcomes, budget: { left: number }): FlatStatement[] {
    if (++this.written > MAX_STATEMENTS) throw exportTooLarge(`${MAX_STATEMENTS} statements`);
    if (statement.kind === "while") return [this.loop(statement, outcomes)];
    if (statement.kind === "for" || statement.kind === "extern")
      throw new Error("a dialect without arithmetic has no counted loop and no extern");
    const terms = (statement.kind === "if" ? [statement.test] : termsOf(statement)).map((term) =>
      substitute(term, outcomes),
    );
    // The program fails on these outcomes, or cannot reach them.
    if (!terms.every((term) => term !== undefined)) return [];
    const direct = this.direct(statement, terms, outcomes);
    if (direct !== undefined) return direct;

    const inputs = terms.flatMap((term) => subterms(term)).filter(({ kind }) => kind === "bits" || kind === "variable");
    if (inputs.some(({ kind }) => kind === "variable")) {
      const help = "bound the number of iterations, or export without unrolling";
      throw notExportable(this.dialect, "a value that a loop of unbounded length carries", help, statement.location);
    }
    // The earliest goes first, since it decides whether the later ones were measured at all.
    const bits = (inputs as Bits[]).reduce((earliest, next) => (next.serial < earliest.serial ? next : earliest));
    if ((budget.left -= 2 ** bits.width - 1) < 0) {
      const what = `a step that depends on more than ${MAX_CASES} measured outcomes`;
      throw notExportable(this.dialect, what, "use toQasm3 or toQir, which compute with outcomes", statement.location);
    }
    const caseOf = (value: number): FlatStatement[] =>
      this.statement(statement, new Map(outcomes).set(bits, literalOf(bits.type, value)), budget);
    if (bits.width === 1) return branchOn(bits, caseOf(1), caseOf(0));
    return Array.from({ length: 2 ** bits.width }, (_, value) =>
      branchOn(operate("eq", bits, literalOf(bits.type, value)), caseOf(value)),
    ).flat();
  }

  /** Rewrites the statement with these terms, or returns undefined if it must be split by outcome. */
  private direct(
    statement: Exclude<FlatStatement, { kind: "for" | "while" | "extern" }>,
    terms: FlatTerm[],
    outcomes: KnownOutcomes,
  ): FlatStatement[] | undefined {
    if (statement.kind === "if") return this.plainBranch(statement, terms[0], outcomes);
    const wires = terms.slice(0, statement.wires.length);
    if (!wires.every(isLiteral)) return undefined;
    const size = this.qubits + Number(this.usesScratch);
    // The program fails on outcomes that pick no qubit, a qubit twice or no angle, so nothing is written for them.
    if (wires.some(({ range }) => !range.integer || range.min < 0 || range.min >= size)) return [];
    if (statement.kind !== "gate") return [{ ...statement, wires }];
    const angles = terms.slice(wires.length);
    if (hasRepeats(wires) || angles.some((angle) => isLiteral(angle) && angle.range.max === Infinity)) return [];
    const gate = { ...statement, wires, angles };
    return angles.every(isLiteral) ? [gate] : rotationByBits(gate);
  }

  private plainBranch({ arms }: FlatBranch, test: FlatTerm, outcomes: KnownOutcomes): FlatStatement[] | undefined {
    if (isLiteral(test)) return this.block(arms[test.value ? 0 : 1], outcomes);
    const equality = withoutNegation(test);
    const plain = plainTest(equality);
    if (plain === undefined) return undefined;
    const [equal, unequal] = equality === test ? arms : arms.toReversed();
    const { bits, value } = plain;
    const knowing = (known: bigint): KnownOutcomes =>
      new Map(outcomes).set(bits, bits.type === "bigint" ? literal(known) : literalOf(bits.type, Number(known)));
    const rest = bits.width === 1 ? knowing(1n - value) : outcomes;
    return branchOn(equality, this.block(equal, knowing(value)), this.block(unequal, rest));
  }

  /** A test that is not plain is computed onto a scratch qubit, which is then measured. */
  private loop(statement: TestedLoop, outcomes: KnownOutcomes): TestedLoop {
    const [head, body] = [this.block(statement.head, outcomes), this.block(statement.body, outcomes)];
    const { test } = statement;
    if (plainTest(test)) return { kind: "while", head, test, body, carried: [] };
    this.usesScratch = true;
    const wires = [literal(this.qubits)];
    const flag = createBits("boolean", 1);
    const raise = branchOn(test, [plainGate("x", wires)]);
    head.push({ kind: "reset", wires }, ...this.block(raise, outcomes), { kind: "measure", wires, bits: flag });
    return { kind: "while", head, test: flag, body, carried: [] };
  }
}

/** Rotations about one axis add, so an angle that is linear in n bits takes n branches instead of 2^n. */
function rotationByBits(gate: FlatGate): FlatStatement[] | undefined {
  const form = GATES[gate.gate].generator === undefined ? undefined : linearFormOf(gate.angles[0]);
  if (form === undefined || [...form.coefficients.keys()].some(({ type }) => type !== "boolean")) return undefined;
  const turn = (angle: number): FlatGate[] => (angle === 0 ? [] : [{ ...gate, angles: [literal(angle)] }]);
  return [...turn(form.constant), ...[...form.coefficients].flatMap(([bit, angle]) => branchOn(bit, turn(angle)))];
}
