import type { IncludeResolver } from "../readers/qasm/includes.js";
import { readProgram, type QasmProgram, type QasmWarning } from "../readers/qasm/program.js";
import { invalidArgument, requireFunction, requireOptions } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import { plural } from "../support/plural.js";
import { deliver } from "../support/warnings.js";
import { isTracing } from "../tracer/core/scope.js";
import { jaspify } from "./jaspr.js";

export type { QasmWarning };

/** The options of `fromQasm`. */
export interface QasmOptions {
  /** The name that errors and warnings give the text. `"<qasm>"` by default. */
  readonly file?: string;
  /** Supplies included files other than `qelib1.inc` and `stdgates.inc`. Without it, they are refused. */
  readonly resolveInclude?: IncludeResolver;
  /** Receives each warning, while the text is read. By default they go where all warnings go. */
  readonly onWarning?: (warning: QasmWarning) => void;
}

/** The value of an `input` or an `output` variable. */
export type QasmValue = number | bigint | boolean | { readonly re: number; readonly im: number } | readonly QasmValue[];

/** An OpenQASM program as a function of its `input` variables. */
export type QasmFunction<Results = QasmValue[]> = (...inputs: QasmValue[]) => Results;

/** This is not a closure inside `fromQasm`, because that could keep the whole syntax tree alive. */
/**
 * Reads OpenQASM 2 or 3, as text or as a file's bytes, and returns a function that can be traced like any other.
 * Outside a trace, a call runs one shot. The function takes the `input` variables and returns an array of the `output`
 * variables or, if there are none, of the top-level `bit` and `creg` registers as unsigned integers. Both are in
 * declaration order.
 */
export function fromQasm<Results extends readonly unknown[] = QasmValue[]>(
  text: string | Uint8Array,
  options: QasmOptions = {},
): QasmFunction<Results> {
  requireOptions("fromQasm", options, ["file", "resolveInclude", "onWarning"]);
  const { file = "<qasm>", resolveInclude, onWarning = deliver } = options;
  if (typeof file !== "string") throw invalidArgument("the option file", "a string", file);
  if (resolveInclude !== undefined) requireFunction("the option resolveInclude", resolveInclude);
  requireFunction("the option onWarning", onWarning);

  return toFunction(readProgram(file, text, resolveInclude, onWarning));
}

function toFunction<Results>({ inputs, main }: QasmProgram): QasmFunction<Results> {
  // The program shares no qubit with its caller, so outside a trace it can be traced and run by itself.
  const shot = jaspify(main);

  const qasm = (...args: QasmValue[]): Results => {
    if (args.length !== inputs.length) {
      const names = inputs.map(({ name }) => name).join(", ");
      const summary = `the program takes ${plural(inputs.length, "input")}, not ${args.length}`;
      throw new KetraceError("invalid-argument", summary, {
        help: inputs.length === 0 ? "call it with no arguments" : `pass ${names}`,
        location: inputs.at(Math.min(args.length, inputs.length - 1))?.at,
      });
    }
    return (isTracing() ? main(...args) : shot(...args)) as Results;
  };
  return Object.defineProperty(qasm, "length", { value: inputs.length });
}
