// Compiles src with tsc, and then replaces the JavaScript of each module in native syntax by its rewritten form.
// The declarations stay those of the original text. The modules are then bundled.

import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildPlayground } from "./build-playground.mjs";
import { bundle } from "./bundle.mjs";
import { sealDeclarations } from "./seal-declarations.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const sources = join(root, "src");
const output = resolve(process.argv[2] ?? join(root, "dist"));

if (process.argv[2] === undefined) rmSync(output, { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
// Types are checked by `npm run typecheck`.
const { status } = spawnSync(process.execPath, [tsc, "-p", root, "--outDir", output, "--noCheck"], {
  stdio: "inherit",
});
if (status !== 0) process.exit(status ?? 1);
sealDeclarations(sources, output);

const built = (path) => import(pathToFileURL(join(output, path)).href);
const { rewrite } = await built("transform/rewrite.js");
const { libraryOptions, saysUseKetrace } = await built("transform/node/library.js");

for (const name of readdirSync(sources, { recursive: true }).filter((path) => path.endsWith(".ts"))) {
  const file = join(sources, name);
  const source = readFileSync(file, "utf8");
  if (!saysUseKetrace(source)) continue;
  const { code, isStaged } = rewrite(source, file, libraryOptions(file, sources));
  if (!isStaged) throw new Error(`${file}: "use ketrace" must be the first statement`);
  writeFileSync(join(output, name.replace(/\.ts$/, ".js")), code);
}
// The playground imports individual modules, so it is built before bundling removes them.
await buildPlayground(output);
await bundle(join(root, "package.json"), output);
chmodSync(join(output, "cli", "main.js"), 0o755);
