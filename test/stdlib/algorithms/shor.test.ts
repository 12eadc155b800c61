import { shor, terminalSampling } from "ketrace";
import { expect, test } from "vitest";
import { measureOrderPhase } from "../../../src/stdlib/algorithms/order-finding.js";
import { isPrime, primeRootOf } from "../../../src/stdlib/algorithms/primes.js";
import { codeOf, expectDistribution } from "../../harness/expectations.js";

test.each([15, 21, 35, 143])("shor returns a proper factor of %i", (composite) => {
  // 2 shares no divisor with these, so with that base only order finding can succeed.
  for (const options of [{ seed: 1 }, { seed: 2, base: 2 }]) {
    const factor = shor(composite, options);
    expect([composite % factor, factor > 1, factor < composite]).toEqual([0, true, true]);
  }
});

test("shor runs on gates alone, and returns a bigint for a bigint", () => {
  expect([3n, 7n]).toContain(shor(21n, { base: 2, emulate: false, adder: "gidney", seed: 3 }));
});

test("one recycled qubit gives the distribution of textbook phase estimation", () => {
  const [order, places] = [6, 5];
  const powers = [16n, 8n, 4n, 2n, 1n].map((exponent) => 2n ** exponent % 21n);
  const size = 2 ** places;
  const weight = (offset) =>
    Math.abs(offset) < 1e-12 ? 1 : (Math.sin(Math.PI * size * offset) / (size * Math.sin(Math.PI * offset))) ** 2;
  const expected = Array.from({ length: size }, (_, outcome): [bigint, number] => [
    BigInt(outcome),
    Array.from({ length: order }, (_, turn) => weight(turn / order - outcome / size)).reduce((a, b) => a + b) / order,
  ]);
  expectDistribution(terminalSampling(() => measureOrderPhase(powers, 21n, "cuccaro"))(), expected);
});

test("even numbers and prime powers need no circuit", () => {
  expect([shor(4), shor(2n ** 200n + 2n), shor(243), shor((2n ** 61n - 1n) ** 3n)]).toEqual([2, 2n, 3, 2n ** 61n - 1n]);
  expect(primeRootOf(225n)).toBeUndefined();
});

test("the primality test agrees with trial division, and is not fooled by a strong pseudoprime", () => {
  const integers = Array.from({ length: 2100 }, (_, index) => index + 2);
  const byDivision = (integer) => integers.every((divisor) => divisor >= integer || integer % divisor !== 0);
  expect(integers.filter((integer) => isPrime(BigInt(integer)))).toEqual(integers.filter(byDivision));
  expect(isPrime(151n * 751n * 28351n)).toBe(false);
});

test("shor refuses primes, bad numbers and a base whose order is of no use", () => {
  for (const prime of [2, 13, 2n ** 127n - 1n]) expect(codeOf(() => shor(prime))).toBe("no-factor");
  for (const bad of [1, -15, 1.5, 2 ** 60, "15"]) expect(codeOf(() => shor(bad))).toBe("invalid-argument");
  for (const base of [4, 20]) expect(codeOf(() => shor(21, { base, seed: 1 }))).toBe("no-factor");
  expect(codeOf(() => shor(15, { sede: 1 }))).toBe("unknown-option");
});
