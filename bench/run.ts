// usage: npm run bench [-- NAME…]. Prints Markdown tables, and fails if any result is wrong.

import { cpus } from "node:os";
import { COMPARISONS, type Comparison } from "./comparisons.js";
import { runOurs, runPeer, runScript, typicalRuns, type Measurement } from "./processes.js";
import { PROPORTIONS } from "./proportions.js";

const names = process.argv.slice(2);
const isChosen = (name: string): boolean => names.length === 0 || names.includes(name);
const known = [...COMPARISONS.map(({ workload }) => workload), "startup", ...PROPORTIONS.map(({ name }) => name)];
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) throw new Error(`${unknown} is none of ${[...new Set(known)].join(", ")}`);

const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumSignificantDigits: 3 });
const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

function heading(...cells: string[]): void {
  console.log();
  row(...cells);
  console.log(`|${"---|".repeat(cells.length)}`);
}

function verdict(target: number | undefined, met: boolean): string {
  return target === undefined ? "" : `${target.toLocaleString("en-US")}${met ? "" : ", **missed**"}`;
}

function requireRight(isRight: boolean, subject: string, check: number): void {
  if (isRight) return;
  console.error(`WRONG: ${subject} gave ${check}`);
  process.exitCode = 1;
}

function compare({ workload, size, isRight, qrispShots, targets, exact }: Comparison): void {
  const checked = (system: string, runSize: number, measurement: Measurement): Measurement => {
    requireRight(isRight(measurement.check, runSize, system), `${system} on ${workload}`, measurement.check);
    return { ...measurement, warm: (measurement.warm * size) / runSize };
  };
  const measurePeer = (name: string): Measurement => {
    const runSize = (name === "qrisp" ? qrispShots : undefined) ?? size;
    return checked(name, runSize, runPeer(name, workload, runSize));
  };
  const firstRuns = new Map(
    [...new Set(targets.flatMap(({ peers }) => peers))].map((name) => [name, measurePeer(name)]),
  );
  if (exact !== undefined) {
    const { check } = runOurs(exact.workload, exact.size, "--once");
    requireRight(exact.isRight(check), exact.workload, check);
  }
  for (const { ours, peers, ratio } of targets) {
    const [peer] = peers.toSorted((left, right) => firstRuns.get(left)!.warm - firstRuns.get(right)!.warm);
    const [{ warm: own, later }, { warm: best }] = typicalRuns(
      () => checked(ours, size, runOurs(ours, size)),
      () => measurePeer(peer),
      firstRuns.get(peer)!,
      "warm",
    );
    row(
      `\`${ours}\``,
      size.toLocaleString("en-US"),
      figure(own),
      peer,
      figure(best),
      figure(best / own),
      verdict(ratio, best / own >= (ratio ?? 0)),
      later ? figure(best / later) : "",
    );
  }
}

function compareStartup(): void {
  const [startOurs, startPeer] = [() => runScript("startup.ts"), () => runPeer("qrisp", "ghz", 1, "--once")];
  // The first run of each fills its caches.
  startOurs();
  startPeer();
  const [ours, peer] = typicalRuns(startOurs, startPeer, startPeer(), "wall");
  for (const { check } of [ours, peer]) requireRight(check === 31, "the start-up run", check);
  row(
    "process start to `ghz`",
    "1",
    figure(ours.wall),
    "qrisp",
    figure(peer.wall),
    figure(peer.wall / ours.wall),
    verdict(25, peer.wall / ours.wall >= 25),
    "",
  );
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
const comparisons = COMPARISONS.filter(({ workload }) => isChosen(workload));
if (comparisons.length > 0 || isChosen("startup"))
  heading("Workload", "Size", "ketrace (s)", "Fastest peer", "Peer (s)", "Ratio", "Target", "Ratio on later calls");
comparisons.forEach(compare);
if (isChosen("startup")) compareStartup();

const proportions = PROPORTIONS.filter(({ name }) => isChosen(name));
if (proportions.length > 0) heading("Measure", "Found", "Against", "Ratio", "At most");
for (const { description, unit, limit, measure } of proportions) {
  const [found, against] = measure((subject, check, isRight) => requireRight(isRight, subject, check));
  const amount = (value: number | undefined): string => (value === undefined ? "" : `${figure(value)} ${unit}`);
  row(
    description,
    amount(found),
    amount(against),
    against === undefined ? "" : figure(found / against),
    verdict(limit, found <= (limit ?? 0) * (against ?? 0)),
  );
}
