import { barChart } from "../../backends/draw/bar-chart.js";
import { tooManyBranches } from "../../backends/simulator/core/errors.js";
import { requireInteger, requireOptions } from "../../support/arguments.js";
import { identityOf } from "../../support/identity.js";

/** The most outcomes that a distribution holds. */
export const MAX_OUTCOMES = 2 ** 22;

/**
 * Returns a map key for an outcome. Outcomes match by value, except that objects with no visible fields match by
 * identity. A bigint matches the equal number, because a register's outcome may be either.
 */
export function outcomeKey(outcome: unknown): unknown {
  if (typeof outcome === "bigint") return Number.isSafeInteger(Number(outcome)) ? Number(outcome) : outcome;
  if (typeof outcome === "string") return JSON.stringify(outcome);
  if (typeof outcome === "function" || typeof outcome === "symbol") return identityOf(outcome);
  if (typeof outcome !== "object" || outcome === null) return outcome;
  if (Array.isArray(outcome)) return `[${outcome.map((part) => String(outcomeKey(part))).join()}]`;
  const kind = (Object.getPrototypeOf(outcome) ?? Object.prototype) as object;
  const isCollection = outcome instanceof Map || outcome instanceof Set;
  const parts = isCollection ? [...outcome] : outcome instanceof Date ? [outcome.getTime()] : Object.entries(outcome);
  if (parts.length === 0 && !isCollection && kind !== Object.prototype) return identityOf(outcome);
  const keys = parts.map((part) => String(outcomeKey(part)));
  return `${identityOf(kind)}{${keys.sort().join()}}`;
}

export function formatOutcome(outcome: unknown): string {
  if (typeof outcome === "string" || outcome instanceof Date) return JSON.stringify(outcome);
  if (typeof outcome !== "object" || outcome === null) return String(outcome);
  if (Array.isArray(outcome)) return `[${outcome.map(formatOutcome).join(", ")}]`;
  if (outcome instanceof Map || outcome instanceof Set)
    return `${outcome.constructor.name}(${formatOutcome([...outcome])})`;
  const fields = Object.entries(outcome).map(([name, part]) => `${name}: ${formatOutcome(part)}`);
  return `{ ${fields.join(", ")} }`;
}

function compareOutcomes(left: unknown, right: unknown): number {
  if (!Array.isArray(left) || !Array.isArray(right))
    return (left as number) < (right as number) ? -1 : (left as number) > (right as number) ? 1 : 0;
  return left.reduce((order: number, part, index) => order || compareOutcomes(part, right[index]), 0);
}

function toJsonValue(outcome: unknown): unknown {
  if (typeof outcome === "bigint") return String(outcome);
  if (typeof outcome !== "object" || outcome === null || outcome instanceof Date) return outcome;
  if (Array.isArray(outcome) || outcome instanceof Map || outcome instanceof Set) return [...outcome].map(toJsonValue);
  return Object.fromEntries(Object.entries(outcome).map(([name, part]) => [name, toJsonValue(part)]));
}

/** Sums weights by outcome. */
export class OutcomeWeights<Outcome> {
  readonly entries = new Map<unknown, [Outcome, number]>();

  add(outcome: Outcome, weight: number): void {
    const key = outcomeKey(outcome);
    const entry = this.entries.get(key);
    if (entry !== undefined) entry[1] += weight;
    else if (this.entries.set(key, [outcome, weight]).size > MAX_OUTCOMES)
      throw tooManyBranches(`more than ${MAX_OUTCOMES} outcomes`);
  }
}

/** Weights that differ by less are ties, which are listed in the order of their outcomes. */
const TIE = 1e-12;

/** How many outcomes the text forms show. */
const SHOWN = 32;

/** How a distribution is drawn as text. */
export interface HistogramOptions {
  /** The length of the longest bar, in characters. 40 by default. */
  readonly width?: number;
  /** How many of the most likely outcomes get a row. 32 by default. */
  readonly rows?: number;
}

/** How a distribution is drawn as SVG. */
export interface ChartOptions {
  /** "Outcomes" by default. */
  readonly title?: string;
  /** How many of the most likely outcomes get a bar. 32 by default. */
  readonly rows?: number;
}

