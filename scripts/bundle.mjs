// Node takes about a millisecond to load a module, and twice that through a loader's hooks. So the library's hundreds
// of modules are joined into a few files, which the entry points and the command share.

import { readFileSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { rolldown } from "rolldown";

/** These find files by their own address, or run on the loader's thread, which must not load the library. */
const KEPT_APART = /^(?:transform|support)\//;

/** Replaces the modules in `output` that the package's entry points reach by bundles of them. */
export async function bundle(manifest, output) {
  const { exports, bin } = JSON.parse(readFileSync(manifest, "utf8"));
  const entries = [...Object.values(exports).flatMap((target) => target.default ?? []), ...Object.values(bin)];
  const names = [...entries.map((path) => /dist\/(.*)\.js$/.exec(path)[1]), "runtime/shot-worker"];
  const isApart = (file) => KEPT_APART.test(relative(output, file).replaceAll(sep, "/"));
  const build = await rolldown({
    input: Object.fromEntries(names.map((name) => [name, join(output, `${name}.js`)])),
    cwd: output,
    platform: "neutral",
    // A rewritten module says "use no ketrace", which means nothing once it is part of the package.
    onLog: (level, log, report) => log.code === "MODULE_LEVEL_DIRECTIVE" || report(level, log),
    preserveEntrySignatures: "strict",
    external: (id, importer = "") => !(isAbsolute(id) || id.startsWith(".")) || isApart(resolve(dirname(importer), id)),
  });
  const { output: chunks } = await build.write({
    dir: output,
    chunkFileNames: "chunks/[name].js",
    comments: { jsdoc: false },
  });
  const modules = await build.watchFiles;
  await build.close();

  const written = new Set(chunks.map(({ fileName }) => join(output, fileName)));
  for (const file of modules) if (file.startsWith(output + sep) && !written.has(file)) rmSync(file);
}
