import type { Location } from "../support/location.js";
import type { GateName } from "./gates.js";
import type { OperatorName } from "./operators.js";
import type { Datum, Operand, Type, Value } from "./values.js";

type None = Readonly<Record<never, never>>;

/** Every op, with its attributes. `op-table.ts` has the operands, results and regions of each. */
export interface Attributes {
  math: { readonly operator: OperatorName };
  /** `{0}`, `{1}`, … in the message stand for the operands after the condition. */
  assert: { readonly code: string; readonly message: string; readonly help: string };
  /**
   * `arguments` and `result` are JSON in which the number `i` stands for operand or result `i`, as in
   * `[[0, 1], "mode"]` for a function that takes an array of two operands and a fixed string.
   */
  host: {
    readonly callee: HostFunction;
    readonly arguments: string;
    readonly result: string;
    readonly types: readonly Type[];
  };
  /** `format` lists the arguments of `console.log`, in the form that `host` uses. */
  print: {
    readonly format: string;
    /** Builds the arguments in place of `format`, if JSON cannot hold them. The IR's text leaves it out. */
    readonly rebuild?: (operands: readonly Datum[]) => unknown[];
  };
  push: None;
  pop: { readonly types: readonly Type[] };

  allocate: { readonly name: string };
  free: None;
  size: None;
  qubit: None;
  slice: None;
  join: None;

  gate: { readonly gate: GateName };
  measure: { readonly types: readonly Type[] };
  reset: None;
  barrier: None;
  check: None;
  lock: None;
  unlock: None;

  cond: None;
  for: None;
  while: None;
  call: { readonly callee: Routine; readonly inverse?: boolean };
  rus: { readonly maxTrials?: number };
  /** With an `observable`, as `printObservable` writes it, the body yields qubits and the mean is exact. */
  sample: { readonly statistic: "outcomes" | "mean"; readonly observable?: string };

  control: None;
  invert: None;
  conjugate: None;
  environment: None;
  /** With `locals`, it uncomputes all that its region has allocated, and its operands are the qubits to keep. */
  uncompute: { readonly locals?: boolean; readonly recompute?: boolean };
}

/** A pure JavaScript function that a program calls while it runs. Compare these by identity, as names may repeat. */
export interface HostFunction {
  readonly name: string;
  /** Absent if the program was parsed and nothing was bound to the name. */
  readonly implementation?: (...args: never[]) => unknown;
}

/** The kinds of op. */
export type OpName = keyof Attributes;

// Code that treats a group of ops alike names the group, as in `op.name satisfies ClassicalOpName`. A new op is then a
// compile error there until it has a rule or joins a group.

/** The ops that only compute, test or print values, and never touch the quantum state. */
export type ClassicalOpName =
  "math" | "assert" | "host" | "print" | "push" | "pop" | "size" | "qubit" | "slice" | "join";

/** The ops that constrain how qubits are used, and leave their state as it is. */
export type MarkerName = "barrier" | "check" | "lock" | "unlock";

/** The environments that transform their gates. */
export type EnvironmentName = "control" | "invert" | "conjugate";

/** The ops that the lowering passes remove, so that no executor sees one. */
export type LoweredName = EnvironmentName | "environment" | "uncompute";
export type ExecutableName = Exclude<OpName, LoweredName>;

/** The quantum state before and after an op or a region. Each state is used exactly once. */
export interface StateEdge {
  readonly before: Value;
  readonly after: Value;
}

/** An op of one kind. */
export interface OpOf<Name extends OpName> {
  readonly name: Name;
  readonly operands: readonly Operand[];
  readonly results: readonly Value[];
  readonly attributes: Attributes[Name];
  readonly regions: readonly Region[];
  /** Present exactly when the op acts on qubits. `createRegion` threads it. */
  readonly state: StateEdge | undefined;
  readonly location: Location | undefined;
}

/** Any op. Testing its `name` narrows its attributes. */
export type Op = { [Name in OpName]: OpOf<Name> }[OpName];

/** A single block. It may read the values of the regions around it. */
export interface Region {
  readonly parameters: readonly Value[];
  readonly ops: readonly Op[];
  readonly yields: readonly Operand[];
  readonly state: StateEdge | undefined;
}

/**
 * What a routine without results does to basis states, as two classical regions that undo each other.
 *
 * Each takes the routine's parameters in order: a classical one as it is, a `qubit` as a boolean, and `qubits` as a
 * bigint and a size. Each yields whether the input is in the domain, a phase in radians, and then the new boolean or
 * bigint of every quantum parameter. Outside the domain the other yields mean nothing and the gates run.
 */
export interface Meaning {
  readonly forward: Region;
  readonly backward: Region;
}

/** What uncomputation may assume about a routine, beyond what it can infer. It then undoes a call as one step. */
export interface Facts {
  /** The positions of the parameters on whose qubits the routine commutes with Z. */
  readonly permeable: readonly number[];
  /** Whether it maps basis states to basis states, up to phases. */
  readonly qfree: boolean;
}

/** A closed region with a name. Calls share it by reference, so the call graph cannot have a cycle. */
export interface Routine {
  readonly name: string;
  readonly body: Region;
  readonly meaning?: Meaning;
  readonly facts?: Facts;
  /** A hand-written adjoint, with the same signature. */
  readonly inverse?: Routine;
  /** A hand-written controlled form, which takes its control `qubit` after the other parameters. */
  readonly controlled?: Routine;
}

/** A whole program is its entry routine. */
export type Program = Routine;

/** A boolean state holds for every qubit of the control; an integer has one bit for each. */
export interface Control {
  readonly qubits: Operand;
  readonly state: Operand;
}
