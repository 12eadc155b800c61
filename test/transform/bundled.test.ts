import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";

const contents = `
  import { h, jrange, math, measure, onWarning, qCond, qForiLoop, QuantumBool, terminalSampling, x } from "../../src/index.js";
  function toss() { const coin = new QuantumBool(); h(coin); return measure(coin); }
  function correct(a, b) { if (measure(a)) x(b); }
  function discard(qubit) { measure(qubit); }
  const isEven = (n) => n % 2 === 0;
  class Decoder { flips(qubit) { return measure(qubit) ? 1 : 0; } }
  const programs = {
    direct() { const a = new QuantumBool(), b = new QuantumBool(); h(a); if (measure(a)) x(b); return measure(b); },
    kept: () => { const a = new QuantumBool(), m = measure(a); if (m) x(a); return m; },
    closure() { return [new QuantumBool()].map((a) => !measure(a)); },
    index() { for (const i of jrange(2)) if (i) x(new QuantumBool()); return 0; },
    compared() { return math.gt(math.add(measure([new QuantumBool()]), 1), 1) ? 1 : 0; },
    helper() { const a = new QuantumBool(); correct(a, a); return 0; },
    method() { return new Decoder().flips(new QuantumBool()); },
    returned() { return toss() ? 1 : 0; },
    explicit() {
      const a = new QuantumBool();
      discard(a);
      measure(a);
      if (isEven(2)) x(a);
      for (const i of jrange(2)) qCond(math.eq(i, 5), () => x(a), () => {});
      return qCond(toss(), () => qForiLoop(0, 2, (i, sum) => math.add(sum, measure([a])), 0), () => 2);
    },
  };
  const results = {};
  onWarning(({ code }) => (results.warning = code));
  for (const [name, program] of Object.entries(programs)) {
    try { results[name] = String(terminalSampling(program)()); } catch (error) { results[name] = error.code ?? String(error); }
  }
  console.log(JSON.stringify(results));`;

function bundle(): string {
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const options = { bundle: true, format: "esm", platform: "node", target: "node20", write: false } as const;
  return buildSync({ ...options, minify: true, stdin }).outputFiles[0].text;
}

const run = (args: string[], input?: string) =>
  JSON.parse(execFileSync(process.execPath, args, { input, encoding: "utf8" }));

const refused = (...names: string[]) => Object.fromEntries(names.map((name) => [name, "not-rewritten"]));
const IN_THE_ENTRY = { ...refused("direct", "kept", "closure", "index", "compared"), explicit: "{2: 1}" };

const minified = bundle();

test("a test of a traced value is refused in a minified file, in helpers too, and explicit forms stay quiet", () => {
  const folder = mkdtempSync(join(tmpdir(), "ketrace-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "bundle.mjs"), minified);
  expect(run([join(folder, "bundle.mjs")])).toEqual({ ...IN_THE_ENTRY, ...refused("helper", "method", "returned") });
});

test.each([
  ["with no file to read", ""],
  ["on an engine that reports no positions", "Error.captureStackTrace = undefined;"],
])("a test in the traced function itself is refused %s", (_, prelude) => {
  const results = run(["--input-type=module"], prelude + minified);
  expect(results).toMatchObject(IN_THE_ENTRY);
  expect(results.warning).toBeUndefined();
});
