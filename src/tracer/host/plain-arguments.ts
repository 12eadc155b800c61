import type { Datum, Operand } from "../../ir/values.js";
import { describe } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import type { ValueTemplate } from "../../support/value-template.js";
import { isTraced } from "../core/traced.js";
import { flatten, reachableFrom } from "../flattening/flatten.js";
import { isQuantumValue, leafOperand, type Leaf } from "../flattening/leaves.js";

/** The arguments of a call to code that runs with the program, split into an op's operands and the static rest. */
export interface PlainArguments {
  readonly operands: readonly Operand[];
  /** The text of a `ValueTemplate`. It has a description in place of each part that JSON cannot hold. */
  readonly template: string;
  /** Equal for two lists of arguments exactly when they differ in their operands alone. */
  readonly key: string;
  /** Builds the arguments from the operands' values. It is present only if the template cannot. */
  readonly rebuild: ((operands: readonly Datum[]) => unknown[]) | undefined;
}

/** Stands for a leaf while the template is written. */
class LeafMarker {
  constructor(readonly index: number) {}
}

/** `copy` may replace parts of the arguments. It receives them in new arrays and objects, with tracers at the leaves. */
export function plainArguments(
  subject: string,
  args: readonly unknown[],
  copy: (args: unknown) => unknown = (same) => same,
): PlainArguments {
  // The trace goes on to change its arrays and objects, so the call keeps a copy of them as they are now. The list
  // is passed as an object, since a long array of scalars would become one leaf.
  const live = flatten({ ...args }, "values", []);
  live.leaves.filter(isQuantumValue).forEach((leaf) => refuse(subject, leaf));
  const flat = flatten(copy(live.rebuild(live.leaves)), "values", []);
  const skeleton = flat.rebuild(flat.leaves.map((_, index) => new LeafMarker(index)) as unknown[] as Leaf[]);
  const writer = new TemplateWriter(subject);
  const template = Object.values(skeleton as object).map((argument) => writer.write(argument));
  // A template uses every operand, so those inside a part that is only described come after the arguments.
  const hidden = [...flat.leaves.keys()].filter((index) => !writer.written.has(index));
  return {
    operands: flat.leaves.map(leafOperand),
    template: JSON.stringify([...template, ...hidden]),
    key: flat.key,
    rebuild:
      writer.isExact && hidden.length === 0
        ? undefined
        : (operands) => Object.values(flat.rebuild(operands as Leaf[]) as object),
  };
}

class TemplateWriter {
  isExact = true;
  readonly written = new Set<number>();
  private readonly ancestors = new Set<unknown>();

  constructor(private readonly subject: string) {}

  write(part: unknown): ValueTemplate {
    if (part instanceof LeafMarker) {
      this.written.add(part.index);
      return part.index;
    }
    if (typeof part === "string" || part === null) return part;
    const isRecord = typeof part === "object" && Object.getPrototypeOf(part) === Object.prototype;
    if ((!isRecord && !Array.isArray(part)) || this.ancestors.has(part)) return this.describe(part);
    this.ancestors.add(part);
    const template = Array.isArray(part)
      ? Array.from(part, (element) => this.write(element))
      : Object.fromEntries(Object.entries(part).map(([key, field]) => [key, this.write(field)]));
    this.ancestors.delete(part);
    return template;
  }

  private describe(part: unknown): string {
    // `flatten` does not look inside every object, and one that it leaves closed would hand over a tracer.
    if (reachableFrom(part).some((inner) => isTraced(inner) || isQuantumValue(inner))) refuse(this.subject, part);
    this.isExact = false;
    return describe(part);
  }
}

function refuse(subject: string, part: unknown): never {
  const isQuantum = reachableFrom(part).some(isQuantumValue);
  const summary = isQuantum
    ? `${subject} takes classical values, and is given qubits`
    : `${subject} is given ${describe(part)} with traced values in it, which cannot be copied`;
  const help = isQuantum ? "measure them, and pass the outcome" : "pass those values, or a plain object of them";
  throw new KetraceError("invalid-argument", summary, { help });
}
