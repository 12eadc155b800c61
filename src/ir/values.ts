export type ScalarType = "number" | "boolean" | "bigint";
export type ArrayType = `${ScalarType}[]`;
export type ClassicalType = ScalarType | ArrayType;

/**
 * `qubit` and `qubits` are references. `state` is the linear token that orders quantum effects.
 * A `tape` is an immutable stack, on which an inverted loop keeps the values of its forward run.
 */
export type Type = ClassicalType | "qubit" | "qubits" | "tape" | "state";

/** A classical value that is not an array. */
export type Scalar = number | boolean | bigint;
/** The stack on which an inverted loop keeps the values of its iterations. */
export type Tape = { readonly top: readonly Datum[]; readonly rest: Tape } | null;

/** What a value holds while a program runs. A qubit is a number, and `qubits` an array of them. */
export type Datum = Scalar | readonly Scalar[] | Tape;

/** An SSA value: an op's result or a region's parameter. Compare values by identity. */
export interface Value {
  readonly id: number;
  readonly type: Type;
}

/** A literal operand. */
export interface Constant {
  readonly type: Type;
  readonly constant: Datum;
}

/** What an op reads. */
export type Operand = Value | Constant;

export const SCALAR_TYPES: readonly ScalarType[] = ["number", "boolean", "bigint"];
const ARRAY_TYPES = SCALAR_TYPES.map((type): ArrayType => `${type}[]`);
export const TYPES: readonly Type[] = [...SCALAR_TYPES, ...ARRAY_TYPES, "qubit", "qubits", "tape", "state"];

/** An instance of a class, which immer does not draft, so values still compare by identity inside `edit`. */
class SsaValue implements Value {
  constructor(
    readonly id: number,
    readonly type: Type,
  ) {}
}

let nextId = 0;

export function createValue(type: Type): Value {
  return new SsaValue(nextId++, type);
}

/** The operand that always holds this value. */
export function constant(scalar: Scalar): Constant {
  return { type: typeof scalar as ScalarType, constant: scalar };
}

export const TRUE: Constant = constant(true);
export const FALSE: Constant = constant(false);
export const EMPTY_TAPE: Constant = { type: "tape", constant: null };
export const NO_QUBITS: Constant = { type: "qubits", constant: [] };

/** Whether an operand is a constant, and not a value that an op or a region defines. */
export function isConstant(operand: Operand): operand is Constant {
  return "constant" in operand;
}

export function isValue(operand: Operand): operand is Value {
  return !isConstant(operand);
}

/** The number that an operand holds, if it is a literal one. */
export function literalNumber(operand: Operand | undefined): number | undefined {
  return operand !== undefined && isConstant(operand) && operand.type === "number"
    ? (operand.constant as number)
    : undefined;
}

export function sameOperand(left: Operand, right: Operand): boolean {
  if (left === right) return true;
  return isConstant(left) && isConstant(right) && left.type === right.type && Object.is(left.constant, right.constant);
}

export function isScalarType(type: string): type is ScalarType {
  return type === "number" || type === "boolean" || type === "bigint";
}

export function isArrayType(type: string): type is ArrayType {
  return type.endsWith("[]");
}

export function isClassicalType(type: Type): type is ClassicalType {
  return isScalarType(type) || isArrayType(type);
}

export function isQuantumType(type: Type): boolean {
  return type === "qubit" || type === "qubits";
}

/** The references to qubits in a list of operands. */
export function quantumAmong<Item extends Operand>(operands: readonly Item[]): Item[] {
  return operands.filter(({ type }) => isQuantumType(type));
}

export function elementType(type: ArrayType): ScalarType {
  return type.slice(0, -2) as ScalarType;
}

export function typesOf(operands: readonly Operand[]): Type[] {
  return operands.map((operand) => operand.type);
}

export function sameTypes(left: readonly Type[], right: readonly Type[]): boolean {
  return left.length === right.length && left.every((type, index) => type === right[index]);
}
