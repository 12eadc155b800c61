import { readFileSync } from "node:fs";

/** One of our workloads, held against the fastest of some peers. */
export interface Target {
  readonly ours: string;
  readonly peers: readonly string[];
  /** The least ratio of the peer's time to ours. Without one, the ratio is only reported. */
  readonly ratio?: number;
}

export interface Comparison {
  readonly workload: string;
  readonly size: number;
  /** Whether a check value is right, for a run of some size. */
  readonly isRight: (check: number, size: number, system: string) => boolean;
  /** Qrisp takes minutes for many shots, so it runs this many, and its time is scaled up. */
  readonly qrispShots?: number;
  readonly targets: readonly Target[];
  /** A run of ours with an exact result, where the shots alone would be a weak check. */
  readonly exact?: { readonly workload: string; readonly size: number; readonly isRight: (check: number) => boolean };
}

const near = (value: number, tolerance: number) => (check: number) => Math.abs(check - value) <= tolerance;

/** Within five standard errors, and one stray shot. */
const meanOfShots = (mean: number, deviation: number) => (check: number, shots: number) =>
  Math.abs(check - mean) <= (5 * deviation) / Math.sqrt(shots) + 1 / shots;
const frequency = (probability: number) => meanOfShots(probability, Math.sqrt(probability * (1 - probability)));

const shotTargets = (name: string, peers: string[], single?: number, batch?: number): Target[] => [
  { ours: `${name}-single`, peers, ratio: single },
  { ours: `${name}-batch`, peers, ratio: batch },
];

const EXACT_MEANS: { workload: string; qubits: number; mean: number }[] = JSON.parse(
  readFileSync(new URL("../test/reference/workloads.json", import.meta.url), "utf8"),
);

function dense(workload: string, size: number, doublePrecision?: number, singlePrecision?: number): Comparison {
  const { mean } = EXACT_MEANS.find((row) => row.workload === workload && row.qubits === size)!;
  return {
    workload,
    size,
    isRight: (check) => meanOfShots(mean, 0.35)(check, 1000),
    exact: { workload: `${workload}-exact`, size, isRight: near(mean, 1e-9) },
    targets: [
      { ours: workload, peers: ["aer", "qulacs"], ratio: doublePrecision },
      { ours: workload, peers: ["qsim"], ratio: singlePrecision },
    ],
  };
}

const againstQrisp = (ours: string, ratio: number): Target => ({ ours, peers: ["qrisp"], ratio });
const WITH_FEEDBACK = ["qrisp", "catalyst", "aer", "qdk"];

export const COMPARISONS: readonly Comparison[] = [
  {
    workload: "ghz",
    size: 10_000,
    qrispShots: 100,
    isRight: near(31, 0),
    targets: shotTargets("ghz", ["qrisp"], 1000, 1000),
  },
  {
    workload: "rus",
    size: 10_000,
    qrispShots: 10,
    isRight: frequency(0.022874494),
    targets: shotTargets("rus", WITH_FEEDBACK, 10, 100),
  },
  {
    workload: "iqpe",
    size: 10_000,
    qrispShots: 20,
    isRight: meanOfShots(0.333333304, 0.01),
    targets: shotTargets("iqpe", WITH_FEEDBACK, 10, 100),
  },
  {
    workload: "repetition",
    size: 1000,
    isRight: frequency(0.261121635),
    targets: shotTargets("repetition", ["catalyst", "aer", "qdk"], 3, 5),
  },
  {
    workload: "monitored",
    size: 100,
    // Its value is known only for a smaller instance, which `exact` checks.
    isRight: (check) => check > 0 && check < 1,
    exact: { workload: "monitored-exact", size: 6, isRight: near(0.4441726, 1e-7) },
    targets: shotTargets("monitored", ["catalyst", "aer"], 2, 2),
  },
  // Qrisp computes in single precision, and drops small amplitudes.
  {
    workload: "multiply",
    size: 8,
    isRight: (check, _, system) => near(511 / 65536, system === "qrisp" ? 1e-4 : 1e-9)(check),
    targets: [againstQrisp("multiply", 100)],
  },
  {
    workload: "order",
    size: 35,
    isRight: (check, _, system) => near(0.083333492, system === "qrisp" ? 1e-3 : 1e-9)(check),
    targets: [againstQrisp("order", 1000)],
  },
  {
    workload: "accumulate",
    size: 1000,
    isRight: near(123_956_000, 0),
    targets: [againstQrisp("accumulate-gates", 20), againstQrisp("accumulate", 200)],
  },
  // The count depends on the multiplier, but any has a gate for each pair of bits.
  { workload: "count", size: 5000, isRight: (check, bits) => check >= bits ** 2, targets: [againstQrisp("count", 10)] },
  dense("layers", 20),
  dense("layers", 24, 4),
  dense("qft", 24, 4, 2),
  dense("ising", 24, 4, 1.25),
];
