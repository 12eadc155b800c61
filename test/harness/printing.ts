"use no ketrace";

import { format } from "node:util";

/** The first value that each `debugPrint` of a generated program prints. */
export const GENERATED = "generated";

/** Keeps those lines out of the tests' output. */
export function muteGeneratedPrograms() {
  const { log } = console;
  if (GENERATED in log) return;
  console.log = Object.assign((...values) => void (values[0] === GENERATED || log(...values)), { [GENERATED]: true });
}

/** The arguments of each call that `action` makes to `console.log`. */
export function loggedBy(action: () => unknown): unknown[][] {
  const calls: unknown[][] = [];
  const { log } = console;
  console.log = (...values) => void calls.push(values);
  try {
    action();
  } finally {
    console.log = log;
  }
  return calls;
}

/** The lines that `action` prints. */
export const printedBy = (action: () => unknown) => loggedBy(action).map((values) => format(...values));
