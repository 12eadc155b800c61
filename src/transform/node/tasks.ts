import { isScript, isTypeScript, mayAskForRewrite } from "../syntax/selection.js";
import type { RewriteOptions } from "../result.js";
import type { RewriteTask } from "./cache.js";
import { libraryOptions, saysUseKetrace } from "./library.js";
import { LIBRARY_FOLDER } from "./package.js";
import { Project } from "./project.js";
import { inputMapOf } from "./source-maps.js";
import { Tsconfigs } from "./tsconfig.js";

/** Decides for every toolchain which modules are rewritten, and with which options. */
export class TaskPlanner {
  readonly project = new Project();
  readonly tsconfigs = new Tsconfigs();

  /** Returns undefined for a module that stays as it is. */
  plan(source: string, file: string, wanted: RewriteOptions): RewriteTask | undefined {
    if (!isScript(file)) return undefined;
    const isOwn = file.startsWith(LIBRARY_FOLDER);
    if (isOwn && saysUseKetrace(source)) return { source, file, options: libraryOptions(file, LIBRARY_FOLDER) };
    const coverage = isOwn ? "none" : this.project.coverageOf(file);
    const mayStage = coverage === "any" || (coverage === "asking" && mayAskForRewrite(source));
    if (!mayStage && wanted.translation !== "always") return undefined;
    const hasTypes = isTypeScript(file) && wanted.translation !== "done";
    const compilerOptions = hasTypes ? this.tsconfigs.of(file).compilerOptions : undefined;
    const options: RewriteOptions = {
      ...wanted,
      coverage,
      // A bundler has its own ways with JSX.
      compilerOptions: wanted.translation === "always" ? compilerOptions : { ...compilerOptions, jsx: "preserve" },
      inputMap: wanted.inputMap ?? (hasTypes ? undefined : inputMapOf(source, file)),
    };
    return { source, file, options };
  }
}
