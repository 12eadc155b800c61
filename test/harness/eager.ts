import { jaspify, makeJaspr } from "ketrace";
import { expect, test } from "vitest";
import { codeOf } from "./expectations.js";

/** Traced, the function gives what it gives when JavaScript runs it. */
export function expectSameAsEager(body, ...argumentLists: unknown[][]) {
  const traced = jaspify(body);
  for (const args of argumentLists) expect(traced(...args)).toEqual(body(...args));
}

type Cases = Record<string, (n: number) => unknown>;

export const eachAgrees = (cases: Cases) =>
  test.each(Object.entries(cases))("%s", (_, body) => expectSameAsEager(body, [0], [1], [3]));

export const eachIsRefused = (code: string, cases: Cases) =>
  test.each(Object.entries(cases))(`%s is refused as ${code}`, (_, body) => {
    expect(codeOf(() => makeJaspr(body)(1))).toBe(code);
  });

/** Given a traced value, an array of run-time length. */
export function upTo(n: number): number[] {
  const list = [7];
  for (let i = 0; i < n; i++) list.push(i);
  return list;
}
