import { runOurs, type Measurement } from "./processes.js";
import { measureProjectStartup } from "./project-startup.js";
import { measurePlainLoop } from "./workloads/plain-loop.js";

type Checker = (subject: string, check: number, isRight: boolean) => void;

/** A figure of ours held against another of ours, or against a bound. */
export interface Proportion {
  readonly name: string;
  readonly description: string;
  readonly unit: "s" | "MiB";
  /** The most that the ratio of the two figures may be. */
  readonly limit?: number;
  readonly measure: (checker: Checker) => [found: number, against?: number];
}

function checked(
  checker: Checker,
  workload: string,
  size: number,
  isRight: (check: number, size: number) => boolean,
  ...flags: string[]
): Measurement {
  const measurement = runOurs(workload, size, ...flags);
  checker(workload, measurement.check, isRight(measurement.check, size));
  return measurement;
}

/** Ten times the size may take twelve times the time, or no more memory than the collector's slack. */
function tenfold(
  name: string,
  description: string,
  workload: string,
  size: number,
  isRight: (check: number, size: number) => boolean,
  unit: "s" | "MiB" = "s",
): Proportion {
  const figureAt = (checker: Checker, at: number): number =>
    checked(checker, workload, at, isRight)[unit === "s" ? "warm" : "peakMiB"];
  const pairOf = (checker: Checker): [number, number] => [figureAt(checker, 10 * size), figureAt(checker, size)];
  // The machine's speed drifts between two runs, so a ratio of times is the median of three.
  const typicalPair = (checker: Checker): [number, number] =>
    [0, 1, 2].map(() => pairOf(checker)).sort((left, right) => left[0] / left[1] - right[0] / right[1])[1];
  return {
    name,
    description,
    unit,
    limit: unit === "s" ? 12 : 1.25,
    measure: unit === "s" ? typicalPair : pairOf,
  };
}

function peak(qubits: number, workload: string): Proportion {
  return {
    name: "memory",
    description: `Peak of \`${workload}\` at ${qubits} qubits with 1,000 shots, against 1.25 states and 150 MiB`,
    unit: "MiB",
    limit: 1,
    measure: (checker) => [
      checked(checker, workload, qubits, (check) => Math.abs(check - 0.64) < 0.06, "--once").peakMiB,
      1.25 * 2 ** (qubits - 16) + 150,
    ],
  };
}

const isProbability = (check: number): boolean => check >= 0 && check <= 1;
const isThree = (check: number): boolean => check === 3;
const isAccumulated = (check: number, iterations: number): boolean => check === (iterations * 532 * 233) % 2 ** 30;
const isThird = (check: number): boolean => Math.abs(check - 1 / 3) < 1e-3;

export const PROPORTIONS: readonly Proportion[] = [
  tenfold("scaling", "1,000,000 single shots of `iqpe`, against 100,000", "iqpe-single", 100_000, isThird),
  tenfold("scaling", "The same, in memory", "iqpe-single", 100_000, isThird, "MiB"),
  tenfold(
    "scaling",
    "100,000 iterations of `accumulate-gates`, against 10,000",
    "accumulate-gates",
    10_000,
    isAccumulated,
  ),
  tenfold("scaling", "The same, in memory", "accumulate-gates", 10_000, isAccumulated, "MiB"),
  {
    name: "rewrite",
    description: "A plain numeric loop in a rewritten module, against the same loop left alone",
    unit: "s",
    limit: 2,
    measure: () => {
      const { rewrittenSeconds, untouchedSeconds } = measurePlainLoop();
      return [rewrittenSeconds, untouchedSeconds];
    },
  },
  {
    name: "count-order",
    description: "Counting the gates of order finding for a 2,048-bit modulus",
    unit: "s",
    // Each of its 2n multiplications has at least a gate for each pair of bits.
    measure: (checker) => [
      checked(checker, "count-order", 2048, (gates, bits) => gates >= 2 * bits ** 3, "--once").first,
    ],
  },
  tenfold("uncompute", "Uncomputing 10,000 steps at once, against 1,000", "uncompute", 1000, isThree),
  tenfold("uncompute", "Uncomputing 10,000 steps one by one, against 1,000", "uncompute-each", 1000, isThree),
  tenfold(
    "qasm",
    "Reading and running 100,000 gates of OpenQASM, against 10,000",
    "qasm",
    10_000,
    (check) => Math.abs(check - Math.sin(0.5) ** 2) < 1e-9,
  ),
  {
    name: "gradient",
    description: "The gradient of LiH's energy by 100 parameters, against the energy",
    unit: "s",
    limit: 5,
    measure(checker) {
      const energy = checked(checker, "energy", 100, (check) => Math.abs(check) > 1e-6);
      return [checked(checker, "gradient", 100, (check) => Math.abs(check - energy.check) < 1e-10).warm, energy.warm];
    },
  },
  {
    name: "threads",
    description: "A batch of 20,000 shots of 1,000 measurements that never merge, on all cores against one",
    unit: "s",
    measure(checker) {
      const alone = checked(checker, "walk-one-thread", 20_000, (check) => check > 0 && check < 10, "--once");
      return [checked(checker, "walk-threads", 20_000, (check) => check === alone.check, "--once").first, alone.first];
    },
  },
  {
    name: "memory",
    description: "Peak of `monitored` at 24 qubits with 8 shots in a batch, against one shot",
    unit: "MiB",
    limit: 1.25,
    measure(checker) {
      const [batch, shot] = [8, 1].map((shots) => checked(checker, "monitored-wide", shots, isProbability, "--once"));
      return [batch.peakMiB, shot.peakMiB];
    },
  },
  {
    name: "project",
    description: "Process start to a first result with 200 modules rewritten, against the same modules excluded",
    unit: "s",
    limit: 1.1,
    measure(checker) {
      const [rewritten, excluded] = measureProjectStartup();
      for (const { check } of [rewritten, excluded]) checker("the project", check, check === 31);
      return [rewritten.wall, excluded.wall];
    },
  },
  peak(24, "ising"),
  peak(29, "ising"),
];
