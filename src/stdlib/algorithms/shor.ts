import { checkRunOptions, createRandom, drawSeed, invalidArgument } from "../../api/define-types.js";
import { KetraceError, makeJaspr, type Jaspr, type RunOptions } from "../../api/index.js";
import type { Adder } from "../arithmetic/integer/addition.js";
import { bitLength, extendedEuclid } from "../arithmetic/integer/number-theory.js";
import { adderOf, type ArithmeticOptions } from "../variables/numeric/adders.js";
import { measureOrderPhase } from "./order-finding.js";
import { isPrime, modularPower, nearestDenominator, primeRootOf } from "./primes.js";

/** The options of `shor`. The run options apply to each run of order finding, and `seed` also fixes the bases. */
export interface ShorOptions extends RunOptions, ArithmeticOptions {
  /** The base to use in every attempt, instead of random ones. */
  readonly base?: number | bigint;
}

/** A suitable base fails this often in a row with a probability far below 10^−9. */
const MAX_ATTEMPTS = 1000;

function requireWhole(subject: string, value: unknown): bigint {
  if ((typeof value === "bigint" || Number.isSafeInteger(value)) && (value as number) >= 2)
    return BigInt(value as number);
  throw invalidArgument(subject, "a plain integer of at least 2, and a bigint past 2^53", value);
}

function drawBase(random: () => number, modulus: bigint): bigint {
  let wide = 0n;
  for (let bits = -32; bits < bitLength(modulus); bits += 32)
    wide = (wide << 32n) | BigInt(Math.floor(random() * 2 ** 32));
  return 2n + (wide % (modulus - 3n));
}

/** Returns a function that runs order finding once. That returns a multiple of the order, unless the run fails. */
function orderFinder(modulus: bigint, adder: Adder): (base: bigint, options: RunOptions) => bigint | undefined {
  const precision = 2 * bitLength(modulus);
  let program: Jaspr<[bigint[]], bigint> | undefined;
  return (base, options) => {
    const powers = [base];
    while (powers.length < precision) powers.unshift(powers[0] ** 2n % modulus);
    program ??= makeJaspr((squares: bigint[]) => measureOrderPhase(squares, modulus, adder))(powers);
    const numerator = program.run([powers], options);
    const order = nearestDenominator(numerator, 1n << BigInt(precision), modulus);
    return modularPower(base, order, modulus) === 1n ? order : undefined;
  };
}

function findFactor(modulus: bigint, { adder, base: givenBase, ...runOptions }: ShorOptions): bigint {
  const fixedBase = givenBase === undefined ? undefined : requireWhole("base", givenBase);
  if (fixedBase !== undefined && fixedBase >= modulus) throw invalidArgument("base", `below ${modulus}`, givenBase);
  const random = createRandom(runOptions.seed);
  const findOrder = orderFinder(modulus, adderOf("shor", { adder }));
  if (isPrime(modulus)) {
    throw new KetraceError("no-factor", `${modulus} is prime, so it has no proper factor`, {
      help: "pass a composite",
    });
  }
  const classical = modulus % 2n === 0n ? 2n : primeRootOf(modulus);
  if (classical !== undefined) return classical;

  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const base = fixedBase ?? drawBase(random, modulus);
    const shared = extendedEuclid(base, modulus).divisor;
    if (shared > 1n) return shared;
    const order = findOrder(base, { ...runOptions, seed: drawSeed(random) });
    if (order === undefined) continue;
    const root = order % 2n === 0n ? modularPower(base, order / 2n, modulus) : undefined;
    // A root of 1 means that the run found a multiple of the order, so the base may still be suitable.
    if (root === 1n) continue;
    if (root !== undefined && root !== modulus - 1n) return extendedEuclid(root - 1n, modulus).divisor;
    if (fixedBase !== undefined) break;
  }
  throw new KetraceError("no-factor", `the order of ${fixedBase ?? "each base"} yields no factor of ${modulus}`, {
    help: "try another base, or leave the base to be drawn at random",
  });
}

/** Returns a proper factor of `N` by Shor's algorithm, simulating order finding until an order yields one. */
export function shor(N: number, options?: ShorOptions): number;
export function shor(N: bigint, options?: ShorOptions): bigint;
export function shor(N: number | bigint, options: ShorOptions = {}): number | bigint {
  checkRunOptions("shor", options, ["adder", "base"]);
  const factor = findFactor(requireWhole("the number that shor factors", N), options);
  return typeof N === "bigint" ? factor : Number(factor);
}
