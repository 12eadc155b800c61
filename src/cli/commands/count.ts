import { Option } from "commander";
import type { GateCountOptions } from "../../runtime/resources.js";
import { integerFrom } from "../input/arguments.js";
import { withJaspr, type CommandRequest, type Subcommand } from "./subcommand.js";

interface CountFlags extends GateCountOptions {
  readonly json?: boolean;
  readonly depth: boolean;
  readonly byMeasurement?: boolean;
}

const VIEWS = ["gates", "t", "toffoli"];

async function produce(request: CommandRequest, given: CountFlags): Promise<string> {
  const { json, view, depth: withDepth, byMeasurement, decompose, ...rest } = given;
  const { args, timeoutMs } = request;
  const options = { ...rest, timeoutMs, decompose: byMeasurement ? ("measurement" as const) : decompose };
  const { countOps, depth, numQubits } = await import("../../index.js");
  const { gates, ...totals } = await withJaspr(request, (jaspr) => ({
    gates: countOps(jaspr, { ...options, view })(...args),
    ...(withDepth && { depth: depth(jaspr, options)(...args) }),
    qubits: numQubits(jaspr, options)(...args),
  }));
  if (json) return JSON.stringify({ gates, ...totals }, (_, value) => (typeof value === "bigint" ? `${value}` : value));
  const rows = [...Object.entries(totals), ...Object.entries(gates)];
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, count]) => `${name.padEnd(width)}  ${count}`).join("\n");
}

export const countCommand: Subcommand<CountFlags> = {
  name: "count",
  description: "count a program's gates, layers and qubits, with no simulation",
  examples: ["bell.qasm", "multiply.ts 2048 --view toffoli --no-depth", "retry.ts 3 --meas-behavior 1 --json"],
  addOptions: (command) =>
    command
      .addOption(new Option("--view <view>", "gates by name, or their cost in T or Toffoli gates").choices(VIEWS))
      .addOption(new Option("--meas-behavior <outcome>", "the outcome of every measurement").choices(["0", "1"]))
      .option("--decompose", "leave gates with at most one control, and ccx")
      .option("--by-measurement", "decompose, and undo each AND by a measurement")
      .option("--max-passes <count>", "the most iterations of a while loop that are followed", integerFrom(1))
      .option("--no-depth", "skip the depth, which takes longest")
      .option("--no-optimize", "skip the optimising passes")
      .option("--json", "print { gates, depth, qubits } as JSON"),
  produce,
};
