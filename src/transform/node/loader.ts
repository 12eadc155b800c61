import { existsSync, realpathSync } from "node:fs";
import Module from "node:module";
import { lazy } from "../../support/memoize.js";
import { loadSync, resolve, rewriteRequired, type HookSettings } from "./hooks.js";
import { LIBRARY_FOLDER } from "./package.js";

/** The parts of `node:module` that Node 20's types lack. */
interface ModuleInternals {
  readonly registerHooks?: (hooks: { resolve: unknown; load: unknown }) => void;
  readonly prototype: { _compile(source: string, file: string, format?: string): unknown };
}

/** Whether no code but ketrace's has run in this process, so that none can have registered a loader. */
function isFirstLoader(): boolean {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const others = flags.replace(/--import[= ]ketrace\/register(?!\S)/g, "");
  if (/--import|loader|--require|(?<!\S)-r\b/.test(others)) return false;
  const [, script = ""] = process.argv;
  return others !== flags || (existsSync(script) && realpathSync(script).startsWith(LIBRARY_FOLDER));
}

/** Makes Node rewrite the modules that it loads, and show the user's lines in stack traces. Only the first call acts. */
export const installLoader: () => void = lazy(() => {
  process.setSourceMapsEnabled(true);
  const { registerHooks, prototype } = Module as unknown as ModuleInternals;
  if (registerHooks === undefined)
    Module.register<HookSettings>("./hooks.js", import.meta.url, { data: { isFirstLoader: isFirstLoader() } });
  else registerHooks({ resolve, load: loadSync });

  // Hooks on another thread do not see `require`, and no hook sees a file that tsx or ts-node reads for it.
  const { _compile: compile } = prototype;
  prototype._compile = function (source, file, format) {
    return compile.call(this, rewriteRequired(source, file, format), file, format);
  };
});
