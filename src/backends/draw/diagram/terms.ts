import { unlessItFails } from "../../../ir/checks.js";
import { evaluateOperator, type OperatorName } from "../../../ir/operators.js";
import type { Attributes } from "../../../ir/program.js";
import type { Datum } from "../../../ir/values.js";
import { LinearForm } from "../../../support/linear-form.js";
import { callHost } from "../../machine/host.js";
import { shorten } from "../canvas/cells.js";

/** A classical value as a picture shows it. */
export interface DrawnTerm {
  readonly text: string;
  /** The precedence of the text's outermost operator. */
  readonly precedence: number;
  readonly known?: Datum;
  /** The measurement outcomes that it depends on, by name. */
  readonly outcomes: readonly string[];
  /** Set if it is another term plus an integer, so that `n - 1 + 1` reads `n`. */
  readonly linear?: LinearForm<DrawnTerm>;
}

const ATOM = 12;
const PREFIX = 11;
/** A longer formula is shown as a function of its outcomes. */
const MAX_FORMULA = 36;
const MAX_DIGITS = 20;

// prettier-ignore
const INFIX: Partial<Record<OperatorName, readonly [string, number]>> = {
  or: ["|", 1], xor: ["^", 2], and: ["&", 3], eq: ["=", 4], ne: ["≠", 4],
  lt: ["<", 5], le: ["≤", 5], gt: [">", 5], ge: ["≥", 5], shl: ["<<", 6], shr: [">>", 6], ushr: [">>>", 6],
  add: ["+", 7], sub: ["-", 7], mul: ["*", 8], div: ["/", 8], mod: ["%", 8], pow: ["**", 9],
};
const SIGNS: Partial<Record<OperatorName, string>> = { neg: "-", not: "!", complement: "~" };

function formatNumber(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  for (let below = 1; below <= 2 ** 16; below = below < 16 ? below + 1 : 2 * below) {
    const above = Math.round((value * below) / Math.PI);
    if (Math.abs(above) > 64 || Math.abs((above * Math.PI) / below / value - 1) > 1e-12) continue;
    return `${above < 0 ? "-" : ""}${Math.abs(above) === 1 ? "" : Math.abs(above)}π${below === 1 ? "" : `/${below}`}`;
  }
  return String(Number(value.toPrecision(4)));
}

export function literal(known: Datum): DrawnTerm {
  if (typeof known === "object") return { ...named("[…]"), known };
  const text = typeof known === "number" ? formatNumber(known) : shorten(String(known), MAX_DIGITS);
  return { text, precedence: text.includes("/") ? 8 : text.startsWith("-") ? PREFIX : ATOM, known, outcomes: [] };
}

/** The value of a numeric term. It is NaN if that is not known, so that every comparison with it fails. */
export function numberOf({ known }: DrawnTerm): number {
  return typeof known === "number" ? known : NaN;
}

export function outcomesOf(terms: readonly DrawnTerm[]): string[] {
  return [...new Set(terms.flatMap((term) => term.outcomes))];
}

export function named(text: string, outcomes: readonly string[] = []): DrawnTerm {
  return { text, precedence: ATOM, outcomes };
}

/** The text, in parentheses if its precedence is lower than the one given. */
export function bracketed(term: DrawnTerm, precedence: number = ATOM): string {
  return term.precedence < precedence ? `(${term.text})` : term.text;
}

function shifted(term: DrawnTerm, by: number): DrawnTerm {
  const linear = (term.linear ?? LinearForm.variable(term)).plus(by);
  const [[base], offset] = [linear.coefficients.keys(), linear.constant];
  if (offset === 0) return base;
  const text = `${bracketed(base, 7)} ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`;
  return { text, precedence: 7, outcomes: base.outcomes, linear };
}

/** The term without the operations that tracing adds and a reader would leave out. */
function simplified(operator: OperatorName, [left, right, third]: readonly DrawnTerm[]): DrawnTerm | undefined {
  const whole = (term: DrawnTerm): boolean => Number.isSafeInteger(term.known);
  switch (operator) {
    case "toNumber":
    case "toBigInt":
      return left;
    case "select":
      return left.known === undefined ? undefined : left.known ? right : third;
    case "add":
      if (whole(left)) return shifted(right, numberOf(left));
      return whole(right) ? shifted(left, numberOf(right)) : undefined;
    case "sub":
      return whole(right) ? shifted(left, -numberOf(right)) : undefined;
    case "mul":
      return left.known === 1 ? right : right.known === 1 ? left : undefined;
    case "eq":
      return right.known === true ? left : right.known === false ? combine("not", left) : undefined;
    default:
      return undefined;
  }
}

function formula(operator: OperatorName, inputs: readonly DrawnTerm[]): [string, number] {
  const [left, right, third] = inputs;
  const infix = INFIX[operator];
  if (infix !== undefined) {
    const [sign, precedence] = infix;
    const leftText = bracketed(left, operator === "pow" ? ATOM : precedence);
    return [`${leftText} ${sign} ${bracketed(right, precedence + 1)}`, precedence];
  }
  if (operator in SIGNS) return [`${SIGNS[operator]}${bracketed(left)}`, PREFIX];
  if (operator === "select") return [`${bracketed(left, 1)} ? ${bracketed(right, 1)} : ${third.text}`, 0];
  if (operator === "element") return [`${bracketed(left)}[${right.text}]`, ATOM];
  if (operator === "toBoolean") return [`${bracketed(left, 5)} ≠ 0`, 4];
  const list = inputs.map(({ text }) => text).join(", ");
  return [operator === "array" ? `[${list}]` : `${operator}(${list})`, ATOM];
}

export function combine(operator: OperatorName, ...inputs: DrawnTerm[]): DrawnTerm {
  const values = inputs.map(({ known }) => known);
  // A program that fails must still be drawn, since the picture helps to find out why.
  const simple = values.includes(undefined)
    ? simplified(operator, inputs)
    : unlessItFails(() => literal(evaluateOperator(operator, values as Datum[])));
  if (simple !== undefined) return simple;
  return abridged(formula(operator, inputs), inputs, "f");
}

/** The results of a host call: their values if its inputs are known, and otherwise the call as a formula. */
export function hostCallTerms(call: Attributes["host"], inputs: readonly DrawnTerm[]): DrawnTerm[] {
  const values = inputs.map(({ known }) => known);
  const results = values.includes(undefined) ? undefined : unlessItFails(() => callHost(call, values as Datum[]));
  if (results !== undefined) return results.map(literal);
  const name = shorten(call.callee.name, MAX_DIGITS);
  const whole = abridged([`${name}(${inputs.map(({ text }) => text).join(", ")})`, ATOM], inputs, name);
  return call.types.length === 1 ? [whole] : call.types.map((_, at) => named(`${whole.text}[${at}]`, whole.outcomes));
}

function abridged([text, precedence]: [string, number], inputs: readonly DrawnTerm[], name: string): DrawnTerm {
  const outcomes = outcomesOf(inputs);
  if (text.length <= MAX_FORMULA) return { text, precedence, outcomes };
  return named(`${name}(${outcomes.length > 0 && outcomes.length < 5 ? outcomes.join(", ") : "…"})`, outcomes);
}
