import type { Program } from "../../ir/program.js";
import { invalidArgument, requireInteger, requireOptions } from "../../support/arguments.js";
import { circuitSvg } from "./circuit-svg.js";
import { circuitText } from "./circuit-text.js";
import { sketch, type SketchOptions } from "./diagram/sketch.js";
import { layOut } from "./layout/layout.js";

export interface DrawOptions extends SketchOptions {
  /** "text" by default. */
  readonly format?: "text" | "svg";
  /** The length of a line in characters, or `Infinity`. By default the terminal's for text, and 140 for SVG. */
  readonly width?: number;
}

export const MIN_WIDTH = 20;
const SVG_WIDTH = 140;

function terminalWidth(): number {
  const host = globalThis as { process?: { stdout?: { columns?: number } } };
  return Math.max(MIN_WIDTH, host.process?.stdout?.columns || 80);
}

/** A picture of a program, as traced or lowered. */
export function drawCircuit(program: Program, options: DrawOptions = {}): string {
  requireOptions("draw", options, ["format", "width", "inputs", "names", "expand"]);
  const { format = "text", width = format === "svg" ? SVG_WIDTH : terminalWidth(), names = [], expand = 0 } = options;
  if (format !== "text" && format !== "svg") throw invalidArgument("format", '"text" or "svg"', format);
  if (width !== Infinity) requireInteger("width", width, MIN_WIDTH);
  if (expand !== Infinity) requireInteger("expand", expand, 0);
  if (!Array.isArray(names) || names.some((name) => name !== undefined && typeof name !== "string")) {
    throw invalidArgument("names", "an array of strings", names);
  }
  const scene = layOut(sketch(program, options), Math.min(width, Number.MAX_SAFE_INTEGER));
  if (format === "svg") return circuitSvg(scene, width, `The circuit of ${program.name}`);
  return scene.wires.length === 0 ? "(no qubits)" : circuitText(scene, width);
}
