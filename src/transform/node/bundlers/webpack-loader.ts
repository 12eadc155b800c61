import { pathToFileURL } from "node:url";
import { memoize } from "../../../support/memoize.js";
import { withAbsoluteSources } from "../source-maps.js";
import { BundledModules } from "./modules.js";

type LoaderMap = Parameters<typeof withAbsoluteSources>[0];

interface LoaderContext {
  readonly resourcePath: string;
  readonly loaders: readonly unknown[];
  readonly _compilation?: object;
  async(): (error: unknown, code?: string, map?: LoaderMap | string | null) => void;
}

const modulesOf = memoize<object, BundledModules>(() => new BundledModules());

/** The loader that the plugin adds to webpack. */
export default function rewriteLoaded(this: LoaderContext, source: string, map?: LoaderMap | string | null): void {
  const { resourcePath: file, loaders } = this;
  const done = this.async();
  const inputMap = map
    ? withAbsoluteSources(typeof map === "string" ? JSON.parse(map) : map, pathToFileURL(file))
    : undefined;
  modulesOf(this._compilation ?? this)
    .rewrite(source, file, loaders.length > 1 ? { translation: "done", inputMap } : {})
    .then((result) => (result ? done(null, result.code, JSON.parse(result.map)) : done(null, source, map)), done);
}
