import { Option } from "commander";
import { SIMULATOR_KINDS } from "../../backends/simulator/registry.js";
import type { TerminalSamplingOptions } from "../../index.js";
import { integerFrom, parseSize } from "../input/arguments.js";
import { asProgram, loadExport } from "../input/program.js";
import { warn } from "../output/printing.js";
import { withProgressBar } from "../output/terminal.js";
import type { CommandRequest, Subcommand } from "./subcommand.js";

interface RunFlags extends TerminalSamplingOptions {
  readonly json?: boolean;
  readonly maxMemory?: number;
}

async function produce(request: CommandRequest, { json, maxMemory, ...chosen }: RunFlags): Promise<string | undefined> {
  const { file, args, timeoutMs, limited } = request;
  const { terminalSampling } = await import("../../index.js");
  const exported = await loadExport(file);
  const options = { ...chosen, timeoutMs, maxMemoryBytes: maxMemory };
  if (typeof exported !== "function" && args.length === 0) {
    // The switches that --no- turns off are true unless given.
    if (Object.values(options).some((value) => value !== undefined && value !== true)) {
      warn(`${file} exports no function by default, so the options of a run had no effect`);
    }
    return undefined;
  }
  const body = asProgram(exported, file, args);
  const distribution = withProgressBar(process.stderr, (onProgress) =>
    limited(() => terminalSampling(body, { ...options, onProgress })(...args)),
  );
  return json ? JSON.stringify(distribution) : distribution.histogram();
}

export const runCommand: Subcommand<RunFlags> = {
  name: "run",
  description: "run a module, and sample its default export if that is a function",
  examples: ["ghz.ts 20", "bell.qasm --shots 1000 --seed 7 --json", "large.ts 28 --max-memory 6G --timeout 2m"],
  sharesStdout: ({ json }) => !json,
  addOptions: (command) =>
    command
      .option("--shots <count>", "count this many shots instead of computing exact probabilities", integerFrom(1))
      .option("--seed <integer>", "fix the shots' outcomes", integerFrom(-Infinity))
      .option("--json", "print only the [outcome, weight] pairs, as JSON")
      .addOption(new Option("--simulator <kind>", "use only one representation of the state").choices(SIMULATOR_KINDS))
      .addOption(new Option("--backend <name>", "what runs the program").choices(["jit", "interpreter"]))
      .option("--threads <count>", "the most threads that work on a large state", integerFrom(1))
      .option("--max-memory <size>", "the most memory for quantum states, as in 512M or 8G", parseSize)
      .option("--no-optimize", "skip the optimising passes")
      .option("--no-emulate", "apply every gate, also of blocks that declare their meaning"),
  produce,
};
