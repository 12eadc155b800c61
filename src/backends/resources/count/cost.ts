import { getOrCreate } from "../../../support/memoize.js";
import { counterOf, inIteration, plus } from "../symbolic/affine.js";
import { iterationsOfBitTest } from "../symbolic/bits.js";
import { operate } from "../symbolic/operators.js";
import { CostPolynomial, keyOf, sumOfPowers, type CostFactor } from "../symbolic/polynomial.js";
import { concrete, readerOf } from "../symbolic/retry.js";
import { innermostOf, isInteger, isSymbolic, sameForm, SummedLoop, Varying } from "../symbolic/values.js";
import type { LoopInteger, LoopValue } from "../symbolic/values.js";

/** Calls the visitors once for each iteration of a loop, with its varying values set for that iteration. */
type LoopSweep = (visitors: readonly (() => void)[]) => void;

/** The gates and qubits that a part of a program uses. */
export class Cost {
  readonly gates = new CostPolynomial();
  /** The qubits alive at its end, and the most alive at once, relative to those alive at its start. */
  live: LoopValue = 0;
  peak: LoopValue = 0;

  count(gate: string, times: LoopValue = 1): void {
    if (typeof times === "number") this.gates.addTerm([gate], BigInt(times) * this.gates.denominator);
    else this.gates.add(CostPolynomial.of(times).times(CostPolynomial.monomial([gate])));
  }

  allocate(size: LoopValue, peak: LoopValue = size): void {
    if (peak !== 0) this.peak = operate("max", this.peak, operate("add", this.live, peak));
    if (size !== 0) this.live = operate("add", this.live, size);
  }

  append(next: Cost): void {
    this.gates.add(next.gates);
    this.allocate(next.live, next.peak);
  }

  /** Appends the cost of a branch. If the arms cost the same, the test cancels out and is never computed. */
  appendEither(test: Varying, onTrue: Cost, onFalse: Cost): void {
    if (!sameForm(onTrue.live, onFalse.live) || !sameForm(onTrue.peak, onFalse.peak)) concrete(test);
    this.append(onFalse);
    this.gates.add(new CostPolynomial().add(onTrue.gates).add(onFalse.gates, -1n).times(CostPolynomial.of(test)));
  }

  /** Treats this as the cost of one iteration, and returns the cost of the whole loop. */
  summed(loop: SummedLoop, sweep: LoopSweep): Cost {
    const total = new Cost();
    const { live, peak } = this;
    if (isSymbolic(live) && innermostOf(live) === loop) concrete(live);
    if (!isInteger(peak)) concrete(peak);
    const gainOver = (iterations: LoopInteger): LoopValue => (live === 0 ? 0 : operate("mul", live, iterations));
    const ends = [0, plus(loop.iterations, -1)].map((iteration) =>
      operate("add", isInteger(peak) ? inIteration(peak, loop, iteration) : peak, gainOver(iteration)),
    );
    total.allocate(gainOver(loop.iterations), operate("max", ...ends));
    total.gates.add(sumOver(loop, this.gates, sweep));
    return total;
  }
}

/** Terms that have the same loop-dependent factors, `varying`. */
interface TermGroup {
  readonly varying: readonly (SummedLoop | Varying)[];
  readonly multiplier: CostPolynomial;
}

function groupsOf({ terms, denominator }: CostPolynomial, loop: SummedLoop): Iterable<TermGroup> {
  const varies = (factor: CostFactor): factor is SummedLoop | Varying =>
    factor === loop || (factor instanceof Varying && factor.inner === loop);
  const groups = new Map<string, TermGroup>();
  for (const { factors, coefficient } of terms.values()) {
    const varying = factors.filter(varies);
    const fixed = factors.filter((factor) => !varies(factor));
    const create = (): TermGroup => ({ varying, multiplier: CostPolynomial.monomial([], 0n, denominator) });
    getOrCreate(groups, keyOf(varying), create).multiplier.addTerm(fixed, coefficient);
  }
  return groups.values();
}

function closedSum(loop: SummedLoop, varying: TermGroup["varying"]): CostPolynomial | undefined {
  if (varying.every((factor) => factor === loop)) return sumOfPowers(varying.length, loop.iterations);
  const iterations = varying.length === 1 ? iterationsOfBitTest(varying[0] as Varying, loop) : undefined;
  return iterations === undefined ? undefined : CostPolynomial.of(iterations);
}

/** Sums a product of integers over a loop. It uses a number while that is exact, and then a bigint. */
class RunningSum {
  private small = 0;
  private large = 0n;

  constructor(private readonly factors: readonly (() => unknown)[]) {}

  readonly add = (): void => {
    let product = 1;
    for (const read of this.factors) product *= Number(read());
    if (Number.isSafeInteger(product) && Number.isSafeInteger(this.small + product)) this.small += product;
    else this.large += this.factors.reduce((all, read) => all * BigInt(read() as number), 1n);
  };

  get total(): CostPolynomial {
    return CostPolynomial.monomial([], this.large + BigInt(this.small));
  }
}

/** Terms with no closed form are summed in one sweep over the loop, which computes only their factors. */
function sumOver(loop: SummedLoop, gates: CostPolynomial, sweep: LoopSweep): CostPolynomial {
  const total = new CostPolynomial();
  const open = new Map<RunningSum, CostPolynomial>();
  const readerFor = (factor: SummedLoop | Varying): (() => unknown) =>
    readerOf(factor instanceof SummedLoop ? counterOf(factor) : factor, loop);
  for (const { varying, multiplier } of groupsOf(gates, loop)) {
    const closed = closedSum(loop, varying);
    if (closed !== undefined) total.add(closed.times(multiplier));
    else open.set(new RunningSum(varying.map(readerFor)), multiplier);
  }
  sweep([...open.keys()].map(({ add }) => add));
  for (const [sum, multiplier] of open) total.add(sum.total.times(multiplier));
  return total;
}
