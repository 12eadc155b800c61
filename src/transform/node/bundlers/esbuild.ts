import { readFile } from "node:fs/promises";
import { LIBRARY_FOLDER } from "../package.js";
import { withInlineMap } from "../source-maps.js";
import { BundledModules } from "./modules.js";

/** A plugin of esbuild's form, which Bun has too. */
export interface SetupPlugin {
  name: string;
  setup(build: unknown): void | Promise<void>;
}

interface EsbuildBuild {
  onLoad(options: object, load: (module: { path: string }) => Promise<object | undefined>): void;
  onResolve(
    options: object,
    resolve: (request: { path: string; kind: string; resolveDir: string }) => Promise<unknown>,
  ): void;
  resolve(specifier: string, options: object): Promise<{ readonly errors: readonly unknown[] }>;
}

export const SCRIPT_FILTER = /\.([cm]?[jt]s|[jt]sx)$/;

/** With `resolvesKetrace`, every import of ketrace is resolved from the plugin's own copy, so that a bundle holds one. */
export function esbuildPlugin({ resolvesKetrace } = { resolvesKetrace: true }): SetupPlugin {
  const setup = (build: EsbuildBuild): void => {
    const modules = new BundledModules();
    build.onLoad({ filter: SCRIPT_FILTER, namespace: "file" }, async ({ path }) => {
      const result = await modules.rewrite(await readFile(path, "utf8"), path);
      return result && { contents: withInlineMap(result), loader: "default" };
    });
    if (!resolvesKetrace) return;
    const resolveDir = LIBRARY_FOLDER.slice(0, -1);
    build.onResolve({ filter: /^ketrace(\/|$)/ }, async (request) => {
      if (request.resolveDir === resolveDir) return undefined;
      const found = await build.resolve(request.path, { kind: request.kind, resolveDir });
      return found.errors.length === 0 ? found : undefined;
    });
  };
  return { name: "ketrace", setup };
}
