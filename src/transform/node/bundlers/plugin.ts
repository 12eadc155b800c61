import { bunPlugin } from "./bun.js";
import { esbuildPlugin } from "./esbuild.js";
import { rollupPlugin } from "./rollup.js";
import { vitePlugin } from "./vite.js";
import { webpackPlugin } from "./webpack.js";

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
export const plugin: Plugins = {
  vite: vitePlugin,
  rollup: rollupPlugin,
  rolldown: rollupPlugin,
  esbuild: () => esbuildPlugin(),
  bun: bunPlugin,
  webpack: webpackPlugin,
  rspack: webpackPlugin,
};
