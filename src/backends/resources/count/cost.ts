import { getOrCreate } from "../../../support/memoize.js";
import { counterOf, inPass, plus } from "../symbolic/affine.js";
import { passesOfBitTest } from "../symbolic/bits.js";
import {
  demand,
  innermostOf,
  isInteger,
  isOpen,
  Loop,
  readerOf,
  sameForm,
  Varying,
  type Form,
} from "../symbolic/forms.js";
import { operate } from "../symbolic/operators.js";
import { keyOf, Polynomial, sumOfPowers, type Factor } from "../symbolic/polynomial.js";

/** Visits every pass of a loop, with its varying values set for that pass. */
export type Sweep = (visitors: readonly (() => void)[]) => void;

/** What a part of a program uses. */
export class Cost {
  readonly gates = new Polynomial();
  /** The qubits alive at its end, and the most alive at once, beyond those alive at its start. */
  live: Form = 0;
  peak: Form = 0;

  count(gate: string, times: Form = 1): void {
    if (typeof times === "number") this.gates.addTerm([gate], BigInt(times) * this.gates.denominator);
    else this.gates.add(Polynomial.of(times).times(Polynomial.monomial([gate])));
  }

  allocate(size: Form, peak: Form = size): void {
    if (peak !== 0) this.peak = operate("max", this.peak, operate("add", this.live, peak));
    if (size !== 0) this.live = operate("add", this.live, size);
  }

  append(next: Cost): void {
    this.gates.add(next.gates);
    this.allocate(next.live, next.peak);
  }

  /** Appends one of two costs. Equal ones leave no trace of the test, so it is never computed. */
  appendEither(test: Varying, onTrue: Cost, onFalse: Cost): void {
    if (!sameForm(onTrue.live, onFalse.live) || !sameForm(onTrue.peak, onFalse.peak)) demand(test);
    this.append(onFalse);
    this.gates.add(new Polynomial().add(onTrue.gates).add(onFalse.gates, -1n).times(Polynomial.of(test)));
  }

  /** The cost of all passes of a loop, if this is that of one. */
  summed(loop: Loop, sweep: Sweep): Cost {
    const total = new Cost();
    const { live, peak } = this;
    if (isOpen(live) && innermostOf(live) === loop) demand(live);
    if (!isInteger(peak)) demand(peak);
    const last = plus(loop.passes, -1);
    const ends = [0, last].map((pass) =>
      operate("add", isInteger(peak) ? inPass(peak, loop, pass) : peak, live === 0 ? 0 : operate("mul", live, pass)),
    );
    total.allocate(live === 0 ? 0 : operate("mul", live, loop.passes), operate("max", ...ends));
    total.gates.add(sumOver(loop, this.gates, sweep));
    return total;
  }
}

/** Terms that share their factors of one loop, which are `varying`. */
interface Group {
  readonly varying: readonly (Loop | Varying)[];
  readonly multiplier: Polynomial;
}

function groupsOf({ terms, denominator }: Polynomial, loop: Loop): Iterable<Group> {
  const varies = (factor: Factor): factor is Loop | Varying =>
    factor === loop || (factor instanceof Varying && factor.inner === loop);
  const groups = new Map<string, Group>();
  for (const { factors, coefficient } of terms.values()) {
    const varying = factors.filter(varies);
    const group = getOrCreate(groups, keyOf(varying), () => ({
      varying,
      multiplier: Polynomial.monomial([], 0n, denominator),
    }));
    group.multiplier.addTerm(
      factors.filter((factor) => !varies(factor)),
      coefficient,
    );
  }
  return groups.values();
}

function closedSum(loop: Loop, varying: Group["varying"]): Polynomial | undefined {
  if (varying.every((factor) => factor === loop)) return sumOfPowers(varying.length, loop.passes);
  const passes = varying.length === 1 ? passesOfBitTest(varying[0] as Varying, loop) : undefined;
  return passes === undefined ? undefined : Polynomial.of(passes);
}

/** Adds up a product of whole numbers, in a number for as long as that is exact. */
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

  get total(): Polynomial {
    return Polynomial.monomial([], this.large + BigInt(this.small));
  }
}

/** What has no closed form is summed in one sweep, which computes those factors and nothing else. */
function sumOver(loop: Loop, gates: Polynomial, sweep: Sweep): Polynomial {
  const total = new Polynomial();
  const open = new Map<RunningSum, Polynomial>();
  for (const { varying, multiplier } of groupsOf(gates, loop)) {
    const closed = closedSum(loop, varying);
    if (closed !== undefined) {
      total.add(closed.times(multiplier));
    } else {
      const readers = varying.map((factor) => readerOf(factor instanceof Loop ? counterOf(factor) : factor, loop));
      open.set(new RunningSum(readers), multiplier);
    }
  }
  sweep([...open.keys()].map(({ add }) => add));
  for (const [sum, multiplier] of open) total.add(sum.total.times(multiplier));
  return total;
}
