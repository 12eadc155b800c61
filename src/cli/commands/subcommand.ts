import type { Command } from "commander";
import type { Jaspr } from "../../index.js";
import { appendValue, parseDuration } from "../input/arguments.js";
import { asProgram, loadExport, locate } from "../input/program.js";
import { checkOutput, writeWhole } from "../output/output.js";
import { print, warn, withLineEnd, withOutputAside } from "../output/printing.js";
import { withFlagsNamed } from "../output/report.js";
import { withDeadline } from "./deadline.js";

/** What a subcommand is asked to work on. */
export interface CommandRequest {
  readonly file: string;
  readonly args: readonly unknown[];
  readonly timeoutMs: number | undefined;
  /** Whether the result goes to stdout, and not to a file. */
  readonly isPrinted: boolean;
  /** Does the work that follows loading, within the time allowed. */
  readonly limited: <Result>(action: () => Result) => Result;
}

export interface Subcommand<Options> {
  readonly name: string;
  readonly description: string;
  /** Command lines, each without the subcommand's name. */
  readonly examples: readonly string[];
  /** Whether what the module prints stays on stdout, beside the result. */
  readonly sharesStdout?: (options: Options) => boolean;
  readonly addOptions: (command: Command) => Command;
  readonly produce: (request: CommandRequest, options: Options) => Promise<string | undefined>;
}

interface CommonOptions {
  readonly output?: string;
  readonly timeout?: number;
}

export function examplesText(lines: readonly string[]): string {
  return ["\nExamples:", ...lines.map((line) => `  ketrace ${line}`)].join("\n");
}

function deliver(text: string | undefined, output: string | undefined): void {
  if (text !== undefined && output !== undefined) writeWhole(output, withLineEnd(text));
  else if (text !== undefined) print(text);
  else if (output !== undefined) warn(`there is no result to write to ${output}`);
}

/** Adds a subcommand that takes a program's file and arguments, and produces text. */
export function addSubcommand<Options>(program: Command, subcommand: Subcommand<Options>): void {
  const { name, description, examples, sharesStdout, addOptions, produce } = subcommand;
  const command = program
    .command(name)
    .description(description)
    .argument("<file>", "a .ts, .js, .qasm or .ir file")
    .argument("[args...]", "arguments for its program: numbers, bigints (5n), JSON or strings", appendValue);
  addOptions(command)
    .option("--timeout <time>", "stop after this long, as in 500ms, 30s or 2m", parseDuration)
    .option("-o, --output <file>", "write the result to a file, whole or not at all")
    .addHelpText("after", examplesText(examples.map((line) => `${name} ${line}`)))
    .action(async (file: string, args: unknown[], { output, timeout: timeoutMs, ...rest }: CommonOptions) => {
      const options = rest as Options;
      if (output !== undefined) checkOutput(output, locate(file));
      const limited: CommandRequest["limited"] = (action) =>
        withFlagsNamed(command, () => withDeadline(timeoutMs, action));
      const start = (): Promise<string | undefined> =>
        produce({ file, args, timeoutMs, isPrinted: output === undefined, limited }, options);
      const text = await (sharesStdout?.(options) ? start() : withOutputAside(start));
      deliver(text, output);
    });
}

/** Calls `use` with the Jaspr of a file's program, which is traced on the arguments unless it is a Jaspr already. */
export async function withJaspr<Result>(
  { file, args, limited }: CommandRequest,
  use: (jaspr: Jaspr) => Result,
): Promise<Result> {
  const { makeJaspr } = await import("../../index.js");
  const program = asProgram(await loadExport(file), file, args);
  return limited(() => use("optimize" in program ? (program as Jaspr) : makeJaspr(program)(...args)));
}
