// Bundles playground/ with the built library into a folder of static files.

import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => readFileSync(join(root, ...path), "utf8").replaceAll("\r\n", "\n");

const NEEDS_NODE = ["./register", "./plugin", "./jest", "./jest-preset", "./package.json"];

/** The module of each entry point that runs in a browser, by its specifier. */
const entries = new Map(
  Object.entries(JSON.parse(read("package.json")).exports)
    .filter(([path]) => !NEEDS_NODE.includes(path))
    .map(([path, target]) => [`ketrace${path.slice(1)}`, target.default.replace("./dist/", "../src/")]),
);

/** An example that reads a data file beside it gets the file's text in place of the call. */
function withDataInline(source) {
  const literalOf = (name) => `\`${read("examples", name).replace(/[\\`$]/g, "\\$&")}\``;
  const inline = source.replace(/readFileSync\(new URL\("([^"]+)", import\.meta\.url\)(?:, "utf8")?\)/g, (_, name) =>
    literalOf(name),
  );
  return inline.includes("readFileSync(") ? source : inline.replace('import { readFileSync } from "node:fs";\n', "");
}

function runsInBrowser(source) {
  const specifiers = [...source.matchAll(/\b(?:from|import)\s*\(?"([^"]+)"/g)].map(([, specifier]) => specifier);
  return specifiers.every((specifier) => entries.has(specifier)) && !/\bprocess\.|\bimport\.meta\b/.test(source);
}

function examplesModule() {
  const examples = readdirSync(join(root, "examples"))
    .filter((name) => /\.(?:ts|qasm)$/.test(name))
    .sort()
    .map((name) => [name, withDataInline(read("examples", name))])
    .filter(([, source]) => runsInBrowser(source));
  return `export default ${JSON.stringify(Object.fromEntries(examples))};`;
}

function entriesModule() {
  const imports = [...entries.values()].map((path, index) => `import * as entry${index} from "${path}";`);
  const fields = [...entries.keys()].map((specifier, index) => `"${specifier}": entry${index}`);
  return `${imports.join("\n")}\nexport default { ${fields.join(", ")} };`;
}

/** The rewrite takes only `ts` from ts-morph, and the rest would add megabytes. */
function typescriptModule() {
  const common = createRequire(createRequire(import.meta.url).resolve("ts-morph")).resolve("@ts-morph/common");
  return `export const ts = require(${JSON.stringify(join(common, "../typescript.js"))});`;
}

const GENERATED = {
  "playground:examples": examplesModule,
  "playground:entries": entriesModule,
  "ts-morph": typescriptModule,
};

function modulesPlugin(library) {
  return {
    name: "playground",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^(?:playground:|ts-morph$)/ }, ({ path }) => ({ path, namespace: "generated" }));
      onLoad({ filter: /./, namespace: "generated" }, ({ path }) => ({
        contents: GENERATED[path](),
        resolveDir: join(root, "playground"),
      }));
      // Types come from src, and code from its build, in which native syntax is rewritten.
      onResolve({ filter: /^(?:\.\.\/)+src\// }, ({ path, resolveDir }) => {
        const inside = relative(join(root, "src"), resolve(resolveDir, path));
        return inside.startsWith("..") ? undefined : { path: join(library, inside) };
      });
    },
  };
}

/** The licence of every package that has code in the bundles. */
function licensesOf(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(resolve(root, folder, "package.json"), "utf8"));
    const file = readdirSync(resolve(root, folder)).find((candidate) => /^licen[cs]e/i.test(candidate));
    return `${name} ${version}\n\n${file ? readFileSync(resolve(root, folder, file), "utf8") : license}`;
  });
  const own = `ketrace, and TypeScript (Copyright Microsoft Corporation)\n\n${read("LICENSE")}`;
  return [own, ...notices].join(`\n\n${"=".repeat(80)}\n`);
}

/** `library` is the folder that src was built into. The page goes into its `playground`. */
export async function buildPlayground(library) {
  const outdir = join(library, "playground");
  const bundle = (entryPoints, options) =>
    build({
      absWorkingDir: root,
      entryPoints,
      outdir,
      bundle: true,
      metafile: true,
      target: "es2022",
      nodePaths: [join(root, "node_modules")],
      plugins: [modulesPlugin(library)],
      logLevel: "warning",
      ...options,
    });
  const results = await Promise.all([
    bundle({ page: "playground/page/main.ts", style: "playground/style.css" }, { minify: true }),
    bundle({ compiler: "playground/compiler/main.ts" }, { minify: true }),
    bundle(
      { runner: "playground/runner/main.ts" },
      {
        // The library reads the names of its own functions and classes.
        keepNames: true,
        minifyWhitespace: true,
        // The library tells its own stack frames from a program's by the folder that holds support/location.js.
        footer: { js: "//# sourceURL=ketrace/support/location.js" },
      },
    ),
  ]);
  copyFileSync(join(root, "playground/index.html"), join(outdir, "index.html"));
  writeFileSync(join(outdir, "licenses.txt"), licensesOf(results));
}
