import { constant, elementType, isArrayType, isScalarType } from "../../ir/values.js";
import type { ArrayType, ClassicalType, Operand, Scalar, ScalarType, Value } from "../../ir/values.js";
import { invalidArgument } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { emit } from "./emit.js";
import { isDirectlyReadable, resolve } from "./references.js";
import type { ValueReference } from "./scope.js";

/** An IR value that either exists already, or is the result of an op that is emitted only where the value is read. */
export class LazyValue {
  private reference: ValueReference | undefined;
  private readonly make: (() => ValueReference) | undefined;

  constructor(origin: ValueReference | (() => ValueReference)) {
    if (typeof origin === "function") this.make = origin;
    else this.reference = origin;
  }

  /** The reference, unless it is made on demand. */
  get fixed(): ValueReference | undefined {
    return this.make === undefined ? this.reference : undefined;
  }

  read(): Value {
    if (this.make !== undefined && !(this.reference !== undefined && isDirectlyReadable(this.reference)))
      this.reference = this.make();
    return resolve(this.reference!);
  }
}

/** A classical value that is known only when the program runs. Users' code has it typed as the plain value. */
export class Traced {
  constructor(
    readonly type: ClassicalType,
    readonly source: LazyValue,
    /** For an element of an array of known length, where it came from. */
    readonly origin?: { readonly array: Traced; readonly index: number; readonly length: number },
  ) {}

  [Symbol.toPrimitive](): never {
    throw new KetraceError("tracer-conversion", `a traced ${this.type} is used where JavaScript needs its value`, {
      notes: this.source.fixed && [
        { text: "it is known only at run time, from here", location: this.source.fixed.location },
      ],
      help: "list the argument in staticArgs; if this code was not rewritten, run it with the loader (node --import ketrace/register) or compute with math.*",
    });
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Traced<${this.type}>`;
  }
}

// These methods need the value too, so they fail in the same way.
for (const name of ["toString", "toFixed", "toPrecision", "toExponential", "toJSON"]) {
  Object.defineProperty(Traced.prototype, name, { value: Traced.prototype[Symbol.toPrimitive] });
}

export function isTraced(value: unknown): value is Traced {
  return value instanceof Traced;
}

/** Whether a value is traced, or is an array with a traced element. */
export function holdsTracer(value: unknown): boolean {
  return isTraced(value) || (Array.isArray(value) && value.some(isTraced));
}

/** Wraps a reference in the type that users' code sees. */
export function traced<Plain>(reference: ValueReference): Plain {
  return new Traced(reference.value.type as ClassicalType, new LazyValue(reference)) as Plain;
}

/** The type of a plain or traced scalar. */
export function scalarTypeOf(value: unknown): ScalarType | undefined {
  const type = isTraced(value) ? value.type : typeof value;
  return isScalarType(type) ? type : undefined;
}

export function requireScalar(subject: string, value: unknown, ...allowed: ScalarType[]): ScalarType {
  const type = scalarTypeOf(value);
  if (type !== undefined && (allowed.length === 0 || allowed.includes(type))) return type;
  const expected = `a ${(allowed.length === 0 ? ["number", "boolean", "bigint"] : allowed).join(" or ")}`;
  if (!isTraced(value)) throw invalidArgument(subject, expected, value);
  throw new KetraceError("invalid-argument", `${subject} must be ${expected}, not a traced ${value.type}`, {
    help: `pass ${expected}`,
  });
}

/** The type of an array of plain or traced scalars of one type, or of a traced array. An empty array has none. */
export function arrayTypeOf(value: unknown): ArrayType | undefined {
  if (isTraced(value)) return isArrayType(value.type) ? value.type : undefined;
  const type = Array.isArray(value) ? scalarTypeOf(value[0]) : undefined;
  if (type === undefined) return undefined;
  for (const element of value as unknown[]) if (scalarTypeOf(element) !== type) return undefined;
  return `${type}[]`;
}

/** The operand for a scalar, or for an array that has an `arrayTypeOf`. */
export function classicalOperand(value: unknown): Operand {
  if (isTraced(value)) return value.source.read();
  if (!Array.isArray(value)) return constant(value as Scalar);
  if (!value.some(isTraced)) return { type: arrayTypeOf(value)!, constant: [...(value as Scalar[])] };
  const whole = isTraced(value[0]) ? value[0].origin : undefined;
  const isWhole = (element: unknown, index: number): boolean =>
    isTraced(element) && element.origin?.array === whole!.array && element.origin.index === index;
  if (whole?.length === value.length && value.every(isWhole)) return whole.array.source.read();
  return emit("math", value.map(classicalOperand), { operator: "array" })[0].value;
}

function elementOf(array: Traced, index: number, origin?: Traced["origin"]): Traced {
  const source = new LazyValue(() => emit("math", [array.source.read(), constant(index)], { operator: "element" })[0]);
  return new Traced(elementType(array.type as ArrayType), source, origin);
}

export function runTimeLength(): never {
  throw new KetraceError("run-time-length", "this array's length is known only at run time", {
    help: "read it with length, an index, for…of, at, forEach, map, filter, reduce, some or every, in rewritten code",
  });
}

/**
 * Wraps an array value for users' code. If its length is known, it is a real array of traced elements, so every array
 * method works. Otherwise it has only a traced `length` and indexing.
 */
export function tracedArray(reference: ValueReference, length: number | undefined): unknown[] {
  const array = traced<Traced>(reference);
  if (length !== undefined)
    return Array.from({ length }, (_, index) => elementOf(array, index, { array, index, length }));
  const lengthSource = new LazyValue(() => emit("math", [array.source.read()], { operator: "length" })[0]);
  const handler: ProxyHandler<Traced> = {
    get(target, key) {
      if (key === "length") return new Traced("number", lengthSource);
      if (typeof key === "string" && /^\d+$/.test(key)) return elementOf(array, Number(key));
      return key in target || !(key in Array.prototype) ? Reflect.get(target, key) : runTimeLength;
    },
    set: runTimeLength,
    ownKeys: runTimeLength,
  };
  return new Proxy(array, handler) as unknown as unknown[];
}
