// Each toolchain runs one project against the packed tarball, with the real tool. It needs the npm registry.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { attempt, home, npmInstall, pack, root, run } from "../package/commands.mjs";

const fixtures = join(root, "test", "toolchains", "fixtures");
const EXPECTED = `${JSON.stringify(JSON.parse(readFileSync(join(fixtures, "project", "expected.json"), "utf8")))}\n`;
const AGREEING = "{[false, false]: 0.5, [true, true]: 0.5}\n";
const LOADER = ["--import", "ketrace/register"];
const node = process.execPath;

/** Installs the project with some tools, and returns ways to run commands in it. */
function install(context, ...tools) {
  const folder = join(home, context.name.replace(/\W+/g, "-"));
  cpSync(join(fixtures, "project"), folder, { recursive: true });
  const libraries = ["feedback-library", "plain-library"].map((name) => join(fixtures, "packages", name));
  npmInstall(folder, pack(), ...libraries, ...tools);
  return {
    folder,
    bin: (name) => join(folder, "node_modules", ".bin", name),
    run: (...line) => run(folder, ...line),
    /** A warning or a deprecation fails too. */
    prints(expected, ...line) {
      const { status, stdout, stderr } = attempt(folder, ...line);
      assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: expected, stderr: "" });
    },
    giveLibraryItsOwnCopy() {
      const modules = join(folder, "node_modules");
      cpSync(join(modules, "ketrace"), join(modules, "feedback-library", "node_modules", "ketrace"), {
        recursive: true,
      });
    },
  };
}

for (const version of [20, 22, 24, 26]) {
  test(`Node ${version}`, async (context) => {
    const { folder, bin, prints, giveLibraryItsOwnCopy } = install(context, "tsx@4");
    // The binary is kept apart, or the project's install scripts would run on it.
    const runtime = join(folder, "runtime");
    mkdirSync(runtime);
    writeFileSync(join(runtime, "package.json"), "{}");
    npmInstall(runtime, `node@${version}`);
    const binary = join(runtime, "node_modules", ".bin", "node");
    assert.match(run(folder, binary, "--version"), new RegExp(`^v${version}\\.`));
    giveLibraryItsOwnCopy();

    await context.test("the loader, with the tsconfig's paths, from an empty cache and a full one", () => {
      for (const _ of ["empty", "full"]) prints(EXPECTED, binary, ...LOADER, "src/aliased.ts");
    });
    await context.test("the command", () => prints(EXPECTED, binary, bin("ketrace"), "run", "src/main.ts"));
    await context.test("CommonJS", () => {
      prints(AGREEING, binary, ...LOADER, "commonjs/feedback.js");
      prints(AGREEING, binary, bin("ketrace"), "run", "commonjs/feedback.js");
      prints(AGREEING, binary, ...LOADER, "commonjs/typed.cts");
    });
    await context.test("with tsx, in either order", () => {
      prints(EXPECTED, binary, "--import", "tsx", ...LOADER, "src/main.ts");
      prints(EXPECTED, binary, ...LOADER, "--import", "tsx", "src/main.ts");
      // On Node 20, CommonJS that tsx loads as the entry cannot require any ES module.
      if (version > 20) prints(AGREEING, binary, "--import", "tsx", ...LOADER, "commonjs/typed.cts");
    });
    await context.test("without code generation, and without WebAssembly", () => {
      for (const flag of ["--disallow-code-generation-from-strings", "--jitless"]) {
        assert.equal(run(folder, binary, flag, ...LOADER, "src/large.ts"), "{1: 1}\n");
        assert.equal(run(folder, binary, flag, ...LOADER, "src/gradient.ts"), "255.500000\n");
      }
    });
  });
}

for (const version of [7, 8]) {
  test(`Vite ${version} and vitest`, async (context) => {
    const project = install(context, `vite@${version}`, "vitest@4");
    project.giveLibraryItsOwnCopy();
    await context.test("the dev server", () => project.prints(EXPECTED, node, "vite-dev.mjs"));
    await context.test("a build", () => {
      project.run(project.bin("vite"), "build");
      project.prints(EXPECTED, node, "dist/main.mjs");
    });
    await context.test("vitest", () => assert.match(project.run(project.bin("vitest"), "run"), /Tests +1 passed/));
  });
}

test("esbuild and Rolldown", async (context) => {
  const project = install(context, "esbuild@0.28", "rolldown@1");
  project.giveLibraryItsOwnCopy();
  await context.test("esbuild", () => {
    project.prints("", node, "esbuild.mjs", "src/main.ts", "dist/main.mjs");
    project.prints(EXPECTED, node, "dist/main.mjs");
  });
  await context.test("Rolldown", () => {
    project.run(node, "rolldown.mjs");
    project.prints(EXPECTED, node, "dist/rolldown.mjs");
  });
  await context.test("a bundle of modules that do not import ketrace does not hold it", () => {
    project.prints("", node, "esbuild.mjs", "src/decoder.ts", "dist/decoder.mjs");
    assert.ok(readFileSync(join(project.folder, "dist", "decoder.mjs")).length < 5000);
  });
  await context.test("a bundle that holds two copies stops with an error", () => {
    project.prints("", node, "esbuild.mjs", "src/main.ts", "dist/two.mjs", "without-resolving");
    assert.match(attempt(project.folder, node, "dist/two.mjs").stderr, /error\[two-copies\]/);
  });
});

test("webpack with ts-loader", (context) => {
  const project = install(context, "webpack@5", "ts-loader@9", "typescript@5");
  project.giveLibraryItsOwnCopy();
  for (const mode of ["development", "production"]) {
    project.run(node, "webpack.mjs", mode);
    project.prints(EXPECTED, node, "dist/main.cjs");
  }
});

test("Rollup and Rspack", async (context) => {
  const plugins = [
    "@rollup/plugin-node-resolve@16",
    "@rollup/plugin-commonjs@28",
    "rollup-plugin-esbuild@6",
    "esbuild@0.28",
  ];
  const project = install(context, "rollup@4", ...plugins, "@rspack/core@1", "ts-loader@9", "typescript@5");
  for (const [tool, bundle] of [
    ["rollup", "dist/rollup.mjs"],
    ["rspack", "dist/rspack.cjs"],
  ]) {
    await context.test(tool, () => {
      project.run(node, `${tool}.mjs`);
      project.prints(EXPECTED, node, bundle);
    });
  }
});

test("Bun", async (context) => {
  const project = install(context, "bun@1");
  const bun = project.bin("bun");
  await context.test("the runtime", () =>
    project.prints(EXPECTED, bun, "--preload", "./bun-preload.ts", "src/main.ts"),
  );
  await context.test("a build", () => {
    project.prints("", bun, "bun-build.ts");
    project.prints(EXPECTED, bun, "dist/main.js");
  });
});

test("Jest", async (context) => {
  const project = install(context, "jest@30");
  const jest = [project.bin("jest"), "--preset", "ketrace", "--runInBand", "--json", "--cacheDirectory", "jest-cache"];
  const passed = (...line) => JSON.parse(project.run(node, ...line)).numPassedTests;
  await context.test("CommonJS", () => assert.equal(passed(...jest), 2));
  await context.test("ES modules", () => assert.equal(passed("--experimental-vm-modules", ...jest, "results"), 1));
});

test("Deno", (context) => {
  const project = install(context, "deno@2", "esbuild@0.28");
  project.prints("", node, "esbuild.mjs", "src/main.ts", "dist/main.mjs");
  assert.equal(project.run(project.bin("deno"), "run", "--no-prompt", "dist/main.mjs"), EXPECTED);
});
