import { createHash } from "node:crypto";
import { isScript, isTypeScript } from "../../syntax/selection.js";
import { keyOf, rewriteCachedSync, type RewriteTask } from "../cache.js";
import { TaskPlanner } from "../tasks.js";

/** What Jest tells a transformer. */
type JestOptions = {
  readonly supportsStaticESM?: boolean;
  readonly instrument?: boolean;
  readonly configString?: string;
};

type Transformer = {
  process(source: string, file: string, options: JestOptions): { code: string; map?: string };
  getCacheKey(source: string, file: string, options: JestOptions): string;
};

const planner = new TaskPlanner();

/** Where Jest runs CommonJS, every ES module has to be translated: ketrace itself and its dependencies too. */
function taskFor(source: string, file: string, { supportsStaticESM }: JestOptions): RewriteTask | undefined {
  const isCommonJs = !supportsStaticESM;
  const mayBeModule = /(?:^|[;}])\s*(?:import\s*[\w$*{"']|export\s*[{*]|export\s+\w)/m.test(source);
  const translates = isTypeScript(file) || file.endsWith("x") || (isCommonJs && mayBeModule);
  return isScript(file)
    ? planner.plan(source, file, { translation: translates ? "always" : "if-asked", isCommonJs })
    : undefined;
}

/** The rewrite as a transformer for Jest. It translates TypeScript too, for CommonJS or for ES modules as Jest asks. */
export const transformer: Transformer = {
  process(source, file, options) {
    const task = taskFor(source, file, options);
    const result = task && rewriteCachedSync(task);
    return result?.map ? { code: result.code, map: result.map } : { code: source };
  },
  getCacheKey(source, file, options) {
    const task = taskFor(source, file, options);
    const parts = [task === undefined ? source : keyOf(task), file, options.instrument, options.configString];
    return createHash("sha256").update(parts.join("\0")).digest("hex");
  },
};
