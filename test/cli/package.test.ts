"use no ketrace";

// The package as a user installs it: built, and used from a project in another folder.

import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { closeSync, openSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";

const root = fileURLToPath(new URL("../..", import.meta.url));
const home = realpathSync(mkdtempSync(join(tmpdir(), "ketrace-")));
const [installed, project, cache] = ["ketrace", "a project", "cache"].map((name) => join(home, name));

function node(args: string[], env = {}): Promise<{ code: number; stdout: string; stderr: string }> {
  const options = { cwd: project, env: { ...process.env, KETRACE_CACHE_DIR: cache, ...env } };
  return new Promise((resolve) =>
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve({ code: Number(error?.code ?? 0), stdout, stderr }),
    ),
  );
}

const ketrace = (line: string, env = {}) => node([join(installed, "dist/cli/main.js"), ...line.split(" ")], env);

const FILES = {
  "package.json": '{ "type": "module" }',
  "loud.js": `import { measure, QuantumFloat } from "ketrace";
console.log("loading");
export default (value, extra, big) => {
  const register = new QuantumFloat(3, 0, { signed: true });
  register.encode(value < 0 ? value : 0);
  return [measure(register), extra.length, big + 1n];
};`,
  "modern.ts": `import { jaspify, measure, QuantumBool, x } from "ketrace";
class Device {
  @jaspify
  read(flip: boolean): boolean {
    using _ = { [Symbol.dispose]() {} };
    const bit = new QuantumBool();
    if (flip) x(bit);
    return measure(bit);
  }
}
console.log(new Device().read(false), new Device().read(true));
function here(): string {
  return new Error().stack!.split("\\n")[1];
}
console.log(here(), jaspify(here)());`,
  "faulty.ts": `import { control, measure, QuantumBool } from "ketrace";
export default () => {
  const [flag, other] = [new QuantumBool(), new QuantumBool()];
  control(other, () => {
    measure(flag);
  });
};`,
  "trouble.js": `import { cp, h, measure, QuantumBool, QuantumFloat } from "ketrace";
const down = (depth) => down(depth + 1) + 1;
const programs = {
  wide(size) {
    const register = new QuantumFloat(size);
    h(register);
    for (let index = 1; index < size; index++) cp(index, register.at(0), register.at(index));
    return register;
  },
  endless() {
    const flag = new QuantumBool();
    console.log("running");
    while (!measure(flag));
  },
  stuck() {
    "use no ketrace";
    for (;;);
  },
  recursive: () => down(0),
};
export default (name, size) => programs[name](size);`,
  // Counts the chunks of shots that workers report.
  "shots.js": `import threads from "node:worker_threads";
import { cx, jrange, measure, QuantumVariable, ry, terminalSampling } from "ketrace";
const { receiveMessageOnPort } = threads;
let reports = 0;
threads.receiveMessageOnPort = (port) => {
  const next = receiveMessageOnPort(port);
  reports += next === undefined ? 0 : 1;
  return next;
};
function walk(passes) {
  const qubits = new QuantumVariable(2);
  let drift = 0;
  for (const _ of jrange(passes)) {
    ry(1 + drift, qubits);
    cx(qubits.at(0), qubits.at(1));
    drift = 0.9 * drift + Number(measure(qubits.at(1)));
  }
  return Math.round(drift);
}
const count = (options) => String(terminalSampling(walk, { shots: 2000, seed: 5, ...options })(1000));
// Holds the calling thread back until a worker has had its turn, however slow the machine.
const onProgress = () => reports > 0 || Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 45);
console.log(JSON.stringify([count({ threads: 1 }), reports, count({ threads: 3, onProgress }), reports > 0]));`,
  "twice.qasm": 'include "stdgates.inc";\nqubit q;\nbit c;\nh q;\nh q;\nx q;\nc = measure q;\n',
  "toffoli.qasm": 'include "stdgates.inc";\nqubit[3] q;\nccx q[0], q[1], q[2];\n',
  "drop-x.js": `import { definePass } from "ketrace/ir";
export default definePass("drop-x", (region) => ({ ...region, ops: region.ops.filter((op) => op.attributes.gate !== "x") }));`,
  "commented.js": `// Formerly: module.exports = flip;
import { jaspify, measure, QuantumBool, x } from "ketrace";
function flip(wanted) {
  const bit = new QuantumBool();
  if (wanted) x(bit);
  return measure(bit);
}
console.log([false, true].map((wanted) => jaspify(flip)(wanted)).join());`,
  "legacy/package.json": '{ "type": "commonjs" }',
  // No ES module may hold an octal literal, or a return outside a function.
  "legacy/main.js": `"use ketrace";
const { measure, QuantumFloat } = require("ketrace");
const register = new QuantumFloat(4);
register.encode(011);
module.exports = measure(register);
if (require.main !== module) return;
console.log(module.exports);`,
  "late.js": 'setTimeout(() => {\n  throw new Error("too late");\n});',
  "broken.ts": "const a: number = ;",
  "flip.qasm": 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit q;\nbit c;\nx q;\nc = measure q;\n',
  // Fails any import of ts-morph, also on the loader's thread.
  "no-parser.mjs": `import { register } from "node:module";
const hooks = "export const resolve = (name, context, next) => next(name === 'ts-morph' ? 'refused:' : name)";
register("data:text/javascript," + encodeURIComponent(hooks));`,
};

