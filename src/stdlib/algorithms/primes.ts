import { bitLength } from "../arithmetic/integer/number-theory.js";

// The classical steps of factoring, on plain bigints.

export function modularPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let power = 1n;
  for (const digit of exponent.toString(2)) power = (power * power * (digit === "1" ? base : 1n)) % modulus;
  return power;
}

/** No composite below 3.3·10^24 passes for all of these (Sorenson and Webster, arXiv:1509.00864). */
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n, 41n];

/** The Miller-Rabin test, for an integer of at least 2. */
export function isPrime(integer: bigint): boolean {
  const last = integer - 1n;
  const halvings = bitLength(last & -last) - 1;
  const passes = (witness: bigint): boolean => {
    let power = modularPower(witness, last >> BigInt(halvings), integer);
    if (power === 1n) return true;
    for (let step = 1; step < halvings && power !== last; step++) power = (power * power) % integer;
    return power === last;
  };
  return WITNESSES.includes(integer) || WITNESSES.every(passes);
}

/** Returns the root rounded down, by Newton's method from above. */
function rootOf(integer: bigint, degree: bigint): bigint {
  let root = 1n << (BigInt(bitLength(integer)) / degree + 1n);
  for (;;) {
    const next = ((degree - 1n) * root + integer / root ** (degree - 1n)) / degree;
    if (next >= root) return root;
    root = next;
  }
}

/** Returns the prime p if the integer is p^k for some k of at least 2. */
export function primeRootOf(integer: bigint): bigint | undefined {
  for (let degree = 2n; 1n << degree <= integer; degree++) {
    const root = rootOf(integer, degree);
    if (root ** degree === integer && isPrime(root)) return root;
  }
  return undefined;
}

/** Expands a fraction as a continued fraction, and returns the last convergent's denominator below `bound`. */
export function nearestDenominator(numerator: bigint, denominator: bigint, bound: bigint): bigint {
  let [earlier, latest] = [0n, 1n];
  while (numerator !== 0n) {
    const next = (denominator / numerator) * latest + earlier;
    if (next >= bound) break;
    [earlier, latest, numerator, denominator] = [latest, next, denominator % numerator, numerator];
  }
  return latest;
}
