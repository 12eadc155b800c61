import { flowsOf, isInvariant, type Flow } from "../../../ir/analysis/value-flow.js";
import type { ExecutableName, Op, OpName, OpOf, Program, Region } from "../../../ir/program.js";
import { isQuantumType, isValue, type Operand } from "../../../ir/values.js";
import { regionsRunBy, routinesOf, valuesReadBy } from "../../../ir/walk.js";
import { getOrCreate, memoize } from "../../../support/memoize.js";

// A plan is the slice of a lowered program that a count depends on, with its values numbered. It omits angles.

/** An op in a plan. Its values are indices into one array of slots, which suffices because nothing recurses. */
export interface CountStep<Subject = Op> {
  readonly op: Subject;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** Its regions, or the body of its callee. */
  readonly blocks: readonly CountBlock[];
  /** For an op with regions, every outer slot that the op or its regions depend on. */
  readonly reads: readonly number[];
  /** For a loop, whether a needed value other than the index changes between iterations. */
  readonly carries: boolean;
}

export interface CountBlock {
  readonly parameters: readonly number[];
  readonly steps: readonly CountStep[];
  readonly yields: readonly number[];
}

export interface CountPlan {
  readonly entry: CountBlock;
  /** The constants, in their slots. */
  readonly slots: readonly unknown[];
}

export type StepOf<Name extends OpName> = CountStep<OpOf<Name>>;

/** A value that is not needed is read from the first slot, which stays undefined, and written to the second. */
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
  host: [false, all],
  print: [false, none],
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

/** Extends a test to hold for an op if it holds for any op in its regions or its callee. */
export function atAnyDepth(test: (op: Op) => boolean): (op: Op) => boolean {
  const holdsIn: (region: Region) => boolean = memoize((region: Region) => region.ops.some(holds));
  const holds = (op: Op): boolean => test(op) || regionsRunBy(op).some(holdsIn);
  return holds;
}

const isAlwaysKept = atAnyDepth((op) => ROLES[op.name as ExecutableName][0]);

/** The values that the count needs. Loops and shared routines make this a fixed-point computation. */
function neededIn(program: Program, qubits: boolean): Set<Operand> {
  const needed = new Set<Operand>();
  const need = (operand: Operand): void => void (isValue(operand) && needed.add(operand));
  const sweep = ({ ops }: Region): void => {
    for (const op of ops.toReversed()) {
      if (!isKept(op, needed)) continue;
      ROLES[op.name as ExecutableName][1](op, qubits).forEach(need);
      // A statistic is not a copy of a yield, but it depends on that yield alone.
      const flows: Flow[] = op.name === "sample" ? [[op.results, op.regions[0].yields]] : flowsOf(op);
      const flow = (): void => {
        for (const [to, from] of flows) to.forEach((value, index) => needed.has(value) && need(from[index]));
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

function createPlan(program: Program, qubits: boolean): CountPlan {
  const needed = neededIn(program, qubits);
  const slots: unknown[] = [undefined, undefined];
  const numbers = new Map<Operand, number>();
  const read = (operand: Operand): number => {
    if (isValue(operand))
      return needed.has(operand) ? getOrCreate(numbers, operand, () => slots.push(undefined) - 1) : UNREAD;
    return slots.push(operand.type === "qubits" && !qubits ? 0 : operand.constant) - 1;
  };
  const write = (value: Operand): number => (needed.has(value) ? read(value) : UNUSED);

  /** The operands that this op needs. A value that is needed elsewhere may be only an angle here. */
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

  const stepOf = (op: Op): CountStep => {
    const carried = op.name === "for" ? op.regions[0].parameters.slice(1) : [];
    return {
      op,
      inputs: op.operands.map(read),
      outputs: op.results.map(write),
      blocks: regionsRunBy(op).map(blockOf),
      reads: op.regions.length === 0 ? [] : readsOf(op).map(read),
      carries:
        op.name === "while" ||
        carried.some((value, index) => (needed.has(value) || needed.has(op.results[index])) && !isInvariant(op, index)),
    };
  };
  const blockOf: (region: Region) => CountBlock = memoize((region: Region) => ({
    parameters: region.parameters.map(write),
    steps: region.ops.filter((op) => isKept(op, needed)).map(stepOf),
    yields: region.yields.map(read),
  }));
  return { entry: blockOf(program.body), slots };
}

/** The plan for counting gates and qubits, in which a register is represented by its size. */
export const planOfSizes: (program: Program) => CountPlan = memoize((program: Program) => createPlan(program, false));
/** The plan for depth, which tracks the identity of each qubit. */
export const planOfWires: (program: Program) => CountPlan = memoize((program: Program) => createPlan(program, true));