/** `npm ci` leaves a build behind, which serves until a source file changes. */
function isBuilt(): boolean {
  const changed = (path: string) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const built = changed("dist/index.d.ts");
  return readdirSync(join(root, "src"), { recursive: true }).every((name) => changed(`src/${name}`) < built);
}

beforeAll(async () => {
  for (const folder of [installed, join(project, "node_modules"), join(project, "legacy")]) {
    mkdirSync(folder, { recursive: true });
  }
  cpSync(join(root, "package.json"), join(installed, "package.json"));
  cpSync(join(root, "examples"), project, { recursive: true });
  symlinkSync(realpathSync(join(root, "node_modules")), join(installed, "node_modules"), "junction");
  symlinkSync(installed, join(project, "node_modules", "ketrace"), "junction");
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text);
  if (isBuilt()) cpSync(join(root, "dist"), join(installed, "dist"), { recursive: true });
  else expect(await node([join(root, "scripts/build.mjs"), join(installed, "dist")])).toMatchObject({ code: 0 });
}, 240_000);

afterAll(() => rmSync(home, { recursive: true }));

test("workers take a share of a long batch of shots, and change none of its counts", async () => {
  const { code, stdout } = await node(["--import", "ketrace/register", "shots.js"]);
  const [alone, reportsAlone, shared, reported] = JSON.parse(stdout);
  expect([code, reportsAlone, shared, reported]).toEqual([0, 0, alone, true]);
});

