import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import { isQuantumType, literalNumber, type Operand, type Value } from "../../ir/values.js";
import { getOrCreate } from "../../support/memoize.js";
import type { PassContext } from "../core/pass.js";

type DefinitionOf = PassContext["definitionOf"];

/** A fixed index into an allocation. Two such qubits are the same exactly when their keys are. */
export interface Place {
  readonly register: Value;
  readonly key: string;
  readonly inRange: boolean;
}

/** Any other qubit may be the same as any qubit at all: even one array can hold a qubit twice. */
export function fixedPlace(qubit: Operand, definitionOf: DefinitionOf): Place | undefined {
  const access = definitionOf(qubit);
  if (access?.name !== "qubit") return undefined;
  const allocation = definitionOf(access.operands[0]);
  const index = literalNumber(access.operands[1]) ?? -1;
  if (allocation?.name !== "allocate" || !Number.isInteger(index) || index < 0) return undefined;
  const [register] = allocation.results;
  return { register, key: `${register.id}.${index}`, inRange: index < (literalNumber(allocation.operands[0]) ?? 0) };
}

export function qubitOperands(op: Op): Operand[] {
  return op.operands.filter(({ type }) => isQuantumType(type));
}

/** A region being rebuilt, which knows the last op on each qubit, so that a gate can find its neighbour. */
export class Wires {
  private readonly ops: (Op | undefined)[] = [];
  private readonly isRemoved: boolean[] = [];
  /** Indices into `ops`, oldest first: of every quantum op, of those that may touch any qubit, and for each place. */
  private readonly all: number[] = [];
  private readonly anywhere: number[] = [];
  private readonly byPlace = new Map<string, number[]>();
  /** The stack in `byPlace` of each qubit seen so far, if it has a fixed place. */
  private readonly byQubit = new Map<Operand, number[] | undefined>();

  constructor(private readonly definitionOf: DefinitionOf) {}

  push(op: Op): void {
    const index = this.ops.push(op) - 1;
    this.isRemoved.push(false);
    if (!isQuantum(op) || op.name === "allocate" || op.name === "check") return;
    const stacks = this.stacksOf(op);
    if (op.name === "gate" && stacks?.length === 0) return;
    this.all.push(index);
    for (const stack of stacks ?? [this.anywhere]) stack.push(index);
  }

  /** The last op that may share a qubit with this one. */
  previous(op: Op): { readonly op: Op; readonly index: number } | undefined {
    const stacks = this.stacksOf(op);
    let index = this.topOf(stacks === undefined ? this.all : this.anywhere);
    for (const stack of stacks ?? []) index = Math.max(index, this.topOf(stack));
    return index < 0 ? undefined : { op: this.ops[index]!, index };
  }

  /** Takes an op off its wires. What replaces it must not act on them. */
  remove(index: number, replacement?: Op): void {
    this.isRemoved[index] = true;
    this.ops[index] = replacement;
  }

  finish(): Op[] {
    return this.ops.filter((op) => op !== undefined);
  }

  private topOf(stack: number[]): number {
    while (stack.length > 0 && this.isRemoved[stack.at(-1)!]) stack.pop();
    return stack.at(-1) ?? -1;
  }

  /** Undefined if the op may touch any qubit. */
  private stacksOf(op: Op): number[][] | undefined {
    if (op.name !== "gate" && op.name !== "measure" && op.name !== "reset") return undefined;
    const stacks: number[][] = [];
    for (const operand of op.operands) {
      if (!isQuantumType(operand.type)) continue;
      const stack = this.byQubit.get(operand) ?? this.findStack(operand);
      if (stack === undefined) return undefined;
      stacks.push(stack);
    }
    return stacks;
  }

  private findStack(qubit: Operand): number[] | undefined {
    return getOrCreate(this.byQubit, qubit, () => {
      const place = fixedPlace(qubit, this.definitionOf);
      return place && getOrCreate(this.byPlace, place.key, () => []);
    });
  }
}
