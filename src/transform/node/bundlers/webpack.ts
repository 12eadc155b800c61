import { isKetrace } from "../../syntax/selection.js";
import { LIBRARY_FOLDER } from "../package.js";
import { SCRIPT_FILTER } from "./esbuild.js";

interface Hook<Argument> {
  tap(name: string, listener: (argument: Argument) => void): void;
}

interface ModuleFactory {
  readonly hooks: { readonly beforeResolve: Hook<{ readonly request: string; context: string }> };
}

interface WebpackCompiler {
  readonly options: { readonly module: { readonly rules: unknown[] } };
  readonly hooks: { readonly normalModuleFactory: Hook<ModuleFactory> };
}

/** For webpack and Rspack. The rewrite runs last, so that a loader which checks types sees what the user wrote. */
export function webpackPlugin(): { apply(compiler: unknown): void } {
  const apply = ({ options, hooks }: WebpackCompiler): void => {
    options.module.rules.push({
      test: SCRIPT_FILTER,
      resourceQuery: { not: [/[?&](?:raw|url)\b/] },
      dependency: { not: ["url"] },
      enforce: "post",
      loader: `${LIBRARY_FOLDER}transform/node/bundlers/webpack-loader.js`,
    });
    // Every import of ketrace is resolved from the plugin's own copy, so that a bundle holds one.
    hooks.normalModuleFactory.tap("ketrace", (factory) =>
      factory.hooks.beforeResolve.tap("ketrace", (request) => {
        if (isKetrace(request.request)) request.context = LIBRARY_FOLDER;
      }),
    );
  };
  return { apply };
}
