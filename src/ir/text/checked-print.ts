import { requireOptions } from "../../support/arguments.js";
import { requireShape } from "../authoring/shape.js";
import type { Program } from "../program.js";
import { print as printTrusted, type PrintOptions } from "./print.js";

/** The program as text, which `parse` reads back. */
export function print(program: Program, options: PrintOptions = {}): string {
  requireShape(program);
  requireOptions("print", options, ["locations"]);
  return printTrusted(program, options);
}
