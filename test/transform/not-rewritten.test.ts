"use no ketrace";

import { jrange, makeJaspr, math, measure, qache, qCond, QuantumBool, RUS, terminalSampling, x } from "ketrace";
import { expect, test } from "vitest";
import { errorOf } from "../harness/expectations.js";

class Methods {
  flip(n: number) {
    return n ? 1 : 2;
  }
}

test.each([
  [
    "a measurement as a test",
    () => {
      const q = new QuantumBool();
      if (measure(q)) x(q);
    },
  ],
  [
    "a measurement through a constant",
    () => {
      const q = new QuantumBool();
      const m = measure(q);
      if (m) x(q);
      return m;
    },
  ],
  [
    "a run-time parameter",
    (n: number) => {
      const q = new QuantumBool();
      if (n === 0) x(q);
    },
  ],
  [
    "a measurement under another name",
    () => {
      const [read, q] = [measure, new QuantumBool()];
      if (read(q)) x(q);
    },
  ],
  ["a negation", () => !measure(new QuantumBool())],
  ["a short circuit", (n: number) => math.gt(n, 0) && measure(new QuantumBool())],
  [
    "a switch",
    (n: number) => {
      switch (n) {
        case 0:
          return 1;
      }
    },
  ],
  [
    "a loop's index",
    () => {
      for (const i of jrange(2)) if (i) x(new QuantumBool());
    },
  ],
  ["a method", Methods.prototype.flip],
])("%s is an error that names the loader, in every entry", (_, body) => {
  const entries = [makeJaspr(body), terminalSampling(body), qache(body), RUS(body)];
  for (const entry of entries) {
    const error = errorOf(() => entry(0));
    expect([error.code, error.help]).toEqual(["not-rewritten", expect.stringContaining("ketrace/register")]);
  }
});

test("explicit forms, static arguments and tests of plain values need no rewrite", () => {
  const body = (n: number, inverted: boolean, scale?: number) => {
    const qubit = new QuantumBool();
    if (inverted) x(qubit);
    if (n === undefined || [1].some((n) => n === 0)) return 0;
    return qCond(
      measure(qubit),
      () => math.mul(n, scale ?? 2),
      () => n,
    );
  };
  expect(makeJaspr(body, { staticArgs: [1] })(3, true)(4)).toBe(8);
});
