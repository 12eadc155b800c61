import { verify } from "../../ir/authoring/checked.js";
import { deepFreeze } from "../../ir/authoring/freeze.js";
import type { Program } from "../../ir/program.js";
import { print } from "../../ir/text/checked-print.js";
import { diffLines, opensRoutine, type DiffLine } from "../../ir/text/diff.js";
import type { Pass } from "../../passes/core/pass.js";
import { findPass, LOWERING, OPTIMIZATION } from "../../passes/pipeline.js";
import { KetraceError } from "../../support/errors.js";
import { isModule, loadExport } from "../input/program.js";

async function loadPass(name: string): Promise<Pass> {
  if (!isModule(name)) return findPass(name);
  const exported = (await loadExport(name)) as Partial<Pass> | undefined;
  if (typeof exported?.run === "function") return exported as Pass;
  throw new KetraceError("unknown-pass", `the default export of ${name} is not a pass`, {
    help: "write export default definePass(name, rewrite)",
  });
}

/** Each name is a built-in pass, or a module that exports one. The default is the passes that `optimize` runs. */
export async function loadPasses(names: readonly string[] | undefined): Promise<Pass[]> {
  if (names === undefined) return [...LOWERING, ...OPTIMIZATION];
  const passes: Pass[] = [];
  for (const name of names) passes.push(await loadPass(name));
  return passes;
}

const CONTEXT = 2;

const textOf = (program: Program): string => print(program, { locations: false });

/** Returns the changed lines with a few lines of context, in hunks that each name their routine. */
function hunksOf(aligned: readonly DiffLine[]): string[] {
  const lines: string[] = [];
  let routine = "";
  let inHunk = false;
  for (const [index, { mark, text }] of aligned.entries()) {
    if (opensRoutine(text)) routine = /^routine (?:@".*?"|\S+)/.exec(text)![0];
    const isShown = aligned.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some((line) => line.mark !== " ");
    if (isShown && !inHunk) lines.push(`@@ ${routine}`.trimEnd());
    if (isShown) lines.push((mark + text).trimEnd());
    inHunk = isShown;
  }
  return lines;
}

/** For each pass, a heading with its time and then its changes. Verifying and printing are not timed. */
export function describePasses(program: Program, passes: readonly Pass[]): string {
  const sections: string[] = [];
  let text = textOf(program);
  for (const pass of passes) {
    const start = performance.now();
    program = pass.run(program);
    const time = `${(performance.now() - start).toFixed(2)} ms`;
    verify(deepFreeze(program));
    const before = text;
    text = textOf(program);
    const lines = diffLines(before, text);
    const [removed, added] = ["-", "+"].map((wanted) => lines.filter(({ mark }) => mark === wanted).length);
    const change = removed + added === 0 ? "no change" : `-${removed} +${added} lines`;
    sections.push([`== ${pass.name}: ${time}, ${change}`, ...hunksOf(lines)].join("\n"));
  }
  return sections.join("\n");
}
