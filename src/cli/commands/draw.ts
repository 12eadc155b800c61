import { Option } from "commander";
import { MIN_WIDTH } from "../../backends/draw/index.js";
import type { SessionDrawOptions } from "../../index.js";
import { integerFrom } from "../input/arguments.js";
import { withJaspr, type Subcommand } from "./subcommand.js";

export const drawCommand: Subcommand<SessionDrawOptions> = {
  name: "draw",
  description: "draw a program's circuit",
  examples: ["ghz.ts 5 --expand 1", "bell.qasm --format svg -o bell.svg"],
  addOptions: (command) =>
    command
      .addOption(new Option("--format <format>", "the kind of picture").choices(["text", "svg"]).default("text"))
      .option("--width <characters>", "the length of a line", integerFrom(MIN_WIDTH))
      .option("--expand <levels>", "open this many levels of calls", integerFrom(0)),
  produce: (request, options) => withJaspr(request, (jaspr) => jaspr.draw({ ...options, args: request.args })),
};
