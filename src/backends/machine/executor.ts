import type { Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import type { Machine } from "./machine.js";

/** Runs a region once. Its inputs are the region's parameters, and then what it captures. */
export type Compiled = (machine: Machine, inputs: readonly Datum[]) => Datum[];

/** Turns lowered regions into functions: the interpreter, or the JIT. Asking twice for one region is cheap. */
export type Executor = (region: Region) => Compiled;
