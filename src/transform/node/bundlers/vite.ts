import { resolve } from "node:path";
import { LIBRARY_FOLDER } from "../package.js";
import { isInstalled, packagesUsingKetrace } from "../project.js";
import { esbuildPlugin } from "./esbuild.js";
import { transformPlugin } from "./rollup.js";

interface ViteContext {
  readonly meta?: { readonly rolldownVersion?: string };
}

/** Vite keeps dependencies from plugins in two ways: it pre-bundles them for a browser, and leaves them to Node on a server. */
export function vitePlugin(): { name: string } {
  const plugin = {
    ...transformPlugin(),
    enforce: "pre",
    config(this: ViteContext | undefined, { root = "." }: { root?: string }) {
      const prebundling = this?.meta?.rolldownVersion
        ? { rolldownOptions: { plugins: [transformPlugin()] } }
        : { esbuildOptions: { plugins: [esbuildPlugin({ resolvesKetrace: false })] } };
      return {
        resolve: { dedupe: ["ketrace"] },
        // Vite's scan reads sources as they were written, and would reload the page on meeting the helpers later.
        optimizeDeps: { ...prebundling, include: isInstalled(LIBRARY_FOLDER) ? ["ketrace", "ketrace/internal"] : [] },
        ssr: { noExternal: packagesUsingKetrace(resolve(root)) },
      };
    },
  };
  return plugin;
}
