import { checkShots } from "../../ir/checks.js";
import { observableOf } from "../../ir/observable.js";
import type { OpOf } from "../../ir/program.js";
import { printScalar } from "../../ir/text/print.js";
import type { Datum, Scalar } from "../../ir/values.js";
import { getOrCreate } from "../../support/memoize.js";
import { shuffle, type Random } from "../../support/random.js";
import type { Machine } from "../machine/machine.js";
import type { Handle } from "../machine/qubit-table.js";
import { expectationIn } from "../observables/expectation.js";
import { tooManyBranches } from "../simulator/core/errors.js";
import type { Branch, RegionCall, ResultVisitor, WeightedResults } from "./core/branch.js";

export interface Explorer {
  readonly random: Random;
  /** Visits a region's results with their probabilities, or their counts in `shots`. Returns the missing probability. */
  explore(call: RegionCall, shots: number | undefined, visit: ResultVisitor): number;
}

function splitInputs(op: OpOf<"sample">, inputs: readonly Datum[]): { shots?: number; call: RegionCall } {
  const call = { region: op.regions[0], inputs: inputs.slice(op.operands.length) };
  if (op.operands.length === 0) return { call };
  checkShots(inputs[0] as number);
  return { shots: inputs[0] as number, call };
}

/** What one branch of a mean's body adds to each result. */
export function summandsOf(op: OpOf<"sample">, yields: readonly Datum[], machine: Machine | undefined): number[] {
  const terms = observableOf(op.attributes);
  return terms === undefined ? yields.map(Number) : [expectationIn(machine!, yields[0] as Handle[], terms)];
}

export function runSample(explorer: Explorer, op: OpOf<"sample">, inputs: readonly Datum[]): Datum[] {
  const { shots, call } = splitInputs(op, inputs);
  if (op.attributes.statistic === "mean") {
    const sums = op.results.map(() => 0);
    let total = 0;
    explorer.explore(call, shots, (results, weight, machine) => {
      total += weight;
      summandsOf(op, results, machine).forEach((result, index) => (sums[index] += result * weight));
    });
    return sums.map((sum) => sum / total);
  }
  const rows: Datum[][] = [];
  explorer.explore(call, shots, (results, count) => {
    for (let shot = 0; shot < count; shot++) rows.push(results);
  });
  shuffle(explorer.random, rows);
  return op.results.map((_, index) => rows.map((row) => row[index] as Scalar));
}

/** Inside an exact run, a finite sample is itself random: every sequence of its shots is a branch. */
export function outcomesOfSample(
  explorer: Explorer,
  op: OpOf<"sample">,
  branch: Branch,
  inputs: readonly Datum[],
  maxBranches: number,
): WeightedResults[] {
  const { shots = 1, call } = splitInputs(op, inputs);
  const isMean = op.attributes.statistic === "mean";

  type SampleTable = Map<string, { results: Datum[]; weight: number }>;
  const add = (table: SampleTable, results: Datum[], weight: number): void => {
    branch.machine.tick();
    getOrCreate(table, (results.flat() as Scalar[]).map(printScalar).join(), () => ({ results, weight: 0 })).weight +=
      weight;
    if (table.size > maxBranches) throw tooManyBranches(`more than ${maxBranches} branches for one sample`);
  };

  const oneShot: SampleTable = new Map();
  const found = 1 - explorer.explore(call, undefined, (results, weight) => add(oneShot, results, weight));
  let samples: SampleTable = new Map();
  const empty = op.results.map(() => (isMean ? 0 : []));
  add(samples, empty, branch.weight);
  for (let shot = 0; shot < shots; shot++) {
    const longer: SampleTable = new Map();
    for (const sample of samples.values()) {
      for (const { results, weight } of oneShot.values()) {
        const extend = (soFar: Datum, at: number): Datum =>
          isMean ? (soFar as number) + Number(results[at]) : [...(soFar as Scalar[]), results[at] as Scalar];
        add(longer, sample.results.map(extend), (sample.weight * weight) / found);
      }
    }
    samples = longer;
  }
  return [...samples.values()].map(({ results, weight }) => ({
    results: isMean ? results.map((sum) => (sum as number) / shots) : results,
    weight,
    machine: branch.machine.clone(),
  }));
}
