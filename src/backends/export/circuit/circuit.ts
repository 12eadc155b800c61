import type { GateName } from "../../../ir/gates.js";
import type { Location } from "../../../support/location.js";
import { subterms } from "./terms.js";
import type { Bits, ExternResult, FlatTerm, LoopVariable, OperationTerm } from "./terms.js";

/** A *wire* is a term for a qubit's index in the single register of the export. */
export interface FlatGate {
  readonly kind: "gate";
  readonly gate: GateName;
  readonly angles: readonly FlatTerm[];
  /** The controls, and then the targets. */
  readonly wires: readonly FlatTerm[];
  /** One for each control. */
  readonly states: readonly boolean[];
}

export interface Measurement {
  readonly kind: "measure";
  readonly wires: readonly FlatTerm[];
  readonly bits: Bits;
  /** The first of the bits that it sets, if not bit 0. */
  readonly offset?: number;
}

export type FlatInstruction =
  FlatGate | Measurement | { readonly kind: "reset" | "barrier"; readonly wires: readonly FlatTerm[] };

export interface FlatBranch {
  readonly kind: "if";
  readonly test: FlatTerm;
  readonly arms: readonly [FlatBlock, FlatBlock];
  /** The selections on `test` that stand for the branch's results. Each side is computed in its own arm only. */
  readonly merges: readonly OperationTerm[];
}

export interface Carried {
  readonly variable: LoopVariable;
  readonly initial: FlatTerm;
  readonly next: FlatTerm;
}

export interface CountedLoop {
  readonly kind: "for";
  readonly index: LoopVariable;
  readonly start: FlatTerm;
  readonly step: number;
  /** The inclusive bound of the index. */
  readonly last: FlatTerm;
  readonly carried: readonly Carried[];
  readonly body: FlatBlock;
}

/** Runs `head`, leaves unless `test` holds, runs `body`, and starts again. */
export interface TestedLoop {
  readonly kind: "while";
  readonly head: FlatBlock;
  readonly test: FlatTerm;
  readonly carried: readonly Carried[];
  readonly body: FlatBlock;
}

/** Computes one result of a host function, which the consumer provides. */
export interface ExternCall {
  readonly kind: "extern";
  readonly name: string;
  /** Equal for two calls that compute the same function of their operands. Their names may be equal without that. */
  readonly key: string;
  readonly operands: readonly FlatTerm[];
  readonly result: ExternResult;
}

export type FlatStatement = (FlatInstruction | ExternCall | FlatBranch | CountedLoop | TestedLoop) & {
  readonly location?: Location;
};
export type FlatBlock = readonly FlatStatement[];

/** A program for fixed arguments, with calls inlined and qubits assigned to wires. Every format is written from it. */
export interface FlatCircuit {
  readonly qubits: number;
  readonly body: FlatBlock;
  readonly results: readonly FlatTerm[];
}

/** A gate without controls. */
export function plainGate(gate: GateName, wires: readonly FlatTerm[], ...angles: FlatTerm[]): FlatGate {
  return { kind: "gate", gate, angles, wires, states: [] };
}

/** The wires of an instruction, and then its angles. */
export function termsOf(instruction: FlatInstruction): readonly FlatTerm[] {
  return instruction.kind === "gate" ? [...instruction.wires, ...instruction.angles] : instruction.wires;
}

/** Drops the branches, the results of branches and the extern calls that nothing needs. */
export function pruned({ qubits, body, results }: FlatCircuit, unneeded: ReadonlySet<FlatStatement>): FlatCircuit {
  const live = new Set<FlatTerm>();
  const mark = (terms: readonly FlatTerm[]): void => {
    for (const term of terms) {
      if (term.kind === "operation" || term.kind === "extern")
        for (const part of subterms(term, (seen) => live.has(seen))) live.add(part);
    }
  };
  const prune = (block: FlatBlock): FlatBlock => block.toReversed().flatMap(visit).reverse();
  const visit = (statement: FlatStatement): FlatStatement | [] => {
    if ("wires" in statement) {
      mark(termsOf(statement));
      return unneeded.has(statement) ? [] : statement;
    }
    if (statement.kind === "extern") {
      if (!live.has(statement.result)) return [];
      mark(statement.operands);
      return statement;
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
    const iterations = prune(statement.body);
    if (statement.kind === "while") return { ...statement, body: iterations, head: prune(statement.head) };
    return iterations.length + statement.carried.length === 0 ? [] : { ...statement, body: iterations };
  };
  mark(results);
  return { qubits, body: prune(body), results };
}
