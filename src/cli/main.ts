#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { packageVersion } from "../transform/node/package.js";
import { countCommand } from "./commands/count.js";
import { drawCommand } from "./commands/draw.js";
import { exportCommand } from "./commands/export.js";
import { irCommand } from "./commands/ir.js";
import { addPlaygroundCommand } from "./commands/playground.js";
import { runCommand } from "./commands/run.js";
import { addSubcommand, examplesText } from "./commands/subcommand.js";
import { EXIT_USAGE, report } from "./output/report.js";

const EXAMPLES = ["run ghz.ts 20", "draw bell.qasm", "count adder.ts 1000 --view t", "playground", "run --help"];

const program = new Command("ketrace")
  .description("A tracing JIT compiler for quantum programs, in TypeScript")
  .version(packageVersion())
  .showHelpAfterError("(add --help for usage)")
  .addHelpText("after", examplesText(EXAMPLES))
  .exitOverride();
for (const subcommand of [runCommand, irCommand, drawCommand, countCommand, exportCommand])
  addSubcommand<never>(program, subcommand);
addPlaygroundCommand(program);

// A reader such as `head` may stop early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : report(error)));
// This reports what a module throws later, from a timer or a promise.
process.on("uncaughtException", (error) => process.exit(report(error)));

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode && EXIT_USAGE : report(error);
}
