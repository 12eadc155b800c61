import { isInvariant } from "../../../ir/analysis/known-values.js";
import type { ExecutableName, Op, OpName, OpOf, Program, Region } from "../../../ir/program.js";
import { isQuantumType, isValue, type Operand } from "../../../ir/values.js";
import { routinesOf, valuesReadBy } from "../../../ir/walk.js";
import { getOrCreate, memoize } from "../../../support/memoize.js";

// The part of a lowered program that a count depends on, with its values numbered. Angles are not in it, for instance.

/** An op that is kept. Its values are indices into one array of slots; no routine calls itself, so one is enough. */
export interface Step<Subject = Op> {
  readonly op: Subject;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** Its regions, or the body of its callee. */
  readonly blocks: readonly Block[];
  /** For an op with regions, every slot from outside that it or they depend on. */
  readonly reads: readonly number[];
  /** For a loop: whether a value that matters changes from pass to pass, the index aside. */
  readonly carries: boolean;
}

export interface Block {
  readonly parameters: readonly number[];
  readonly steps: readonly Step[];
  readonly yields: readonly number[];
}

export interface Plan {
  readonly entry: Block;
  /** The constants, in their slots. */
  readonly slots: readonly unknown[];
}

export type StepOf<Name extends OpName> = Step<OpOf<Name>>;

/** A value that does not matter is read from the first slot, which stays undefined, and written to the second. */
const UNREAD = 0;
export const UNUSED = 1;

/** `qubits` says whether it matters which qubits an op acts on, or only how many. */
type Need = (op: Op, qubits: boolean) => readonly Operand[];

const all: Need = ({ operands }) => operands;
const wires: Need = ({ operands }, qubits) =>
  operands.filter(({ type }) => (qubits ? isQuantumType(type) : type === "qubits"));
const none: Need = () => [];

/** Whether an op is kept even if nobody reads its results, and the operands that it always needs. */
const ROLES: { readonly [Name in ExecutableName]: readonly [kept: boolean, needs: Need] } = {
  math: [false, all],
  assert: [true, all],
  push: [false, all],
  pop: [false, all],
  allocate: [true, all],
  free: [true, all],
  size: [false, all],
  qubit: [true, all],
  slice: [false, all],
  join: [false, wires],
  gate: [true, wires],
  measure: [true, wires],
  reset: [true, wires],
  barrier: [true, wires],
  check: [false, none],
  lock: [false, none],
  unlock: [false, none],
  cond: [false, all],
  for: [false, ({ operands }) => operands.slice(0, 3)],
  while: [true, ({ regions }) => regions[0].yields.slice(0, 1)],
  call: [false, none],
  rus: [true, ({ regions }) => regions[0].yields.filter(({ type }, index) => index === 0 || isQuantumType(type))],
  sample: [true, all],
};

export const regionsIn = (op: Op): readonly Region[] => (op.name === "call" ? [op.attributes.callee.body] : op.regions);
const holdsKept: (region: Region) => boolean = memoize((region: Region) => region.ops.some(isAlwaysKept));

function isAlwaysKept(op: Op): boolean {
  return ROLES[op.name as ExecutableName][0] || regionsIn(op).some(holdsKept);
}

/** Pairs of lists: each value of the first comes from the value of the second in the same place. */
function flowsOf(op: Op): (readonly [readonly Operand[], readonly Operand[]])[] {
  const { operands, results } = op;
  const [first, second] = regionsIn(op);
  switch (op.name) {
    case "cond":
      return [first, second].map(({ yields }) => [results, yields]);
    case "for":
      return [results, first.parameters.slice(1)].flatMap((to) => [
        [to, first.yields] as const,
        [to, operands.slice(3)] as const,
      ]);
    case "while":
      return [
        [results, first.yields.slice(1)],
        [second.parameters, first.yields.slice(1)],
        [first.parameters, second.yields],
        [first.parameters, operands],
      ];
    case "call":
      return [
        [results, first.yields],
        [first.parameters, operands],
      ];
    default:
      return first === undefined ? [] : [[results, first.yields.slice(op.name === "rus" ? 1 : 0)]];
  }
}

/** The values that matter. A loop hands values backwards and a routine has many callers, hence the fixed point. */
function neededIn(program: Program, qubits: boolean): Set<Operand> {
  const needed = new Set<Operand>();
  const need = (operand: Operand): void => void (isValue(operand) && needed.add(operand));
  const sweep = ({ ops }: Region): void => {
    for (const op of ops.toReversed()) {
      if (!isKept(op, needed)) continue;
      ROLES[op.name as ExecutableName][1](op, qubits).forEach(need);
      const flow = (): void => {
        for (const [to, from] of flowsOf(op)) to.forEach((value, index) => needed.has(value) && need(from[index]));
      };
      flow();
      op.regions.toReversed().forEach(sweep);
      flow();
    }
  };
  const routines = routinesOf(program);
  for (let size = -1; size < needed.size; routines.reverse()) {
    size = needed.size;
    for (const { body } of routines) sweep(body);
  }
  return needed;
}

function isKept(op: Op, needed: ReadonlySet<Operand>): boolean {
  return isAlwaysKept(op) || op.results.some((result) => needed.has(result));
}

function createPlan(program: Program, qubits: boolean): Plan {
  const needed = neededIn(program, qubits);
  const slots: unknown[] = [undefined, undefined];
  const numbers = new Map<Operand, number>();
  const read = (operand: Operand): number => {
    if (isValue(operand))
      return needed.has(operand) ? getOrCreate(numbers, operand, () => slots.push(undefined) - 1) : UNREAD;
    return slots.push(operand.type === "qubits" && !qubits ? 0 : operand.constant) - 1;
  };
  const write = (value: Operand): number => (needed.has(value) ? read(value) : UNUSED);

  /** A value that matters elsewhere may be no more than an angle here. */
  const usesOf = (op: Op): readonly Operand[] => {
    if (op.name === "call") return op.operands.filter((_, at) => needed.has(op.attributes.callee.body.parameters[at]));
    if (op.regions.length === 0) return ROLES[op.name as ExecutableName][1](op, qubits);
    const inside = ({ ops, yields }: Region): Operand[] => [
      ...ops.filter((inner) => isKept(inner, needed)).flatMap(usesOf),
      ...yields,
    ];
    return [...op.operands, ...op.regions.flatMap(inside)];
  };
  const readsOf = (op: Op): Operand[] => {
    const used = new Set(usesOf(op));
    return valuesReadBy(op).filter((value) => used.has(value));
  };

  const stepOf = (op: Op): Step => {
    const carried = op.name === "for" ? op.regions[0].parameters.slice(1) : [];
    return {
      op,
      inputs: op.operands.map(read),
      outputs: op.results.map(write),
      blocks: regionsIn(op).map(blockOf),
      reads: op.regions.length === 0 ? [] : readsOf(op).map(read),
      carries:
        op.name === "while" ||
        carried.some((value, index) => (needed.has(value) || needed.has(op.results[index])) && !isInvariant(op, index)),
    };
  };
  const blockOf: (region: Region) => Block = memoize((region: Region) => ({
    parameters: region.parameters.map(write),
    steps: region.ops.filter((op) => isKept(op, needed)).map(stepOf),
    yields: region.yields.map(read),
  }));
  return { entry: blockOf(program.body), slots };
}

/** For counts, where `qubits` are their number. */
export const planOfSizes: (program: Program) => Plan = memoize((program: Program) => createPlan(program, false));
/** For depth, where it matters which qubit is which. */
export const planOfWires: (program: Program) => Plan = memoize((program: Program) => createPlan(program, true));
