import { branchOnBits } from "../backends/export/formats/branch-on-bits.js";
import { QASM2, writeQasm2 } from "../backends/export/formats/qasm2.js";
import { QASM3, UNROLLED_QASM3, writeQasm3 } from "../backends/export/formats/qasm3.js";
import { QIR, writeQir } from "../backends/export/formats/qir.js";
import { specialise } from "../backends/export/specialise/specialise.js";
import type { Program } from "../ir/program.js";
import type { Datum } from "../ir/values.js";
import { routineWithoutPrints } from "../passes/core/without-prints.js";
import { decomposeGates } from "../passes/synthesis/decompose-gates.js";
import { invalidArgument, requireOptions } from "../support/arguments.js";
import { lowered, optimized } from "./compile.js";

/** How a program is exported. */
export interface ExportOptions<Args extends unknown[] = unknown[]> {
  readonly format: "qasm3" | "qasm2" | "qir";
  /** The arguments, which fix every size. */
  readonly args?: Readonly<Args>;
  /** Unrolls every loop that has a bound. OpenQASM 3 is then in the subset that Qiskit reads. False by default. */
  readonly unroll?: boolean;
  /** Whether the optimising passes run first. True by default. */
  readonly optimize?: boolean;
}

type Exporter = (program: Program, inputs: readonly Datum[], unroll: boolean) => string;

const EXPORTERS: Readonly<Record<ExportOptions["format"], Exporter>> = {
  qasm3: (program, inputs, unroll) =>
    unroll
      ? writeQasm3(branchOnBits(specialise(program, inputs, UNROLLED_QASM3), UNROLLED_QASM3), UNROLLED_QASM3)
      : writeQasm3(specialise(program, inputs, QASM3), QASM3),
  qasm2: (program, inputs) => writeQasm2(branchOnBits(specialise(decomposeGates.run(program), inputs, QASM2), QASM2)),
  qir: (program, inputs, unroll) =>
    writeQir(specialise(decomposeGates.run(program), inputs, unroll ? { ...QIR, unrollUpTo: Infinity } : QIR)),
};

export function checkExportOptions(options: ExportOptions): void {
  requireOptions("export", options, ["format", "args", "unroll", "optimize"]);
  const { format, args = [], unroll = false, optimize = true } = options;
  if (!Object.hasOwn(EXPORTERS, format)) throw invalidArgument("format", '"qasm3", "qasm2" or "qir"', format);
  if (!Array.isArray(args)) throw invalidArgument("args", "an array", args);
  if (typeof unroll !== "boolean") throw invalidArgument("unroll", "true or false", unroll);
  if (typeof optimize !== "boolean") throw invalidArgument("optimize", "true or false", optimize);
}

/** The input for a quantum parameter is its size. */
export function exportProgram(program: Program, inputs: readonly Datum[], options: ExportOptions): string {
  const { format, unroll = false, optimize = true } = options;
  // What is computed only to be printed is then dead code, which the format need not be able to express.
  const silent = routineWithoutPrints(program);
  return EXPORTERS[format](optimize ? optimized(silent) : lowered(silent), inputs, unroll);
}