describe("the command", () => {
  test("npm start's program prints 31 and the phase", async () => {
    expect((await ketrace("run start.ts")).stdout).toMatch(/^31\n.*\n0\.375\n/m);
  });

  test("run prints an exact histogram, or counts that a seed fixes", async () => {
    expect((await ketrace("run retry.ts 3")).stdout).toMatch(/^1 +█+ +0\.5\n2 +█+ +0\.25\n3 +█+ +0\.25\n$/);
    const count = async () => JSON.parse((await ketrace("run retry.ts --shots 50 --seed -7 --json")).stdout);
    const counts = await count();
    expect(counts.reduce((total, [, weight]) => total + weight, 0)).toBe(50);
    expect(await count()).toEqual(counts);
  });

  test("--json prints the distribution alone, and arguments may be negative, JSON or bigints", async () => {
    const result = await ketrace("run loud.js -3 [1,2] 9007199254740993n --json");
    expect(result).toEqual({ code: 0, stdout: '[[[-3,2,"9007199254740994"],1]]\n', stderr: "loading\n" });
  });

  test("ir, draw, count and export show the program, and run takes OpenQASM", async () => {
    expect((await ketrace("ir retry.ts 3")).stdout).toMatch(
      /^ketrace-ir 1\n.*allocate\(1\) \{name: "coin"\}.* while\(/s,
    );
    expect((await ketrace("ir retry.ts --source")).stdout).toContain('from "ketrace/internal"');
    expect((await ketrace("draw retry.ts")).stdout).toContain("coin");
    expect((await ketrace("export retry.ts 3 --to qasm3")).stdout).toMatch(/^OPENQASM 3.*while/s);
    const counts = JSON.parse((await ketrace("count flip.qasm --json")).stdout);
    expect(counts).toEqual({ gates: { x: 1, measure: 1 }, depth: 2, qubits: 1 });
    expect((await ketrace("run flip.qasm --json")).stdout).toBe("[[[1],1]]\n");
  });

  test("ir saves a text that every subcommand reads, and shows what each pass does to it", async () => {
    expect(await ketrace("ir twice.qasm -o twice.ir")).toEqual({ code: 0, stdout: "", stderr: "" });
    expect((await ketrace("run twice.ir --json --simulator dense --threads 1")).stdout).toBe("[[1,1]]\n");
    const { stdout } = await ketrace("ir twice.ir --passes cancel-gates,merge-calls,drop-x.js --diff");
    expect(stdout.replace(/[\d.]+ ms/g, "T").match(/^==.*|^[-+] +[\w.]+/gm)).toEqual([
      "== cancel-gates: T, -2 +1 lines",
      "-  gate.h",
      "-  gate.h",
      "+  check",
      "== merge-calls: T, no change",
      "== drop-x: T, -1 +0 lines",
      "-  gate.x",
    ]);
    expect((await ketrace("ir twice.ir --passes cancel-gates")).stdout.match(/gate\.\w+/g)).toEqual(["gate.x"]);
  });

  test("count reports a Toffoli gate's seven T gates", async () => {
    const { stdout } = await ketrace("count toffoli.qasm --view t --no-depth --json");
    expect(JSON.parse(stdout)).toEqual({ gates: { rotation: 0, t: 7 }, qubits: 3 });
  });

  test("Ctrl-C ends a run that would never end", async () => {
    const line = [join(installed, "dist/cli/main.js"), "run", "trouble.js", "endless", "0", "--shots", "1"];
    const child = spawn(process.execPath, line, { cwd: project, env: { ...process.env, KETRACE_CACHE_DIR: cache } });
    onTestFinished(() => void child.kill("SIGKILL"));
    await once(child.stdout, "data");
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  });

  test("playground refuses a port that is taken", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const { port } = server.address();
    expect(await ketrace(`playground --port ${port}`)).toEqual({
      code: 1,
      stdout: "",
      stderr: `error[port-unavailable]: port ${port} is in use\nhelp: give another with --port, or leave --port out\n`,
    });
  });

  test("an output path that is stdout's own file is written to, and not replaced", () => {
    const log = join(project, "log.txt");
    writeFileSync(log, "earlier\n");
    const stdout = openSync(log, "a");
    onTestFinished(() => closeSync(stdout));
    const line = [join(installed, "dist/cli/main.js"), "run", "flip.qasm", "--json", "-o", log];
    execFileSync(process.execPath, line, { cwd: project, stdio: ["ignore", stdout, "pipe"] });
    expect(readFileSync(log, "utf8")).toBe("earlier\n[[[1],1]]\n");
  });

  test("an error shows both places with their lines, and no stack trace", async () => {
    const { code, stdout, stderr } = await ketrace("run faulty.ts");
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr.split("\n").slice(1, 7)).toEqual([
      "  faulty.ts:5:5",
      "    5 | measure(flag);",
      "      | ^",
      "  faulty.ts:4:3   inside this control block",
      "    4 | control(other, () => {",
      "      | ^",
    ]);
    expect(stderr).toMatch(/^error\[measure-under-control\].*\nhelp: [^\n]*\n$/s);
  });

  test.each([
    ["run absent.ts", 1, /^error\[unreadable-file\]: absent.ts does not exist\nhelp/],
    ["run broken.ts", 1, /^error\[syntax-error\].*\n {2}broken.ts:1:19\n/],
    ["ir loud.js", 1, /takes 3 arguments, and is given 0/],
    ["ir start.ts", 1, /error\[no-program\]/],
    ["run trouble.js wide 16 --max-memory 1k", 1, /^error\[state-too-large\].*\(here: --max-memory\)\n$/s],
    ["run trouble.js wide 1e12", 1, /^error\[too-many-qubits\]/],
    ["run trouble.js endless 0 --shots 1 --timeout 50ms --json", 1, /^running\n+error\[timeout\]/m],
    ["draw trouble.js stuck 0 --timeout 1ms", 1, /^error\[timeout\].*\(here: --timeout\)\n$/s],
    ["run trouble.js recursive 0", 1, /^error\[trace-too-deep\].*\n {2}trouble.js:2:/],
    ["run late.js", 1, /^error: too late\n {2}late.js:2:9\n$/],
    ["ir flip.qasm --passes cancel", 1, /^error\[unknown-pass\].*cancel-gates/s],
    ["ir flip.qasm -o flip.qasm", 1, /^error\[unwritable-file\]/],
    ["run retry.ts --shots 0", 2, /at least 1/],
    ["draw flip.qasm --width 19", 2, /at least 20/],
    ["runs", 2, /Did you mean run/],
  ])("%s fails with code %d", async (line, code, message) => {
    expect(await ketrace(line)).toEqual({ code, stdout: "", stderr: expect.stringMatching(message) });
  });
});

