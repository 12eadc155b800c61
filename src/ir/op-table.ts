import { fillsSlots, leavesOfTemplate } from "../support/value-template.js";
import { GATES } from "./gates.js";
import { OPERATORS } from "./operators.js";
import type { Attributes, OpName, Region } from "./program.js";
import { isClassicalType, isQuantumType, isScalarType, sameTypes, typesOf } from "./values.js";
import type { ScalarType, Type } from "./values.js";

/** What an op may do besides producing its results. The flags combine with `|`. */
export const Effect = {
  none: 0,
  /** May stop the program, or never end. Such an op stays even if nobody reads its results. */
  fails: 1,
  /** Reads or writes the quantum state, and so threads it. */
  quantum: 2,
  /** Collapses the state, so it has no adjoint and no controlled form. */
  measures: 4,
  /** May produce different results for equal operands. */
  random: 8,
  /** Writes to the console, so it must run once, and keep its order among prints and measurements. */
  prints: 16,
} as const;

const QUANTUM = Effect.fails | Effect.quantum;
const MEASURES = QUANTUM | Effect.measures | Effect.random;

interface OpRow<Name extends OpName> {
  /** Operands, regions and results in words, for the verifier's errors. */
  readonly signature: string;
  /** How many regions it has, if any. */
  readonly regions?: number;
  /** The op's own effects, without those of its regions and its callee. */
  readonly effects: number;
  /** The result types, or false if the op is ill-typed. */
  readonly results: (types: readonly Type[], attributes: Attributes[Name], regions: readonly Region[]) => Typing;
}

type Typing = readonly Type[] | false;

function simple(signature: string, effects: number, inputs: readonly Type[], outputs: readonly Type[]): OpRow<OpName> {
  return { signature, effects, results: (types) => sameTypes(types, inputs) && outputs };
}

function onQubits(effects: number, outputs: readonly Type[] = []): OpRow<OpName> {
  const signature = `(qubit or qubits, …) → ${outputs.join() || "nothing"}`;
  return { signature, effects, results: (types) => types.every(isQuantumType) && outputs };
}

function areControls(types: readonly Type[]): boolean {
  return types.length % 2 === 0 && types.every((type, index) => (index % 2 ? isScalarType : isQuantumType)(type));
}

function fills(template: string, types: readonly Type[]): boolean {
  return types.every(isClassicalType) && fillsSlots(leavesOfTemplate(template) ?? [], types.length);
}

function takes(region: Region, parameters: readonly Type[]): boolean {
  return sameTypes(typesOf(region.parameters), parameters);
}

function maps(region: Region, parameters: readonly Type[], yields: readonly Type[]): boolean {
  return takes(region, parameters) && sameTypes(typesOf(region.yields), yields);
}

const BLOCK: OpRow<OpName> = {
  signature: "() {() → results} → results",
  regions: 1,
  effects: QUANTUM,
  results: (types, _, [body]) => types.length === 0 && takes(body, []) && typesOf(body.yields),
};

