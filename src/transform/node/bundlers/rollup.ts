import { isKetrace, OPT_OUT } from "../../syntax/selection.js";
import { LIBRARY_FOLDER } from "../package.js";
import { BundledModules } from "./modules.js";

interface RollupContext {
  resolve(specifier: string, importer: string, options: object): Promise<unknown>;
}

/** The hooks that Rollup, Rolldown and Vite share. */
export function transformPlugin(): { name: string } {
  const modules = new BundledModules();
  const plugin = {
    name: "ketrace",
    // The directive only keeps a module from being rewritten twice, so a bundle may lose it.
    onLog: (_level: string, { code, message }: { code?: string; message: string }) =>
      code !== "MODULE_LEVEL_DIRECTIVE" || !message.includes(OPT_OUT),
    async transform(source: string, id: string) {
      const result = await modules.rewrite(source, id);
      return result && { code: result.code, map: JSON.parse(result.map) };
    },
  };
  return plugin;
}

/** Every import of ketrace is resolved from the plugin's own copy, so that a bundle holds one. */
export function rollupPlugin(): { name: string } {
  const plugin = {
    ...transformPlugin(),
    resolveId(this: RollupContext, specifier: string) {
      return isKetrace(specifier) ? this.resolve(specifier, `${LIBRARY_FOLDER}plugin.js`, { skipSelf: true }) : null;
    },
  };
  return plugin;
}
