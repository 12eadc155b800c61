import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** What `measure.ts` and the peers' runner print. Times are in seconds. */
export interface Measurement {
  readonly first: number;
  readonly warm: number;
  /** Of a short workload of ours: the median of the seven calls after the second. */
  readonly later?: number | null;
  readonly peakMiB: number;
  readonly check: number;
  /** From the start of the process to its end. */
  readonly wall: number;
}

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function run(command: string, args: readonly string[]): Measurement {
  // Settings of a machine and not of a system: two slow a current NumPy, and one has Node parse certificates as it starts.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...shared } = process.env;
  const env = command === process.execPath ? { ...shared, NODE_EXTRA_CA_CERTS: undefined } : shared;
  const start = performance.now();
  const output = execFileSync(command, args, { encoding: "utf8", env, stdio: ["ignore", "pipe", "inherit"] });
  const wall = (performance.now() - start) / 1000;
  return { ...JSON.parse(output.trim().split("\n").at(-1)!), wall };
}

export function runScript(script: string, ...args: string[]): Measurement {
  return run(process.execPath, ["--import", "ketrace/register", here(script), ...args]);
}

export function runOurs(workload: string, size: number, ...flags: string[]): Measurement {
  return runScript("measure.ts", workload, String(size), ...flags);
}

/** How often a short run of ours is repeated, and the longest process of a peer's that is repeated with it. */
const ROUNDS = 7;
const LONGEST_REPEATED = 12;

const medianBy = (runs: Measurement[], figure: "warm" | "wall"): Measurement =>
  runs.toSorted((left, right) => left[figure] - right[figure])[runs.length >> 1];

/**
 * The typical run of ours and of a peer that has run once already. A run of milliseconds varies severalfold from process
 * to process, so it gets a median, and the two take turns so that a drift in the machine's speed meets both.
 */
export function typicalRuns(
  ours: () => Measurement,
  peer: () => Measurement,
  peerFirst: Measurement,
  figure: "warm" | "wall",
): [Measurement, Measurement] {
  const [own, theirs] = [[ours()], [peerFirst]];
  while (own.length < (own[0][figure] < 0.5 ? ROUNDS : 3)) {
    if (peerFirst.wall < LONGEST_REPEATED) theirs.push(peer());
    own.push(ours());
  }
  return [medianBy(own, figure), medianBy(theirs, figure)];
}

export function runPeer(peer: string, workload: string, size: number, ...flags: string[]): Measurement {
  return run(here("peers/run"), [peer, workload, String(size), ...flags]);
}
