import { identityOf } from "../../support/identity.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import type { HostFunction, Op, Program, Region, Routine } from "../program.js";
import { isConstant, type Constant, type Operand, type Scalar, type Value } from "../values.js";
import { routinesOf } from "../walk.js";
import { headerFor } from "./versions.js";

/** The attribute that is written after the op's name and a dot, as in `gate.h`. */
export const VARIANT_ATTRIBUTES: Readonly<Record<string, string>> = {
  gate: "gate",
  math: "operator",
  sample: "statistic",
};

/** The options of `print`. */
export interface PrintOptions {
  /** Whether each op ends with its source location. True by default. */
  readonly locations?: boolean;
}

/** The program as text, which `parse` reads back. */
export function print(program: Program, { locations = true }: PrintOptions = {}): string {
  const routines = routinesOf(program);
  const [nameOf, hostNameOf] = [createNamer(), createNamer()];
  routines.forEach(nameOf);
  const texts = routines.map((routine) => printRoutine(routine, nameOf, locations, hostNameOf));
  return `${headerFor(routines)}\n\n${texts.join("\n\n")}\n`;
}

/** Returns a function that names things in the order in which it meets them, and numbers those whose name is taken. */
function createNamer(): (named: { readonly name: string }) => string {
  const taken = new Map<string, number>();
  return memoize(({ name }: { readonly name: string }) => {
    const earlier = taken.get(name) ?? 0;
    taken.set(name, earlier + 1);
    return `@${/^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name)}${earlier === 0 ? "" : `#${earlier}`}`;
  });
}

/**
 * One routine, with its values numbered from 0, so that equal routines print equally. By default a host
 * function is written as its identity, since two that differ may have one name.
 */
export function printRoutine(
  routine: Routine,
  nameOf: (routine: Routine) => string,
  locations: boolean,
  hostNameOf: (callee: HostFunction) => string = identityOf,
): string {
  const printer = new Printer(nameOf, hostNameOf, locations);
  let text = `routine ${nameOf(routine)} ${printer.region(routine.body, "")}`;
  if (routine.meaning) {
    text += ` meaning ${printer.region(routine.meaning.forward, "")} ${printer.region(routine.meaning.backward, "")}`;
  }
  if (routine.facts) text += ` permeable(${routine.facts.permeable.join(", ")})${routine.facts.qfree ? " qfree" : ""}`;
  if (routine.inverse) text += ` inverse ${nameOf(routine.inverse)}`;
  if (routine.controlled) text += ` controlled ${nameOf(routine.controlled)}`;
  return text;
}

export function printScalar(scalar: Scalar): string {
  if (typeof scalar === "bigint") return `${scalar}n`;
  return Object.is(scalar, -0) ? "-0" : String(scalar);
}

export function printConstant({ type, constant }: Constant): string {
  if (typeof constant !== "object") return printScalar(constant);
  const elements = Array.isArray(constant) ? constant : [];
  return `${type.replace("[]", "")}[${elements.map(printScalar).join(", ")}]`;
}

class Printer {
  private readonly values = new Map<Value, string>();
  private readonly states = new Map<Value, string>();

  constructor(
    private readonly nameOf: (routine: Routine) => string,
    private readonly hostNameOf: (callee: HostFunction) => string,
    private readonly locations: boolean,
  ) {}

  region({ parameters, ops, yields, state }: Region, indent: string): string {
    const inner = `${indent}  `;
    const lines = [`(${this.definitions(parameters)})${state ? ` [${this.state(state.before)}]` : ""} {`];
    for (const op of ops) lines.push(inner + this.op(op, inner));
    lines.push(`${inner}yield(${this.operands(yields)})${state ? ` [${this.state(state.after)}]` : ""}`, `${indent}}`);
    return lines.join("\n");
  }

  private op(op: Op, indent: string): string {
    const variant = VARIANT_ATTRIBUTES[op.name];
    let text = op.results.length > 0 ? `${this.definitions(op.results)} = ${op.name}` : op.name;
    const attributes: string[] = [];
    for (const [key, attribute] of Object.entries(op.attributes)) {
      if (key === variant) text += `.${attribute}`;
      else if (key === "callee")
        text += ` ${op.name === "host" ? this.hostNameOf(op.attributes.callee) : this.nameOf(attribute as Routine)}`;
      // The results already show the types, and a function has no text.
      else if (key !== "types" && key !== "rebuild" && attribute !== undefined)
        attributes.push(`${key}: ${JSON.stringify(attribute)}`);
    }
    text += `(${this.operands(op.operands)})`;
    if (attributes.length > 0) text += ` {${attributes.join(", ")}}`;
    if (op.state) text += ` [${this.state(op.state.before)} -> ${this.state(op.state.after)}]`;
    const position = this.locations ? op.location?.position : undefined;
    if (position) text += ` at ${JSON.stringify(position.file)}:${position.line}:${position.column}`;
    for (const region of op.regions) text += ` ${this.region(region, indent)}`;
    return text;
  }

  private value(value: Value): string {
    return getOrCreate(this.values, value, () => `%${this.values.size}`);
  }

  private state(value: Value): string {
    return getOrCreate(this.states, value, () => `%s${this.states.size}`);
  }

  private definitions(values: readonly Value[]): string {
    return values.map((value) => `${this.value(value)}: ${value.type}`).join(", ");
  }

  private operands(operands: readonly Operand[]): string {
    return operands.map((operand) => (isConstant(operand) ? printConstant(operand) : this.value(operand))).join(", ");
  }
}
