import { checkRunOptions, createRandom, drawSeed, invalidArgument } from "../../api/define-types.js";
import { KetraceError, makeJaspr, type Jaspr, type RunOptions } from "../../api/index.js";
import { bitLength } from "../arithmetic/integer/number-theory.js";
import { adderOf, type ArithmeticOptions } from "../variables/numeric/adders.js";
import { measureOrderPhase } from "./order-finding.js";
import { greatestCommonDivisor, isPrime, modularPower, nearestDenominator, primeRootOf } from "./primes.js";

/** The run options hold for each run of order finding. `seed` fixes the bases too. */
export interface ShorOptions extends RunOptions, ArithmeticOptions {
  /** The base to take in every attempt, in place of random ones. */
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

/** Runs order finding once. Gives the order of the base, or a multiple of it, unless the run was unlucky. */
function orderFinder(
  modulus: bigint,
  options: ShorOptions,
  random: () => number,
): (base: bigint) => bigint | undefined {
  const { adder: choice, base: _base, ...runOptions } = options;
  const adder = adderOf("shor", { adder: choice });
  const precision = 2 * bitLength(modulus);
  let program: Jaspr<[bigint[]], bigint> | undefined;
  return (base) => {
    const powers = [base];
    while (powers.length < precision) powers.unshift(powers[0] ** 2n % modulus);
    program ??= makeJaspr((squares: bigint[]) => measureOrderPhase(squares, modulus, adder))(powers);
    const numerator = program.run([powers], { ...runOptions, seed: drawSeed(random) });
    const order = nearestDenominator(numerator, 1n << BigInt(precision), modulus);
    return modularPower(base, order, modulus) === 1n ? order : undefined;
  };
}

function findFactor(modulus: bigint, options: ShorOptions): bigint {
  const fixedBase = options.base === undefined ? undefined : requireWhole("base", options.base);
  if (fixedBase !== undefined && fixedBase >= modulus) throw invalidArgument("base", `below ${modulus}`, options.base);
  const random = createRandom(options.seed);
  const findOrder = orderFinder(modulus, options, random);
  if (isPrime(modulus)) {
    throw new KetraceError("no-factor", `${modulus} is prime, so it has no proper factor`, {
      help: "pass a composite",
    });
  }
  const evident = modulus % 2n === 0n ? 2n : primeRootOf(modulus);
  if (evident !== undefined) return evident;

  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const base = fixedBase ?? drawBase(random, modulus);
    const shared = greatestCommonDivisor(base, modulus);
    if (shared > 1n) return shared;
    const order = findOrder(base);
    if (order === undefined) continue;
    const root = order % 2n === 0n ? modularPower(base, order / 2n, modulus) : undefined;
    // A root of 1 shows that the run gave a multiple of the order, and says nothing against the base.
    if (root === 1n) continue;
    if (root !== undefined && root !== modulus - 1n) return greatestCommonDivisor(root - 1n, modulus);
    if (fixedBase !== undefined) break;
  }
  throw new KetraceError("no-factor", `the order of ${fixedBase ?? "each base"} gives no factor of ${modulus}`, {
    help: "try another base, or leave the base to be drawn at random",
  });
}

/** A proper factor of `N`, by Shor's algorithm: order finding runs on the simulator until an order gives one. */
export function shor(N: number, options?: ShorOptions): number;
export function shor(N: bigint, options?: ShorOptions): bigint;
export function shor(N: number | bigint, options: ShorOptions = {}): number | bigint {
  checkRunOptions("shor", options, ["adder", "base"]);
  const factor = findFactor(requireWhole("the number that shor factors", N), options);
  return typeof N === "bigint" ? factor : Number(factor);
}
