// Times one workload in a process of its own, and prints a JSON line as `bench/peers/run` does.

import { WORKLOADS } from "./workloads/index.js";

const [name, size, once] = process.argv.slice(2);
if (!Object.hasOwn(WORKLOADS, name)) {
  throw new Error(`usage: measure.ts ${Object.keys(WORKLOADS).join("|")} SIZE [--once]`);
}

function seconds(action: () => void): number {
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

let work!: () => number;
let check!: number;
const first = seconds(() => {
  work = WORKLOADS[name](Number(size));
  check = work();
});
const warm = once === "--once" ? null : seconds(() => (check = work()));
const peakMiB = Math.round(process.resourceUsage().maxRSS / 1024);
// The engine goes on optimising a short workload for several calls.
const later =
  warm !== null && warm < 0.3 ? Array.from({ length: 7 }, () => seconds(work)).sort((a, b) => a - b)[3] : null;
console.log(JSON.stringify({ first, warm, later, peakMiB, check }));
