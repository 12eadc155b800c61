import { printScalar } from "../../ir/text/print.js";
import type { Scalar } from "../../ir/values.js";
import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { identityOf } from "../../support/identity.js";
import { currentScope } from "../core/scope.js";
import { arrayTypeOf, isTraced, scalarTypeOf } from "../core/traced.js";
import { createText, createUnion, textOf, unionOf, type TextParts } from "../heap/compounds.js";
import { wholeOf } from "../heap/growing-arrays.js";
import { allocatedIn, made } from "../heap/places.js";
import { choiceOf, type Choice } from "../heap/stand-ins.js";
import { Qubits } from "../variables/qubits.js";
import { attach, qubitsOf, Register, STATE } from "../variables/register.js";
import { isQuantumLeaf, isQuantumValue, leafType, sameLeaf, type Leaf } from "./leaves.js";

/**
 * Which plain classical values become leaves. Traced values and qubits always do.
 * - `values`: all of them, as in results and carries.
 * - `argument`: a scalar, or an array of scalars of one type, but nothing nested deeper.
 * - `static`: none.
 */
export type LeafMode = "values" | "argument" | "static";

/** A JavaScript value, split into the leaves that cross the boundary of a region and the static rest. */
export interface Flat {
  readonly leaves: readonly Leaf[];
  /** Equal for two values exactly when they differ in their leaves alone. */
  readonly key: string;
  /** The variables in it, in order. */
  readonly variables: readonly Register[];
  /** The objects in it that the key names by identity, and not by their contents. */
  readonly identities: readonly object[];
  /** Whether some leaf is classical and not just a field of a variable. */
  readonly hasClassical: boolean;
  /** Rebuilds the value from other leaves. `variables` starts with stand-ins for the `given` ones, and gets the rest. */
  rebuild(leaves: readonly Leaf[], variables?: Register[]): unknown;
}

interface Cursor {
  readonly leaves: readonly Leaf[];
  readonly variables: Register[];
  next: number;
}

type Build = (cursor: Cursor) => unknown;

/** Shorter arrays of values cross element by element, as a pair such as `[index, sum]` should. */
const MIN_PACKED_LENGTH = 9;

export function flatten(value: unknown, mode: LeafMode, given?: readonly Register[]): Flat {
  const flattener = new Flattener(given);
  return flattener.finish(flattener.visit(value, mode));
}

/** Flattens a union, also one whose position is plain. */
export function flattenUnion(choice: Choice): Flat {
  const flattener = new Flattener(undefined);
  return flattener.finish(flattener.union(choice, "values"));
}

