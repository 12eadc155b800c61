// The package as it is published: packed, installed in empty folders, and used from there. It needs the npm registry.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { manualPages, programsOf } from "../harness/manual.mjs";
import { home, manifest, npmInstall, pack, root, run } from "./commands.mjs";

const tool = (name) => join(root, "node_modules", ".bin", name);

/** A repository of the files as they are now, committed or not. */
function commit() {
  const repository = join(home, "repository");
  const filter = (path) => !["node_modules", "dist", ".git"].includes(relative(root, path));
  cpSync(root, repository, { recursive: true, filter });
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"];
  const git = (...args) => run(repository, "git", ...settings.flatMap((setting) => ["-c", setting]), ...args);
  git("init");
  git("add", "--all");
  git("commit", "--message", "The working tree");
  return `git+${pathToFileURL(repository)}`;
}

function install(name, source) {
  const project = join(home, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  npmInstall(project, source);
  cpSync(join(root, "test", "package", "fixtures"), project, { recursive: true });
  cpSync(join(root, "examples"), join(project, "examples"), { recursive: true });
  return project;
}

/** With the package's own declarations checked too, and with no types of Node at hand. */
function typeCheck(project, files, ...flags) {
  run(project, tool("tsc"), "--noEmit", "--strict", "--skipDefaultLibCheck", ...flags, ...files);
}

async function tryOut(context, project) {
  await context.test("the command runs", () => {
    const ketrace = (...args) => run(project, join(project, "node_modules", ".bin", "ketrace"), ...args);
    assert.equal(ketrace("--version"), `${manifest.version}\n`);
    assert.equal(ketrace("run", "examples/retry.ts", "1", "--json"), "[[1,1]]\n");
  });

  await context.test("the loader runs a program that uses every entry point", () => {
    const text = readFileSync(join(project, "entry-points.ts"), "utf8");
    const unused = Object.keys(manifest.exports).filter((path) => !text.includes(`"ketrace${path.slice(1)}"`));
    assert.deepEqual(unused, ["./internal", "./package.json"]);
    assert.equal(run(project, process.execPath, "--import", "ketrace/register", "entry-points.ts"), "all is well\n");
  });

  await context.test("the plugin rewrites for a bundler", () => {
    const esbuild = pathToFileURL(join(root, "node_modules", "esbuild", "lib", "main.js")).href;
    assert.equal(run(project, process.execPath, "bundle.mjs", esbuild), "63\n");
  });

  await context.test("the types hold under tsc --strict", () => {
    typeCheck(project, ["entry-points.ts", "types.ts"], "--module", "nodenext", "--target", "es2022", "--declaration");
  });
}

test("publint and are-the-types-wrong find nothing in the tarball", () => {
  run(home, tool("publint"), "run", pack(), "--strict");
  run(home, tool("attw"), pack(), "--profile", "esm-only");
});

test("installed from the tarball", async (context) => {
  const project = install("from tarball", pack());
  await tryOut(context, project);

  await context.test("the examples and the manual's programs pass tsc --strict", () => {
    const files = readdirSync(join(project, "examples"), { recursive: true }).map((name) => `examples/${name}`);
    for (const page of manualPages(root)) {
      for (const { name, program } of programsOf(root, page)) {
        writeFileSync(join(project, name), program);
        files.push(name);
      }
    }
    const sources = files.filter((name) => name.endsWith(".ts"));
    const node = ["--types", "node", "--typeRoots", join(root, "node_modules", "@types")];
    typeCheck(project, sources, "--module", "preserve", "--target", "esnext", "--skipLibCheck", ...node);
  });
});

test("installed from a git URL", (context) => tryOut(context, install("from git", commit())));
