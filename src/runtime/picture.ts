import { drawCircuit } from "../backends/draw/index.js";
import type { Known } from "../ir/analysis/known-values.js";
import type { Program } from "../ir/program.js";
import { invalidArgument, requireOptions } from "../support/arguments.js";

/** How a Jaspr is drawn. */
export interface PictureOptions<Args extends unknown[] = unknown[]> {
  /** "text" by default. */
  readonly format?: "text" | "svg";
  /** The arguments, which fix sizes, indices and angles. Without them these are drawn as formulas. */
  readonly args?: Readonly<Args>;
  /** Names for the run-time arguments, in order. */
  readonly names?: readonly string[];
  /** The length of a line in characters, or `Infinity`. By default the terminal's for text, and 140 for SVG. */
  readonly width?: number;
  /** How many levels of calls are opened. By default each call is a box. */
  readonly expand?: number;
}

/** `inputsOf` returns what the user's arguments determine about the program's parameters. */
export function picture(
  program: Program,
  options: PictureOptions = {},
  inputsOf: (args: readonly unknown[]) => readonly Known[],
): string {
  requireOptions("draw", options, ["format", "args", "names", "width", "expand"]);
  const { args, ...rest } = options;
  if (args !== undefined && !Array.isArray(args)) throw invalidArgument("args", "an array", args);
  return drawCircuit(program, { ...rest, inputs: args && inputsOf(args) });
}
