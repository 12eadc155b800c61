import type { Jaspr } from "../../index.js";
import { asProgram, loadExport } from "../input/program.js";
import type { CommandRequest } from "./subcommand.js";

/** Calls `use` with the Jaspr of a file's program, which is traced on the arguments unless it is a Jaspr already. */
export async function withJaspr<Result>(
  { file, args, limited }: CommandRequest,
  use: (jaspr: Jaspr) => Result,
): Promise<Result> {
  const { makeJaspr } = await import("../../index.js");
  const program = asProgram(await loadExport(file), file, args);
  return limited(() => use("optimize" in program ? (program as Jaspr) : makeJaspr(program)(...args)));
}
