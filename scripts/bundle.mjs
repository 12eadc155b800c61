// Node takes about a millisecond to load a module, and twice that through a loader's hooks. So the library's hundreds
// of modules are joined into a few files, which the entry points and the command share.

import { readFileSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { rolldown } from "rolldown";

/**
 * The rewrite finds files by its own address, and runs on the loader's thread, which must not load the library. It
 * shares the class of errors with the library. Of the rest of `support`, which holds no state, each has a copy.
 */
const KEPT_APART = /^(?:transform\/|support\/(?:errors|location)\.js$)/;

/** One character past ASCII makes the engine decode and scan the whole file at two bytes a character. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_, files) {
    const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const file of Object.values(files)) file.code = file.code.replace(/[\u0080-\uffff]/g, escape);
  },
};

/** Replaces the modules in `output` that the package's entry points reach by bundles of them. */
export async function bundle(manifest, output) {
  const { exports, bin } = JSON.parse(readFileSync(manifest, "utf8"));
  const entries = [...Object.values(exports).flatMap((target) => target.default ?? []), ...Object.values(bin)];
  const names = [...entries.map((path) => /dist\/(.*)\.js$/.exec(path)[1]), "runtime/run/chunk-worker"];
  const isApart = (file) => KEPT_APART.test(relative(output, file).replaceAll(sep, "/"));
  const build = await rolldown({
    input: Object.fromEntries(names.map((name) => [name, join(output, `${name}.js`)])),
    cwd: output,
    plugins: [asciiOnly],
    platform: "neutral",
    // A rewritten module says "use no ketrace", which means nothing once it is part of the package.
    onLog: (level, log, report) => log.code === "MODULE_LEVEL_DIRECTIVE" || report(level, log),
    preserveEntrySignatures: "strict",
    external: (id, importer = "") => !(isAbsolute(id) || id.startsWith(".")) || isApart(resolve(dirname(importer), id)),
  });
  const { output: chunks } = await build.write({
    dir: output,
    chunkFileNames: "chunks/[name].js",
    codeSplitting: { groups: [{ name: "library", test: (id) => id === join(output, "index.js") }] },
    comments: { jsdoc: false },
  });
  const modules = await build.watchFiles;
  await build.close();

  await bundleHooks(output);

  const written = new Set(chunks.map(({ fileName }) => join(output, fileName)));
  const isReplaced = (file) => !written.has(file) && !file.startsWith(join(output, "support") + sep);
  for (const file of modules) if (file.startsWith(output + sep) && isReplaced(file)) rmSync(file);
}

/** Every start waits for the hooks, so they are one file. Only a module that is not cached needs the rewrite itself. */
async function bundleHooks(output) {
  const file = join(output, "transform", "node", "hooks.js");
  const build = await rolldown({ input: file, platform: "node", external: [/\/rewrite\.js$/] });
  await build.write({ file, comments: { jsdoc: false } });
  await build.close();
}
