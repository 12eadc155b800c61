import { readFileSync } from "node:fs";
import { KetraceError, onWarning } from "ketrace";
import { expect } from "vitest";

export const TOLERANCE = 1e-9;

const EXECUTORS = [{ backend: "jit" }, { backend: "interpreter" }] as const;

/** Every way to run a program. */
export const CONFIGURATIONS = EXECUTORS.flatMap((executor) => [executor, { ...executor, optimize: false }]);

/** A file of `test/reference`, computed by Qiskit or PySCF. */
export function reference(name: string) {
  return JSON.parse(readFileSync(new URL(`../reference/${name}.json`, import.meta.url), "utf8"));
}

export function expectDistribution(actual, expected: Iterable<[unknown, number]>, tolerance = TOLERANCE) {
  let listed = 0;
  for (const [outcome, probability] of expected) {
    expect(Math.abs(actual.get(outcome) - probability), `P(${outcome}) in ${actual}`).toBeLessThan(tolerance);
    listed += actual.get(outcome);
  }
  const total = [...actual].reduce((sum, [, weight]) => sum + weight, 0);
  expect(total - listed, `other outcomes of ${actual}`).toBeLessThan(tolerance);
}

/** Each count lies within five standard deviations, with room for one stray shot of a rare outcome. */
export function expectCounts(counts, shots: number, expected: Iterable<[unknown, number]>) {
  let total = 0;
  for (const [outcome, probability] of expected) {
    const spread = 5 * Math.sqrt(shots * probability * Math.abs(1 - probability)) + 2;
    expect(Math.abs(counts.get(outcome) - shots * probability), `count of ${outcome}`).toBeLessThan(spread);
    total += counts.get(outcome);
  }
  expect(total).toBe(shots);
}

function parts(entries): number[] {
  if (typeof entries === "number") return [entries];
  return "re" in entries ? [entries.re, entries.im] : [...entries].flatMap(parts);
}

/** Compares matrices or vectors entry by entry, never up to phase. An entry is `{ re, im }` or `[re, im]`. */
export function expectEntries(actual, expected, tolerance = TOLERANCE) {
  const [left, right] = [parts(actual), parts(expected)];
  expect(left.length).toBe(right.length);
  expect(left.reduce((worst, part, index) => Math.max(worst, Math.abs(part - right[index])), 0)).toBeLessThan(
    tolerance,
  );
}

export function matrixOf(size: number, entry: (row: number, column: number) => number | [number, number]) {
  const pair = (value) => (typeof value === "number" ? [value, 0] : value);
  return Array.from({ length: size }, (_, row) =>
    Array.from({ length: size }, (_, column) => pair(entry(row, column))),
  );
}

export const identity = (size: number) => matrixOf(size, (row, column) => Number(row === column));

/** The `KetraceError` that `action` throws. */
export function errorOf(action: () => unknown): KetraceError {
  try {
    action();
  } catch (error) {
    if (error instanceof KetraceError) return error;
    throw error;
  }
  throw new Error("expected a KetraceError, but nothing was thrown");
}

export const codeOf = (action: () => unknown) => errorOf(action).code;

/** The text of the line that a position names. */
export function lineAt({ file, line }) {
  return readFileSync(file, "utf8").split("\n")[line - 1];
}

/** The warnings that `body` gives, each as its code and the text of its line. */
export function warningsOf(body: () => unknown): [code: string, line: string][] {
  const warnings = [];
  const stop = onWarning(({ code, position }) => {
    warnings.push([code, readFileSync(position.file, "utf8").split("\n")[position.line - 1].trim()]);
  });
  try {
    body();
  } finally {
    stop();
  }
  return warnings;
}