/** The key as an error shows it. */
export function describeKey({ key }: Flat): string {
  return key
    .replace(/#\d+/g, "")
    .replace(/^undefined\(/, "(")
    .slice(0, 200);
}

/** How two values with different keys differ, for an error. */
export function describeMismatch(first: Flat, second: Flat): string {
  const [one, other] = [first, second].map(describeKey);
  return one === other ? "two different objects" : `${one} and ${other}`;
}

/** Flattens `[receiver, ...args]`. The receiver is compared by identity, unless it is a quantum variable. */
export function flattenCall(receiver: unknown, args: readonly unknown[], staticArgs: readonly number[]): Flat {
  const flattener = new Flattener([], true);
  const self = receiver instanceof Register ? flattener.visit(receiver, "static") : flattener.opaque(receiver);
  const rest = flattener.list("(", args, ")", (argument, index) =>
    flattener.visit(argument, staticArgs.includes(index) ? "static" : "argument"),
  );
  return flattener.finish((cursor) => [self(cursor), ...(rest(cursor) as unknown[])]);
}

class Flattener {
  private readonly leaves: Leaf[] = [];
  private readonly variables: Register[];
  private readonly identities: object[] = [];
  private readonly ancestors = new Set<object>();
  private key = "";
  private hasClassical = false;

  /** With `given`, a variable that is among them or that recurs is the same object after rebuilding too. */
  constructor(
    private readonly given: readonly Register[] | undefined,
    private readonly keepsKeyOrder = false,
  ) {
    this.variables = [...(given ?? [])];
  }

  finish(build: Build): Flat {
    const { leaves, key, variables, identities, hasClassical } = this;
    return {
      leaves,
      key,
      variables,
      identities,
      hasClassical,
      rebuild: (replacements, standIns = []) => build({ leaves: replacements, variables: standIns, next: 0 }),
    };
  }

  visit(value: unknown, mode: LeafMode): Build {
    if (isQuantumLeaf(value)) return this.leaf(value);
    if (isTraced(value) && unionOf(value)) return this.union(unionOf(value)!, mode);
    if (isTraced(value) && textOf(value)) return this.text(textOf(value)!, mode);
    if (value instanceof Register) return this.variable(value);
    if (Array.isArray(value) && choiceOf(value) !== undefined) return this.visit([...value], mode);
    const whole = wholeOf(value);
    if (whole !== undefined && whole !== value) return this.visit(whole, mode);
    const runTime =
      isTraced(value) || (mode !== "static" && (scalarTypeOf(value) !== undefined || isPacked(value, mode)));
    if (runTime) {
      this.hasClassical = true;
      return this.leaf(value as Leaf);
    }
    if (typeof value !== "object" || value === null || this.ancestors.has(value)) return this.opaque(value);
    this.ancestors.add(value);
    const count = this.leaves.length + this.variables.length;
    const before = this.key.length;
    const build = this.container(value, mode === "argument" ? "static" : mode);
    this.ancestors.delete(value);
    // Static data reaches the function as the very object that was passed.
    const isData =
      mode !== "values" &&
      count === this.leaves.length + this.variables.length &&
      !this.key.includes("the variable ", before);
    if (isData) return () => value;
    return (cursor) => {
      const rebuilt = build(cursor);
      // A copy is new, so the region that receives it may change it.
      return rebuilt === value ? value : made(rebuilt);
    };
  }

  union({ position, options }: Choice, mode: LeafMode): Build {
    this.hasClassical = true;
    const takePosition = this.leaf(position);
    const takeOptions = this.list(" of <", options, ">", (option) =>
      this.visit(option, mode === "values" ? mode : "static"),
    );
    return (cursor) =>
      createUnion({ position: takePosition(cursor) as number, options: takeOptions(cursor) as unknown[] });
  }

  private text({ parts, separator }: TextParts, mode: LeafMode): Build {
    this.key += `text${separator === undefined ? "" : JSON.stringify(separator)} of `;
    const takeParts = this.visit(parts, mode === "values" ? mode : "static");
    return (cursor) => createText(takeParts(cursor) as unknown[], separator);
  }

  opaque(value: unknown): Build {
    if (scalarTypeOf(value) !== undefined) this.key += printScalar(value as Scalar);
    else if (typeof value === "string") this.key += JSON.stringify(value);
    else if (value === undefined || value === null) this.key += String(value);
    else {
      this.key += typeof value === "object" ? (value.constructor?.name ?? "object") : typeof value;
      this.key += identityOf(value as object);
      this.identities.push(value as object);
    }
    return () => value;
  }

  list<Item>(open: string, items: readonly Item[], close: string, visit: (item: Item, index: number) => Build): Build {
    this.key += open;
    const builds = Array.from(items, (item, index) => {
      if (index > 0) this.key += ", ";
      return visit(item, index);
    });
    this.key += close;
    return (cursor) => builds.map((build) => build(cursor));
  }

  private leaf(leaf: Leaf): Build {
    this.leaves.push(leaf);
    this.key += Array.isArray(leaf) ? leafType(leaf).replace("[]", `[${leaf.length}]`) : leafType(leaf);
    return (cursor) => {
      const replacement = cursor.leaves[cursor.next++];
      return Array.isArray(replacement) ? made([...replacement]) : replacement;
    };
  }

  private container(value: object, mode: LeafMode): Build {
    const items = (open: string, parts: readonly unknown[], close: string): Build =>
      this.list(open, parts, close, (part) => this.visit(part, mode));
    if (Array.isArray(value)) return items("[", value, "]");
    const prototype: unknown = Object.getPrototypeOf(value);
    const isResult = mode === "values" && this.given !== undefined;
    if (prototype === Object.prototype || prototype === null) {
      // A copy would freeze what its getters return now, so an object that has any is kept as it is.
      return mode === "values" && !isResult && hasAccessors(value)
        ? this.opaque(value)
        : this.fields(value, () => mode);
    }
    if (isResult && isLocalRecord(value)) {
      this.opaque(prototype);
      const fields = this.fields(value, () => mode);
      return (cursor) => Object.setPrototypeOf(fields(cursor), prototype as object);
    }
    if (prototype === Map.prototype || prototype === Set.prototype) {
      const isMap = value instanceof Map;
      const entries = this.list(isMap ? "Map(" : "Set(", [...(value as Set<unknown>).entries()], ")", ([name, entry]) =>
        this.list("", isMap ? [name, entry] : [name], "", (part, index) =>
          this.visit(part, index === 0 ? "static" : mode),
        ),
      );
      return (cursor) =>
        isMap ? new Map(entries(cursor) as [unknown, unknown][]) : new Set((entries(cursor) as unknown[][]).flat());
    }
    if (!ArrayBuffer.isView(value) || value instanceof DataView) return this.opaque(value);
    this.key += `${value.constructor.name}(${Array.from(value as Float64Array, printScalar).join()})`;
    // Every call gets its own copy of the result, which it may change.
    return isResult ? () => (value as Float64Array).slice() : () => value;
  }

  /** Unless the order counts, the fields are sorted, so that `{ a, b }` and `{ b, a }` have the same key. */
  private fields(value: object, modeOf: (name: string) => LeafMode): Build {
    const names = Object.keys(value);
    const sorted = this.keepsKeyOrder && !(value instanceof Register) ? names : names.toSorted();
    const parts = this.list("{", sorted, "}", (name) => {
      this.key += `${/^\w+$/.test(name) ? name : JSON.stringify(name)}: `;
      return this.visit((value as Record<string, unknown>)[name], modeOf(name));
    });
    const positions = new Map(sorted.map((name, index) => [name, index]));
    return (cursor) => {
      const built = parts(cursor) as unknown[];
      return Object.fromEntries(names.map((name) => [name, built[positions.get(name)!]]));
    };
  }

  private variable(variable: Register): Build {
    const earlier = this.given === undefined ? -1 : this.variables.indexOf(variable);
    if (earlier >= 0) {
      this.key += `the variable ${earlier}`;
      return (cursor) => cursor.variables[earlier];
    }
    const position = this.variables.push(variable) - 1;
    const kind = variable.constructor as typeof Register;
    const { hasClassical } = this;
    const start = this.leaves.length;
    this.key += `${kind.name}${identityOf(kind)} of `;
    const takeQubits = this.leaf(qubitsOf(variable));
    const takeFields = this.fields(variable, (name) => (kind.runTimeFields.includes(name) ? "values" : "static"));
    const own = this.leaves.slice(start);
    this.hasClassical = hasClassical;

    return (cursor) => {
      const unchanged = own.every((leaf, index) => sameLeaf(leaf, cursor.leaves[cursor.next + index]));
      const copy = unchanged ? variable : (Object.create(Object.getPrototypeOf(variable)) as Register);
      cursor.variables[position] = copy;
      const [qubits, fields] = [takeQubits(cursor) as Qubits, takeFields(cursor)];
      if (unchanged) return variable;
      attach(Object.assign(copy, fields), withFixedSize(qubits, kind.fixedSize), variable[STATE].name);
      return copy;
    };
  }
}

function hasAccessors(value: object): boolean {
  return (
    !choiceOf(value) && Object.values(Object.getOwnPropertyDescriptors(value)).some((member) => !("value" in member))
  );
}

/** A value and all that it holds, through arrays, collections and the fields of objects of any class. No getter runs. */
export function reachableFrom(value: unknown): unknown[] {
  const reached = new Set([value]);
  for (const part of reached) {
    if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) continue;
    if (isTraced(part) || isQuantumLeaf(part)) continue;
    const fields = Object.values(Object.getOwnPropertyDescriptors(part)).map((field): unknown => field.value);
    for (const inner of part instanceof Map || part instanceof Set ? part : fields) reached.add(inner);
  }
  return [...reached];
}

function holdsTracers(value: unknown, seen = new Set<unknown>()): boolean {
  if (isTraced(value)) return true;
  if (typeof value !== "object" || value === null || seen.has(value) || ArrayBuffer.isView(value)) return false;
  if (isQuantumValue(value)) return false;
  seen.add(value);
  return Object.values(value).some((part) => holdsTracers(part, seen));
}

/** Whether an instance that the function made must be returned field by field, as a plain object is. */
function isLocalRecord(value: object): boolean {
  const routine = currentScope()?.routine;
  if (routine === undefined || allocatedIn(value)?.routine !== routine || !holdsTracers(value)) return false;
  let isCopyable = !Object.values(value).some((field) => typeof field === "function");
  for (let kind = value.constructor; kind !== Function.prototype; kind = Object.getPrototypeOf(kind)) {
    isCopyable &&= !/\.#\w|\[native code\]/.test(String(kind));
  }
  if (isCopyable || routine.kind !== "program") return isCopyable;
  throw new KetraceError("escaped-tracer", `${describe(value)} that holds traced values is returned from a trace`, {
    help: "return its fields; an instance is copied only if it has no private fields, and no functions among its fields",
  });
}

function withFixedSize(qubits: Qubits, size: number | undefined): Qubits {
  return size === undefined || !isTraced(qubits.size) ? qubits : new Qubits(qubits.source!.fixed, size, qubits.owner);
}

function isPacked(value: unknown, mode: LeafMode): boolean {
  if (!Array.isArray(value)) return false;
  return (mode === "argument" || value.length >= MIN_PACKED_LENGTH) && arrayTypeOf(value) !== undefined;
}
