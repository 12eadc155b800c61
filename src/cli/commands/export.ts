import { Option } from "commander";
import type { ExportOptions } from "../../index.js";
import { withJaspr, type Subcommand } from "./subcommand.js";

type ExportFlags = Pick<ExportOptions, "unroll" | "optimize"> & { readonly to: ExportOptions["format"] };

export const exportCommand: Subcommand<ExportFlags> = {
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
};
