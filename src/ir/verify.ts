import { KetraceError } from "../support/errors.js";
import type { Location } from "../support/location.js";
import { attributesAreValid } from "./attributes.js";
import { invalidIr, resultTypes } from "./builder.js";
import { effectsOfRegion, isQuantum, requireUnitary } from "./effects.js";
import { Effect } from "./op-table.js";
import { callParts } from "./operands.js";
import type { Op, Program, Region, Routine } from "./program.js";
import { elementType, isArrayType, isClassicalType, isConstant, isQuantumType, sameTypes, typesOf } from "./values.js";
import type { Constant, Operand, Type, Value } from "./values.js";
import { capturesOf, forEachOp, regionsOf, routinesOf, valuesReadBy } from "./walk.js";

const SSA_HELP = "define each value once, before its uses, and use it only in that region and those nested in it";
const STATE_HELP =
  "each op that acts on qubits takes the state that the previous one produced, and no other op takes one";

/** Throws a `KetraceError` unless the program is well formed. */
export function verify(program: Program): void {
  for (const routine of routinesOf(program)) {
    for (const region of regionsOf(routine)) new RegionVerifier().verifyRegion(region, undefined);
    verifyDeclarations(routine);
  }
}

class RegionVerifier {
  private readonly defined = new Set<Value>();
  private readonly visible = new Set<Value>();

  verifyRegion(region: Region, location: Location | undefined): void {
    this.define(region.parameters, location);
    for (const op of region.ops) this.verifyOp(op);
    this.read(region.yields, location);
    verifyStateChain(region, location);
    for (const value of region.parameters) this.visible.delete(value);
    for (const op of region.ops) for (const value of op.results) this.visible.delete(value);
  }

  private verifyOp(op: Op): void {
    if (!attributesAreValid(op)) {
      throw invalidIr(`${op.name} is not an op, or has the wrong attributes`, op.location, "docs/ir.md lists the ops");
    }
    this.read(op.operands, op.location);
    for (const region of op.regions) this.verifyRegion(region, op.location);
    const expected = resultTypes(op);
    if (!sameTypes(typesOf(op.results), expected)) {
      const summary = `${op.name} returns (${expected.join(", ")}), not (${typesOf(op.results).join(", ")})`;
      throw invalidIr(summary, op.location, "give the op those results");
    }
    verifyContents(op);
    this.define(op.results, op.location);
  }

  private define(values: readonly Value[], location: Location | undefined): void {
    for (const value of values) {
      if (value.type === "state") throw invalidIr("a state is used as data", location, STATE_HELP);
      if (this.defined.has(value)) throw invalidIr("a value is defined twice", location, SSA_HELP);
      this.defined.add(value);
      this.visible.add(value);
    }
  }

  private read(operands: readonly Operand[], location: Location | undefined): void {
    for (const operand of operands) {
      if (isConstant(operand) ? constantFitsType(operand) : this.visible.has(operand)) continue;
      throw isConstant(operand)
        ? invalidIr(`a constant is not of its type, ${operand.type}`, location, "correct the type or the constant")
        : invalidIr(`a ${operand.type} is used where it is not defined`, location, SSA_HELP);
    }
  }
}

function constantFitsType({ type, constant }: Constant): boolean {
  if (type === "tape") return constant === null;
  if (type === "qubits") return Array.isArray(constant) && constant.length === 0;
  if (!isArrayType(type)) return typeof constant === type;
  return Array.isArray(constant) && constant.every((element) => typeof element === elementType(type));
}

function verifyStateChain(region: Region, location: Location | undefined): void {
  let current = region.state?.before;
  const seen = new Set([current]);
  for (const op of region.ops) {
    if (op.state === undefined && !isQuantum(op)) continue;
    if (op.state === undefined || !isQuantum(op) || op.state.before !== current || seen.has(op.state.after)) {
      throw invalidIr(`the quantum state is not linear at this ${op.name}`, op.location, STATE_HELP);
    }
    current = op.state.after;
    seen.add(current);
  }
  if (current !== region.state?.after) throw invalidIr("a region does not yield its last state", location, STATE_HELP);
}

function verifyContents(op: Op): void {
  const { name, location } = op;
  if (name === "rus" || name === "sample") requireIsolated(op);
  if (name === "control" || name === "invert" || name === "conjugate") {
    for (const inner of op.regions[0].ops) requireUnitary(inner, { environment: name, location });
  }
  if (name === "call" && op.attributes.inverse) requireUnitary(op, { environment: "invert", location });
  if (name === "call" && callParts(op).controls.length > 0) requireUnitary(op, { environment: "control", location });
}

/** Trials and samples are independent only if they start from fresh qubits. */
function requireIsolated(op: Op): void {
  const outer = capturesOf(op.regions[0]).find(({ type }) => !isClassicalType(type));
  if (outer === undefined) return;
  let use: Op | undefined;
  forEachOp(op.regions[0], (inner) => (use ??= valuesReadBy(inner).includes(outer) ? inner : undefined));
  throw outerQubit(op.name === "rus" ? "a RUS trial" : "a sampled function", use?.location, op.location);
}

export function outerQubit(subject: string, use: Location | undefined, region: Location | undefined): KetraceError {
  return new KetraceError("outer-qubit", `${subject} touches a qubit from outside`, {
    location: use,
    notes: region && [{ text: "it is run from scratch each time here", location: region }],
    help: "create the qubits inside it; to retry on qubits that already exist, use a while loop",
  });
}

/** The parameter and yield types that both regions of a routine's meaning have. */
export function meaningSignature(types: readonly Type[]): { parameters: Type[]; yields: Type[] } {
  const basis = (type: Type): Type[] => (type === "qubit" ? ["boolean"] : ["bigint", "number"]);
  return {
    parameters: types.flatMap((type) => (isQuantumType(type) ? basis(type) : [type])),
    yields: ["boolean", "number", ...types.filter(isQuantumType).map((type) => basis(type)[0])],
  };
}

function verifyDeclarations({ name, body, meaning, facts, inverse, controlled }: Routine): void {
  const parameters = typesOf(body.parameters);
  const yields = typesOf(body.yields);
  const expect = (part: string, region: Region, inputs: readonly Type[], outputs: readonly Type[]): void => {
    if (sameTypes(typesOf(region.parameters), inputs) && sameTypes(typesOf(region.yields), outputs)) return;
    const help = `it must take (${inputs.join(", ")}) and yield (${outputs.join(", ")})`;
    throw invalidIr(`the ${part} of ${name} has the wrong signature`, undefined, help);
  };
  if (facts?.permeable.some((position) => !isQuantumType(parameters[position]))) {
    const summary = `${name} is declared permeable on a parameter that is not quantum`;
    throw invalidIr(summary, undefined, "list positions of quantum parameters");
  }
  if (inverse) expect("inverse", inverse.body, parameters, yields);
  if (controlled) expect("controlled form", controlled.body, [...parameters, "qubit"], yields);
  if (meaning === undefined) return;
  expect("body", body, parameters, []);
  const signature = meaningSignature(parameters);
  for (const region of [meaning.forward, meaning.backward]) {
    expect("meaning", region, signature.parameters, signature.yields);
    if (effectsOfRegion(region) & (Effect.quantum | Effect.random)) {
      throw invalidIr(`the meaning of ${name} is not classical`, undefined, "compute it from its parameters alone");
    }
  }
}
