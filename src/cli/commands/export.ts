import { Option, type Command } from "commander";
import { addSubcommand } from "./subcommand.js";
import { withJaspr } from "./trace.js";

interface Options {
  readonly to: "qasm3" | "qasm2" | "qir";
  readonly unroll?: boolean;
  readonly optimize: boolean;
}

export function addExportCommand(program: Command): void {
  addSubcommand<Options>(program, {
    name: "export",
    description: "write a program as OpenQASM or QIR",
    examples: ["ghz.ts 5 --to qasm3", "bell.qasm --to qir -o bell.ll"],
    addOptions: (command) =>
      command
        .addOption(new Option("--to <format>", "the language").choices(["qasm3", "qasm2", "qir"]).makeOptionMandatory())
        .option("--unroll", "write out every loop that has a bound")
        .option("--no-optimize", "skip the optimising passes"),
    produce: (request, { to, ...options }) =>
      withJaspr(request, (jaspr) => jaspr.export({ ...options, format: to, args: request.args })),
  });
}
