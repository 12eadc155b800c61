import { Frame, Trace, type Action } from "../readers/qasm/classical/frame.js";
import { Context, type Services } from "../readers/qasm/expressions/context.js";
import { checkExpression } from "../readers/qasm/expressions/expressions.js";
import { libraries } from "../readers/qasm/gates/libraries.js";
import { parseProgram, type IncludeResolver } from "../readers/qasm/includes.js";
import { bindInput, readOutput } from "../readers/qasm/ports.js";
import { checkSequence } from "../readers/qasm/statements/control-flow.js";
import { checkStatement } from "../readers/qasm/statements/statements.js";
import { invalidArgument, requireFunction, requireOptions } from "../support/arguments.js";
import { isStackOverflow, KetraceError } from "../support/errors.js";
import { formatPosition, Location, withLocation, type Position } from "../support/location.js";
import { plural } from "../support/plural.js";
import { isTracing, Scope } from "../tracer/core/scope.js";
import { jaspify } from "./jaspr.js";

/** Something in a valid OpenQASM program that its author may not have meant. */
export interface QasmWarning {
  /** `integer-division`, `ignored-pragma` or `empty-program`. It is stable across releases; the wording is not. */
  readonly code: string;
  /** The cause, the place and the cure, laid out as an error's are. */
  readonly message: string;
  readonly position: Position;
}

/** The options of `fromQasm`. */
export interface QasmOptions {
  /** The name that errors and warnings give the text. `"<qasm>"` by default. */
  readonly file?: string;
  /** Supplies included files other than `qelib1.inc` and `stdgates.inc`. Without it, they are refused. */
  readonly resolveInclude?: IncludeResolver;
  /** Receives each warning, while the text is read. By default they go to `console.warn`. */
  readonly onWarning?: (warning: QasmWarning) => void;
}

/** The value of an `input` or an `output` variable. */
export type QasmValue = number | bigint | boolean | { readonly re: number; readonly im: number } | readonly QasmValue[];

/** An OpenQASM program as a function of its `input` variables. */
export type QasmFunction<Results = QasmValue[]> = (...inputs: QasmValue[]) => Results;

/** A closure of `fromQasm` in its place would keep the whole syntax tree alive. */
function printWarning({ message }: QasmWarning): void {
  console.warn(message);
}

function warnOnce(onWarning: (warning: QasmWarning) => void): Services["warn"] {
  const reported = new Set<Location>();
  return (code, summary, help, location) => {
    if (reported.has(location)) return;
    reported.add(location);
    const position = location.position!;
    onWarning({
      code,
      position,
      message: `warning[${code}]: ${summary}\n  ${formatPosition(position)}\nhelp: ${help}`,
    });
  };
}

/** Each kind of nesting has its limit, but several together can still be more than the stack holds. */
function guardStack<Result>(location: Location, body: () => Result): Result {
  try {
    return withLocation(location, body);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    const help = "use fewer levels of calls, blocks and brackets";
    throw new KetraceError("qasm-limit", "the program nests too deeply", { help, location });
  }
}

/**
 * Reads OpenQASM 2 or 3, as text or as a file's bytes, and gives a function to trace like any other. Called outside
 * any trace, that runs one shot. It takes the `input` variables and returns an array, both in declaration order: the
 * `output` variables if there are any, else the top-level `bit` and `creg` registers as unsigned integers.
 */
export function fromQasm<Results extends readonly unknown[] = QasmValue[]>(
  text: string | Uint8Array,
  options: QasmOptions = {},
): QasmFunction<Results> {
  requireOptions("fromQasm", options, ["file", "resolveInclude", "onWarning"]);
  const { file = "<qasm>", resolveInclude, onWarning = printWarning } = options;
  if (typeof file !== "string") throw invalidArgument("the option file", "a string", file);
  if (resolveInclude !== undefined) requireFunction("the option resolveInclude", resolveInclude);
  requireFunction("the option onWarning", onWarning);

  const start = Location.at(file, 1, 1);
  const { version, body } = guardStack(start, () => parseProgram(file, text, resolveInclude));
  const context = new Context(version, {
    expression: checkExpression,
    statement: checkStatement,
    warn: warnOnce(onWarning),
  });
  for (const [name, gate] of Object.entries(libraries().builtIn)) context.gates.set(name, gate);
  if (body.length === 0) {
    const help = "check that the file was written in full";
    context.services.warn("empty-program", "this program has no statements", help, start);
  }
  let run!: Action;
  // In a scope of its own, a constant that cannot be computed fails at once, whatever trace the caller is in.
  new Scope("program").within(() => {
    run = guardStack(start, () => checkSequence(context, body));
    return [];
  });
  return toFunction(start, run, context);
}

function toFunction<Results>(
  start: Location,
  run: Action,
  { inputs, outputs, bitRegisters, hardware }: Context,
): QasmFunction<Results> {
  const main = (...args: QasmValue[]): unknown[] =>
    guardStack(start, () => {
      const frame = new Frame(new Trace());
      inputs.forEach((input, index) => bindInput(frame, input, args[index]));
      if (hardware.size > 0) frame.bind(hardware, frame.trace.allocate(hardware.size, "$"));
      run(frame);
      return (outputs.length > 0 ? outputs : bitRegisters).map((output) => readOutput(frame, output));
    });
  // The program shares no qubit with its caller, so outside a trace it can be traced and run by itself.
  const shot = jaspify(main);

  const qasm = (...args: QasmValue[]): Results => {
    if (args.length !== inputs.length) {
      const names = inputs.map(({ name }) => name).join(", ");
      throw new KetraceError(
        "invalid-argument",
        `the program takes ${plural(inputs.length, "input")}, not ${args.length}`,
        {
          help: inputs.length === 0 ? "call it with no arguments" : `pass ${names}`,
          location: inputs.at(Math.min(args.length, inputs.length - 1))?.at,
        },
      );
    }
    return (isTracing() ? main(...args) : shot(...args)) as Results;
  };
  return Object.defineProperty(qasm, "length", { value: inputs.length });
}
