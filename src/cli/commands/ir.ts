import { readFileSync } from "node:fs";
import { Option } from "commander";
import { decodeText } from "../../support/decode-text.js";
import { KetraceError } from "../../support/errors.js";
import { rewriteCached } from "../../transform/node/cache.js";
import { TaskPlanner } from "../../transform/node/tasks.js";
import { parseList } from "../input/arguments.js";
import { isModule, locate } from "../input/program.js";
import { paint } from "../output/terminal.js";
import { withJaspr, type CommandRequest, type Subcommand } from "./subcommand.js";

interface IrFlags {
  readonly optimize?: boolean;
  readonly passes?: readonly string[];
  readonly diff?: boolean;
  readonly source?: boolean;
}

const IR_FLAGS = ["optimize", "passes", "diff"];

async function rewrittenSource(file: string): Promise<string> {
  const path = locate(file);
  if (isModule(path)) {
    const source = decodeText(readFileSync(path));
    const task = new TaskPlanner().plan(source, path, { translation: "always", isCommonJs: false });
    return task === undefined ? source : (await rewriteCached(task)).code;
  }
  throw new KetraceError("unreadable-file", `${file} is not a module, so it has no rewritten source`, {
    help: "leave out --source",
  });
}

function colourDiff(text: string): string {
  const removed = paint(process.stdout, text, /^-.*/gm, "red");
  const added = paint(process.stdout, removed, /^\+.*/gm, "green");
  return paint(process.stdout, added, /^==.*/gm, "cyan");
}

async function produce(request: CommandRequest, { optimize, passes: names, diff, source }: IrFlags): Promise<string> {
  if (source) return rewrittenSource(request.file);
  if (!diff && names === undefined) return withJaspr(request, (jaspr) => String(optimize ? jaspr.optimize() : jaspr));
  const { describePasses, loadPasses } = await import("./passes.js");
  const passes = await loadPasses(names);
  if (!diff) return withJaspr(request, (jaspr) => String(jaspr.optimize(passes)));
  const text = await withJaspr(request, (jaspr) => describePasses(jaspr.ir, passes));
  return request.isPrinted ? colourDiff(text) : text;
}

export const irCommand: Subcommand<IrFlags> = {
  name: "ir",
  description: "print a program's IR, or what passes do to it",
  examples: ["ghz.ts 5 -o ghz.ir", "ghz.ir --passes inline-calls,cancel-gates --diff", "ghz.ts 5 --passes my-pass.ts"],
  addOptions: (command) =>
    command
      .option("--optimize", "after lowering and optimisation")
      .addOption(
        new Option("--passes <list>", "after these passes: built-in names, or modules that export one by default")
          .argParser(parseList)
          .conflicts("optimize"),
      )
      .option("--diff", "print each pass's changes and time instead; by default, of those that --optimize runs")
      .addOption(new Option("--source", "print the rewritten JavaScript instead, and run nothing").conflicts(IR_FLAGS)),
  produce,
};
