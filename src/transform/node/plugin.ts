import { normalize } from "node:path";
import { createUnplugin } from "unplugin";
import { isScript, mayNeedRewrite } from "../syntax/selection.js";
import { rewriteCached } from "./cache.js";
import { libraryOptions, saysUseKetrace } from "./library.js";
import { LIBRARY_FOLDER } from "./package.js";

const pathOf = (id: string): string => normalize(id.replace(/\?.*$/, ""));

/** Each result fits its tool's own plugin type. Naming those types would make every user install every tool. */
type Plugins = {
  vite(): { name: string };
  rollup(): { name: string };
  rolldown(): { name: string };
  esbuild(): { name: string; setup(build: unknown): void | Promise<void> };
  bun(): { name: string; setup(build: unknown): void | Promise<void> };
  webpack(): { apply(compiler: unknown): void };
  rspack(): { apply(compiler: unknown): void };
};

/** The rewrite for bundlers and test runners: call `plugin.vite()`, `plugin.esbuild()`, `plugin.rollup()` and so on. */
export const plugin: Plugins = createUnplugin<undefined, false>(() => ({
  name: "ketrace",
  enforce: "pre",
  transformInclude: (id) => !id.startsWith("\0") && !/[?&](?:raw|url)\b/.test(id) && isScript(pathOf(id)),
  async transform(source, id) {
    const file = pathOf(id);
    const isOwn = file.startsWith(LIBRARY_FOLDER);
    if (!(isOwn ? saysUseKetrace(source) : mayNeedRewrite(source))) return undefined;
    const options = isOwn ? libraryOptions(file, LIBRARY_FOLDER) : {};
    const { code, map, isStaged } = await rewriteCached(source, file, options);
    return isStaged ? { code, map: JSON.parse(map) } : undefined;
  },
}));
