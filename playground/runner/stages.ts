import type { Program } from "../../src/ir/program.js";
import { diffLines } from "../../src/ir/text/diff.js";
import { print } from "../../src/ir/text/print.js";
import { runPasses } from "../../src/passes/core/pass.js";
import { LOWERING, OPTIMIZATION, SIMULATION } from "../../src/passes/pipeline.js";
import type { Stage } from "../protocol.js";

function diffOf(before: string, after: string): Stage["diff"] {
  const lines = diffLines(before, after);
  return { text: lines.map(({ text }) => text).join("\n"), signs: lines.map(({ mark }) => mark).join("") };
}

/** The program as traced, and after each pass that a simulation runs. */
export function stagesOf(program: Program): Stage[] {
  const textOf = (form: Program): string => print(form, { locations: false }).trimEnd();
  let last = textOf(program);
  const stages: Stage[] = [{ name: "traced", text: last }];
  runPasses(program, [...LOWERING, ...OPTIMIZATION, ...SIMULATION], ({ name }, after, before) => {
    const text = after === before ? last : textOf(after);
    stages.push(text === last ? { name } : { name, text, diff: diffOf(last, text) });
    last = text;
  });
  return stages;
}