/** The facts about each op. */
export const OPS: { readonly [Name in OpName]: OpRow<Name> } = {
  math: {
    signature: "(the operator's operands) → its result",
    effects: Effect.none,
    results: (types, { operator }) => {
      const type = OPERATORS[operator].result(types);
      return type !== undefined && [type];
    },
  },
  assert: {
    signature: "(boolean, scalars for the message, …) → nothing",
    effects: Effect.fails,
    results: (types) => types[0] === "boolean" && types.every(isScalarType) && [],
  },
  host: {
    signature: "(classical values, …, one for each slot of its arguments) → one for each slot of its result",
    regions: 0,
    effects: Effect.fails,
    results: (types, attributes) =>
      fills(attributes.arguments, types) && fills(attributes.result, attributes.types) && attributes.types,
  },
  print: {
    signature: "(classical values, …, one for each slot of its format) → nothing",
    regions: 0,
    effects: Effect.fails | Effect.prints,
    results: (types, { format }) => fills(format, types) && [],
  },
  push: {
    signature: "(tape, values, …) → tape",
    effects: Effect.none,
    results: (types) => types[0] === "tape" && ["tape"],
  },
  pop: {
    signature: "(tape) → tape, values, …",
    effects: Effect.none,
    results: (types, attributes) => sameTypes(types, ["tape"]) && ["tape", ...attributes.types],
  },

  allocate: simple("(size: number) → qubits", QUANTUM, ["number"], ["qubits"]),
  free: simple("(qubits) → nothing", QUANTUM, ["qubits"], []),
  size: simple("(qubits) → number", Effect.none, ["qubits"], ["number"]),
  qubit: simple("(qubits, index: number) → qubit", Effect.fails, ["qubits", "number"], ["qubit"]),
  slice: simple(
    "(qubits, start: number, stop: number) → qubits",
    Effect.fails,
    ["qubits", "number", "number"],
    ["qubits"],
  ),
  join: onQubits(Effect.none, ["qubits"]),

  gate: {
    signature: "(angles: number, …, targets: qubit, …, pairs of a control and its state, …) → nothing",
    effects: QUANTUM,
    results: (types, { gate }) => {
      const { angles, targets } = GATES[gate];
      for (let index = 0; index < angles + targets; index++) {
        if (types[index] !== (index < angles ? "number" : "qubit")) return false;
      }
      return areControls(types.slice(angles + targets)) && [];
    },
  },
  measure: {
    signature: "(qubit or qubits, …) → a boolean for each qubit, and a number or bigint for each qubits",
    effects: MEASURES,
    results: (types, { types: outcomes }) => {
      const measured = outcomes.map((outcome): Type => (outcome === "boolean" ? "qubit" : "qubits"));
      return sameTypes(types, measured) && outcomes.every(isScalarType) && outcomes;
    },
  },
  reset: onQubits(MEASURES),
  barrier: onQubits(QUANTUM),
  check: {
    signature: "(angle, qubit or qubits, …) → nothing",
    effects: QUANTUM,
    results: (types) => types.every((type) => type === "number" || isQuantumType(type)) && [],
  },
  lock: onQubits(QUANTUM),
  unlock: onQubits(QUANTUM),

  cond: {
    signature: "(boolean) {() → results} {() → results} → results",
    regions: 2,
    effects: Effect.none,
    results: (types, _, [onTrue, onFalse]) => {
      const results = typesOf(onTrue.yields);
      return sameTypes(types, ["boolean"]) && takes(onTrue, []) && maps(onFalse, [], results) && results;
    },
  },
  for: {
    signature: "(start, stop, step: number, carried, …) {(index: number, carried) → carried} → carried",
    regions: 1,
    effects: Effect.fails,
    results: (types, _, [body]) => {
      const carried = types.slice(3);
      const counts = sameTypes(types.slice(0, 3), ["number", "number", "number"]);
      return counts && maps(body, ["number", ...carried], carried) && carried;
    },
  },
  while: {
    signature: "(carried, …) {(carried) → boolean, carried} {(carried) → carried} → carried",
    regions: 2,
    effects: Effect.fails,
    results: (types, _, [test, body]) => maps(test, types, ["boolean", ...types]) && maps(body, types, types) && types,
  },
  call: {
    signature: "(the callee's parameters, …, pairs of a control and its state, …) → the callee's yields",
    effects: Effect.none,
    results: (types, { callee: { body } }) => {
      const count = body.parameters.length;
      return takes(body, types.slice(0, count)) && areControls(types.slice(count)) && typesOf(body.yields);
    },
  },
  rus: {
    signature: "() {() → success: boolean, results} → results",
    regions: 1,
    effects: MEASURES,
    results: (types, _, [trial]) =>
      types.length === 0 && takes(trial, []) && trial.yields[0]?.type === "boolean" && typesOf(trial.yields.slice(1)),
  },
  sample: {
    signature:
      "(shots: number, optional for a mean) {() → scalars} → an array or a mean of each; with an observable, () {() → qubits} → number",
    regions: 1,
    effects: Effect.fails,
    results: (types, { statistic, observable }, [body]) =>
      observable !== undefined
        ? statistic === "mean" && types.length === 0 && maps(body, [], ["qubits"]) && ["number"]
        : (sameTypes(types, ["number"]) || (types.length === 0 && statistic === "mean")) &&
          takes(body, []) &&
          typesOf(body.yields).every(isScalarType) &&
          body.yields.map(({ type }): Type => (statistic === "mean" ? "number" : `${type as ScalarType}[]`)),
  },

  control: {
    signature: "(pairs of a control and its state, …) {() → results} → results",
    regions: 1,
    effects: QUANTUM,
    results: (types, _, [body]) => areControls(types) && takes(body, []) && typesOf(body.yields),
  },
  invert: BLOCK,
  environment: BLOCK,
  uncompute: onQubits(QUANTUM),
  conjugate: {
    signature: "() {() → computed} {(computed) → results} → results",
    regions: 2,
    effects: QUANTUM,
    results: (types, _, [compute, body]) =>
      types.length === 0 && takes(compute, []) && takes(body, typesOf(compute.yields)) && typesOf(body.yields),
  },
};
