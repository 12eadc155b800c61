// What the tests of the published package share: a temporary folder, the tarball, and ways to run commands.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
export const home = realpathSync(mkdtempSync(join(tmpdir(), "ketrace-package-")));

after(() => rmSync(home, { recursive: true, force: true }));

/** Runs a command to its end, with a cache of rewritten modules that starts empty. */
export function attempt(cwd, command, ...args) {
  const env = {
    ...process.env,
    KETRACE_CACHE_DIR: join(home, "cache"),
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
    NODE_TEST_CONTEXT: undefined,
  };
  return spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 300_000 });
}

/** Returns what a command prints, and fails with that unless it succeeds. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  assert.ok(status === 0, `${command} ${args.join(" ")}\n${error ?? stdout + stderr}`);
  return stdout;
}

export function npmInstall(folder, ...packages) {
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", "--install-links", ...packages);
}

let tarball;

export function pack() {
  if (tarball === undefined) run(root, "npm", "pack", "--pack-destination", home);
  return (tarball ??= join(home, `${manifest.name}-${manifest.version}.tgz`));
}