/** Outcomes with their exact probabilities, or their counts if `shots` was given. Iterates from the most likely. */
export class Distribution<Outcome = unknown> implements Iterable<[Outcome, number]> {
  /** The probability of the paths that were still in an unbounded loop when it was cut off. Under 1e-12. */
  readonly missing: number;
  readonly #entries: ReadonlyMap<unknown, [Outcome, number]>;
  #sorted: [Outcome, number][] | undefined;

  /** @internal */
  constructor(weights: OutcomeWeights<Outcome>, missing: number = 0) {
    this.#entries = weights.entries;
    this.missing = missing;
  }

  /** The number of different outcomes. */
  get size(): number {
    return this.#entries.size;
  }

  /** The outcome's probability or count, or 0 if it does not occur. Arrays match by value. */
  get(outcome: Readonly<Outcome>): number {
    return this.#entries.get(outcomeKey(outcome))?.[1] ?? 0;
  }

  /** The outcome with the highest probability or count. */
  mostLikely(): Outcome {
    return this.#inOrder()[0][0];
  }

  *[Symbol.iterator](): IterableIterator<[Outcome, number]> {
    for (const [outcome, weight] of this.#inOrder()) yield [outcome, weight];
  }

  /** Each outcome paired with its probability or count. A bigint becomes a decimal string. */
  toJSON(): [unknown, number][] {
    return this.#inOrder().map(([outcome, weight]) => [toJsonValue(outcome), weight]);
  }

  toString(): string {
    const parts = this.#top(SHOWN).map(([outcome, weight]) => `${formatOutcome(outcome)}: ${formatWeight(weight)}`);
    if (this.size > SHOWN) parts.push(`… ${this.size - SHOWN} more`);
    return `{${parts.join(", ")}}`;
  }

  /** A bar chart in text, with one outcome on each line. */
  histogram(options: HistogramOptions = {}): string {
    requireOptions("histogram", options, ["width", "rows"]);
    const { width = 40, rows = SHOWN } = options;
    requireInteger("width", width, 1);
    const shown = this.#top(rows);
    const labels = shown.map(([outcome]) => formatOutcome(outcome));
    const labelWidth = labels.reduce((widest, label) => Math.max(widest, label.length), 0);
    const lines = shown.map(([, weight], row) => {
      const eighths = Math.max(1, Math.round((8 * width * weight) / shown[0][1]));
      const bar = "█".repeat(eighths >> 3) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths & 7];
      return `${labels[row].padStart(labelWidth)}  ${bar.padEnd(width)}  ${formatWeight(weight)}`;
    });
    if (this.size > rows) lines.push(`… and ${this.size - rows} more outcomes`);
    return lines.join("\n");
  }

  /** A bar chart in SVG, of the most likely outcomes in the order of their values. */
  toSvg(options: ChartOptions = {}): string {
    requireOptions("toSvg", options, ["title", "rows"]);
    const { title = "Outcomes", rows = SHOWN } = options;
    const bars = this.#top(rows)
      .sort(([left], [right]) => compareOutcomes(left, right))
      .map(([outcome, value]) => ({
        label: typeof outcome === "string" ? outcome : formatOutcome(outcome),
        value,
        text: formatWeight(value),
      }));
    const note = this.size > rows ? `… and ${this.size - rows} more outcomes` : undefined;
    return barChart(bars, { title: String(title), note });
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  #top(rows: number): [Outcome, number][] {
    if (rows !== Infinity) requireInteger("rows", rows, 1);
    return this.#inOrder().slice(0, rows);
  }

  #inOrder(): [Outcome, number][] {
    return (this.#sorted ??= [...this.#entries.values()].sort(([left, leftWeight], [right, rightWeight]) =>
      Math.abs(leftWeight - rightWeight) > TIE * leftWeight ? rightWeight - leftWeight : compareOutcomes(left, right),
    ));
  }
}

function formatWeight(weight: number): string {
  return String(Number.isInteger(weight) ? weight : Number(weight.toPrecision(6)));
}
