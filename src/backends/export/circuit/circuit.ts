import type { GateName } from "../../../ir/gates.js";
import { KetraceError } from "../../../support/errors.js";
import type { Location } from "../../../support/location.js";
import { subterms, type Bits, type Operation, type Term, type Variable } from "./terms.js";

/** A *wire* is a term that gives a qubit's index in the one register of the export. */
export interface Gate {
  readonly kind: "gate";
  readonly gate: GateName;
  readonly angles: readonly Term[];
  /** The controls, and then the targets. */
  readonly wires: readonly Term[];
  /** One for each control. */
  readonly states: readonly boolean[];
}

export interface Measurement {
  readonly kind: "measure";
  readonly wires: readonly Term[];
  readonly bits: Bits;
  /** The first of the bits that it sets, if not bit 0. */
  readonly offset?: number;
}

export type Instruction = Gate | Measurement | { readonly kind: "reset" | "barrier"; readonly wires: readonly Term[] };

export interface Branch {
  readonly kind: "if";
  readonly test: Term;
  readonly arms: readonly [Block, Block];
  /** The selections on `test` that stand for the branch's results. Each side is computed in its own arm only. */
  readonly merges: readonly Operation[];
}

export interface Carried {
  readonly variable: Variable;
  readonly initial: Term;
  readonly next: Term;
}

export interface CountedLoop {
  readonly kind: "for";
  readonly index: Variable;
  readonly start: Term;
  readonly step: number;
  /** The index does not pass this. */
  readonly last: Term;
  readonly carried: readonly Carried[];
  readonly body: Block;
}

/** Runs `head`, leaves unless `test` holds, runs `body`, and starts again. */
export interface TestedLoop {
  readonly kind: "while";
  readonly head: Block;
  readonly test: Term;
  readonly carried: readonly Carried[];
  readonly body: Block;
}

export type Statement = (Instruction | Branch | CountedLoop | TestedLoop) & { readonly location?: Location };
export type Block = readonly Statement[];

/** A program for fixed arguments, with no calls and every qubit placed. The formats are written from it. */
export interface Circuit {
  readonly qubits: number;
  readonly body: Block;
  readonly results: readonly Term[];
}

/** What a format can say. */
export interface Dialect {
  readonly name: string;
  /** A loop of up to this many passes is written out. */
  readonly unrollUpTo: number;
  /** `retry` is a `while` loop that carries nothing from one pass to the next. */
  readonly loops: "any" | "retry" | "none";
  readonly computesWires: boolean;
  /** Whether the format computes this operation as JavaScript does, given its operands. */
  readonly says: (operation: Operation) => boolean;
}

/** A gate without controls. */
export function plainGate(gate: GateName, wires: readonly Term[], ...angles: Term[]): Gate {
  return { kind: "gate", gate, angles, wires, states: [] };
}

/** The wires of an instruction, and then its angles. */
export function termsOf(instruction: Instruction): readonly Term[] {
  return instruction.kind === "gate" ? [...instruction.wires, ...instruction.angles] : instruction.wires;
}

export function notExportable({ name }: Dialect, what: string, help: string, location?: Location): KetraceError {
  return new KetraceError("not-exportable", `${name} cannot say ${what}`, { help, location });
}

export const MAX_STATEMENTS = 2 ** 21;

export function exportTooLarge(limit: string): KetraceError {
  return new KetraceError("export-too-large", `writing this program out takes more than ${limit}`, {
    help: "use smaller arguments, or toQasm3, which keeps loops",
  });
}

/** Drops the branches, and the results of branches, that nothing needs. */
export function pruned({ qubits, body, results }: Circuit, unneeded: ReadonlySet<Statement>): Circuit {
  const live = new Set<Term>();
  const mark = (terms: readonly Term[]): void => {
    for (const term of terms) {
      if (term.kind === "operation") for (const part of subterms(term, (seen) => live.has(seen))) live.add(part);
    }
  };
  const prune = (block: Block): Block => block.toReversed().flatMap(visit).reverse();
  const visit = (statement: Statement): Statement | [] => {
    if ("wires" in statement) {
      mark(termsOf(statement));
      return unneeded.has(statement) ? [] : statement;
    }
    if (statement.kind === "if") {
      const merges = statement.merges.filter((merge) => live.has(merge));
      const arms = [prune(statement.arms[0]), prune(statement.arms[1])] as const;
      if (merges.length + arms[0].length + arms[1].length === 0) return [];
      mark([statement.test]);
      return { ...statement, merges, arms };
    }
    mark(statement.carried.flatMap(({ initial, next }) => [initial, next]));
    mark(statement.kind === "for" ? [statement.start, statement.last] : [statement.test]);
    const passes = prune(statement.body);
    if (statement.kind === "while") return { ...statement, body: passes, head: prune(statement.head) };
    return passes.length + statement.carried.length === 0 ? [] : { ...statement, body: passes };
  };
  mark(results);
  return { qubits, body: prune(body), results };
}
