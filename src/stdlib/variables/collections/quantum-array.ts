"use ketrace";

import { ensure, invalidArgument, isTraced, requireScalar, viewOf } from "../../../api/define-types.js";
import { KetraceError, type QubitsLike } from "../../../api/index.js";
import { narrowed } from "../base/bit-labels.js";
import { fixedSize, QuantumVariable, type VariableOptions } from "../base/quantum-variable.js";

/** Labels in nested arrays, one level for each dimension. */
export type NestedLabels<Label> = readonly (Label | NestedLabels<Label>)[];

/** Any quantum variable. */
export type SomeVariable = QuantumVariable<unknown, unknown>;

type LabelOf<Variable extends SomeVariable> = ReturnType<Variable["decoder"]>;

/** A type of variable as data, which can be part of a cache key. */
interface ElementModel {
  readonly kind: { readonly prototype: object };
  readonly fields: object;
  readonly size: number;
}

/** Variables of one type in one register, the last index running fastest. Its label is an array of their labels. */
export class QuantumArray<Element extends SomeVariable = QuantumVariable> extends QuantumVariable<
  NestedLabels<LabelOf<Element>>
> {
  /** @internal */
  static override readonly genericName: string = "qa";

  /** The length of each dimension. */
  readonly shape: readonly number[];
  private readonly elementType: ElementModel;

  /** `model` sets the type and size of the elements, and is not changed. */
  constructor(model: Element, shape: number | readonly number[], options: VariableOptions = {}) {
    if (!(model instanceof QuantumVariable))
      throw invalidArgument("the type of the elements", "a quantum variable", model);
    const lengths = Array.isArray(shape) ? [...(shape as number[])] : [shape as number];
    if (lengths.length === 0) throw invalidArgument("a shape", "a length, or an array of some", shape);
    for (const length of lengths) requireElementCount("a length of an array", length);
    super(productOf([model.size, ...lengths]), options);
    this.shape = lengths;
    this.elementType = { kind: model.constructor, fields: { ...model }, size: model.size };
  }

  /** The number of elements. */
  get length(): number {
    return productOf(this.shape);
  }

  /** The element at one index for each dimension. It shares the array's qubits. A negative index counts from the end. */
  get(...indices: number[]): Element {
    const { shape } = this;
    if (indices.length !== shape.length) {
      throw new KetraceError("invalid-argument", `${this.name} takes ${shape.length} indices, not ${indices.length}`, {
        help: "pass one index for each dimension",
      });
    }
    return elementAt(this, this.elementType, shape, indices) as Element;
  }

  override decoder(index: number | bigint): NestedLabels<LabelOf<Element>> {
    const { size } = this.elementType;
    const element = elementOf(this.elementType, this.name);
    let rest = BigInt(index);
    const take = (axis: number): unknown => {
      if (axis < this.shape.length) return Array.from({ length: this.shape[axis] }, () => take(axis + 1));
      const bits = BigInt.asUintN(size, rest);
      rest >>= BigInt(size);
      return element.decoder(narrowed(bits, size));
    };
    return take(0) as NestedLabels<LabelOf<Element>>;
  }

  /** An array keeps its shape. */
  override extend(_count: number, _position?: number): void {
    throw fixedSize(this);
  }

  /** An array keeps its shape. */
  override reduce(_qubits: QubitsLike): void {
    throw fixedSize(this);
  }

  /** @internal */
  protected override indexOf(label: unknown): bigint {
    const { size } = this.elementType;
    const element = elementOf(this.elementType, `an element of ${this.name}`);
    const flatten = (part: unknown, axis: number): unknown[] => {
      if (axis === this.shape.length) return [part];
      if (!Array.isArray(part)) throw invalidArgument(`a label of ${this.name}`, "nested arrays of its shape", label);
      const failure = {
        code: "wrong-length",
        message: "{0} labels do not fit {1} elements",
        help: "pass one label for each element",
      };
      ensure(part.length === this.shape[axis], failure, part.length, this.shape[axis]);
      return part.flatMap((inner) => flatten(inner, axis + 1));
    };
    const width = BigInt(size);
    return flatten(label, 0).reduceRight((high: bigint, part) => (high << width) | element.bitsOf(part), 0n);
  }
}

export function requireElementCount(subject: string, count: number): void {
  requireScalar(subject, count, "number");
  const failure = { code: "invalid-size", message: `${subject} cannot be {0}`, help: "use an integer of at least 0" };
  ensure(Number.isInteger(count) && count >= 0, failure, count);
}

function productOf(factors: readonly number[]): number {
  return factors.reduce((product, factor) => product * factor);
}

function elementOf(type: ElementModel, name: string, whole?: SomeVariable, position?: number): SomeVariable {
  const element = Object.assign(Object.create(type.kind.prototype) as SomeVariable, type.fields);
  viewOf(element, name, type.size, whole, position);
  return element;
}

/** A variable on the qubits of one element of `whole`. */
export function elementAt(
  whole: SomeVariable,
  type: ElementModel,
  shape: readonly number[],
  indices: readonly number[],
): SomeVariable {
  const position = indices.reduce((outer, index, axis) => {
    const length = shape[axis];
    requireScalar("an index of an array", index, "number");
    const inRange = Number.isInteger(index) && index >= -length && index < length;
    const message = "index {0} is out of range for {1} elements";
    ensure(inRange, { code: "index-out-of-range", message, help: "use an integer below the length" }, index, length);
    return outer * length + ((index + length) % length);
  }, 0);
  const name = `${whole.name}[${indices.map((index) => (isTraced(index) ? "?" : index)).join(", ")}]`;
  return elementOf(type, name, whole, position);
}
