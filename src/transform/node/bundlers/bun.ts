import { readFile } from "node:fs/promises";
import { isTypeScript } from "../../syntax/selection.js";
import { LIBRARY_FOLDER } from "../package.js";
import { packagesUsingKetrace } from "../project.js";
import { withInlineMap } from "../source-maps.js";
import { SCRIPT_FILTER, type SetupPlugin } from "./esbuild.js";
import { BundledModules } from "./modules.js";

interface BunBuild {
  /** It is absent when the plugin serves the runtime. */
  readonly config?: object;
  onLoad(options: object, load: (module: { path: string }) => Promise<object | undefined>): void;
}

const escaped = (text: string): string => text.replace(/[^\w/@-]/g, "\\$&");

/**
 * In Bun's runtime a plugin cannot decline a file, and what it returns is taken for an ES module. So it asks only for the
 * project's files and for the ES packages that use ketrace, and for no file that is CommonJS by its name.
 */
function runtimeFilter(): RegExp {
  const packages = packagesUsingKetrace(process.cwd()).map((name) => escaped(name).replace("/", "[\\\\/]"));
  const folders = ["", ...packages.map((name) => `.*[\\\\/]node_modules[\\\\/]${name}[\\\\/]`)].join("|");
  return new RegExp(`^(?!${escaped(LIBRARY_FOLDER)})(?:${folders})(?!.*node_modules).*\\.(?:m?[jt]s|[jt]sx)$`);
}

export function bunPlugin(): SetupPlugin {
  const setup = (build: BunBuild): void => {
    const modules = new BundledModules();
    const isRuntime = build.config === undefined;
    build.onLoad({ filter: isRuntime ? runtimeFilter() : SCRIPT_FILTER }, async ({ path }) => {
      const source = await readFile(path, "utf8");
      const result = await modules.rewrite(source, path);
      if (result === undefined && !isRuntime) return undefined;
      const loader = isTypeScript(path) ? (path.endsWith("x") ? "tsx" : "ts") : "jsx";
      return { contents: result === undefined ? source : withInlineMap(result), loader };
    });
  };
  return { name: "ketrace", setup };
}
