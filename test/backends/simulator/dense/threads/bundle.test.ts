import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { reference } from "../../../../harness/expectations.js";

const { probabilityOfZero } = reference("workloads").find((row) => row.workload === "layers" && row.qubits === 12);

function bundle(platform, limits: string): string {
  const contents = `
    import { WorkerPool } from "../../../../../src/backends/workers/pool.js";
    import { awaitSecondBlock, limitsWith, scramble, zeroState } from "../../../../harness/dense.js";
    const tuning = { shardQubits: 8, blockQubits: 8, runQubits: 2, threadQubits: 1, pool: new WorkerPool(undefined, 1e9) };
    const vector = scramble(zeroState(12, limitsWith(tuning)), 12);
    vector.limits = limitsWith(tuning, ${limits});
    const [re, im] = vector.segments()[0];
    console.log(re * re + im * im);`;
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  const options = { bundle: true, minify: true, keepNames: true, write: false };
  return buildSync({ ...options, platform, stdin: { contents, resolveDir } }).outputFiles[0].text;
}

test("workers run from a minified bundle, and do not keep the process alive", () => {
  const watcher = `
    const { prototype } = process.getBuiltinModule("node:worker_threads").Worker;
    const { postMessage } = prototype;
    prototype.postMessage = function (envelope) { globalThis.latest = envelope.message; postMessage.call(this, envelope); };`;
  const input = watcher + bundle("node", "{ threads: 2, countWork: () => awaitSecondBlock(globalThis.latest) }");
  const output = execFileSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8", timeout: 50_000 });
  expect(Number(output) / probabilityOfZero).toBeCloseTo(1, 9);
});

test("with no Node and no shared memory, one thread does the work", () => {
  const printed = [];
  const globals = { console: { log: (value) => printed.push(value) }, TextEncoder, setTimeout, clearTimeout };
  runInNewContext(bundle("browser", "{ threads: 4, countWork() {} }"), { ...globals, SharedArrayBuffer: undefined });
  expect(printed[0] / probabilityOfZero).toBeCloseTo(1, 9);
});