describe("the loader", () => {
  const script = ["--import", "ketrace/register", "modern.ts"];
  const OUTPUT = /^false true\n.*modern\.ts:13:10\).*modern\.ts:13:10\)\n$/;

  test("runs using and decorators, maps stack traces, and shares a cache between concurrent runs", async () => {
    const runs = await Promise.all([node(script), node(script)]);
    for (const { stdout, stderr } of runs) expect(stdout + stderr).toMatch(OUTPUT);
    expect(readdirSync(cache).filter((name) => !name.endsWith(".txt"))).toEqual([]);
  });

  test("a second run never loads ts-morph, unless the file has changed", async () => {
    await node(script);
    const withoutParser = () => node(["--import", "./no-parser.mjs", ...script]);
    expect((await withoutParser()).stdout).toMatch(OUTPUT);
    writeFileSync(join(project, "modern.ts"), `${FILES["modern.ts"]}\n`);
    expect((await withoutParser()).stderr).toContain("refused:");
  });

  test("rewrites an ES module that only mentions module.exports", async () => {
    const result = await node(["--import", "ketrace/register", "commented.js"]);
    expect(result).toEqual({ code: 0, stdout: "false,true\n", stderr: "" });
  });

  test("a CommonJS module keeps the syntax that only a script may have", async () => {
    const result = await node(["--import", "ketrace/register", "legacy/main.js"]);
    expect(result).toMatchObject({ code: 0, stdout: "9\n" });
  });

  test("the cache stays within its limit", async () => {
    const small = join(home, "small");
    mkdirSync(small);
    writeFileSync(join(small, "0123456789abcdef.json"), "x".repeat(2 ** 20));
    expect((await ketrace("run retry.ts 1", { KETRACE_CACHE_DIR: small, KETRACE_CACHE_MIB: "1" })).code).toBe(0);
    expect(readdirSync(small)).toEqual([expect.stringMatching(/\.txt$/)]);
  });

  test("a cache that cannot be written, and a file as Windows saves it, change no result", async () => {
    const locked = join(home, "locked");
    mkdirSync(locked);
    chmodSync(locked, 0o500);
    const text = readFileSync(join(project, "retry.ts"), "utf8").replaceAll("\n", "\r\n");
    writeFileSync(join(project, "WINDOWS.TS"), Buffer.from(`\ufeff${text}`, "utf16le"));
    expect((await ketrace("run WINDOWS.TS 1 --json", { KETRACE_CACHE_DIR: locked })).stdout).toBe("[[1,1]]\n");
  });
});

test("the plugin rewrites for esbuild and for Vite, minified", async () => {
  const tool = (name: string) => pathToFileURL(join(root, "node_modules", name)).href;
  writeFileSync(
    join(project, "entry.ts"),
    'import { jaspify } from "ketrace";\nimport ghz from "./ghz.js";\nconsole.log(jaspify(ghz)(6));',
  );
  writeFileSync(
    join(project, "bundle.mjs"),
    `import ketrace from "ketrace/plugin";
import esbuild from "${tool("esbuild/lib/main.js")}";
import * as vite from "${tool("vite/dist/node/index.js")}";
await esbuild.build({ entryPoints: ["entry.ts"], outfile: "out/esbuild.js", bundle: true, minify: true, format: "esm", plugins: [ketrace.esbuild()] });
const lib = { entry: "entry.ts", formats: ["es"], fileName: "vite" };
await vite.build({ logLevel: "error", build: { lib, outDir: "out", emptyOutDir: false }, plugins: [ketrace.vite()] });
await import("./out/esbuild.js");
await import("./out/vite.js");`,
  );
  expect(await node(["bundle.mjs"])).toEqual({ code: 0, stdout: "63\n63\n", stderr: "" });
});
