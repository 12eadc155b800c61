import { normalize } from "node:path";
import type { RewriteOptions, Rewritten } from "../../result.js";
import { isScript } from "../../syntax/selection.js";
import { rewriteCached } from "../cache.js";
import { TaskPlanner } from "../tasks.js";

const pathOf = (id: string): string => normalize(id.replace(/\?.*$/, ""));

/** Whether a bundler's name for a module stands for a script that will run. */
export function isScriptId(id: string): boolean {
  return !id.startsWith("\0") && !/[?&](?:raw|url)\b/.test(id) && isScript(pathOf(id));
}

/** The rewrite as one build sees it. It reads the project's settings once. */
export class BundledModules {
  private readonly planner = new TaskPlanner();

  /** Returns undefined for a module that the bundler can take as it is. */
  async rewrite(source: string, id: string, wanted: RewriteOptions = {}): Promise<Rewritten | undefined> {
    const task = isScriptId(id)
      ? this.planner.plan(source, pathOf(id), { translation: "if-asked", ...wanted })
      : undefined;
    const result = task && (await rewriteCached(task));
    return result?.isStaged ? result : undefined;
  }
}
