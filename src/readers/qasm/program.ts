import { isStackOverflow, KetraceError } from "../../support/errors.js";
import { Location, withLocation, type Position } from "../../support/location.js";
import { Warnings, type WarningHandler } from "../../support/warnings.js";
import { Scope } from "../../tracer/core/scope.js";
import { QasmFrame, QasmTrace, type QasmAction } from "./classical/frame.js";
import { Checker, type IoVariable } from "./expressions/checker.js";
import { checkExpression } from "./expressions/expressions.js";
import { libraries } from "./gates/libraries.js";
import { parseProgram, type IncludeResolver } from "./includes.js";
import { bindInput, readOutput } from "./inputs-outputs.js";
import { checkSequence } from "./statements/control-flow.js";
import { checkStatement } from "./statements/statements.js";

/** Something in a valid OpenQASM program that its author may not have meant. */
export interface QasmWarning {
  /** `integer-division`, `ignored-pragma` or `empty-program`. It is stable across releases; the wording is not. */
  readonly code: string;
  /** The cause, the position and the fix, laid out as in an error. */
  readonly message: string;
  readonly position: Position;
}

/** A program that has been parsed and checked. */
export interface QasmProgram {
  readonly inputs: readonly IoVariable[];
  /** Traces the program on its inputs, and returns its outputs. */
  readonly main: (...args: unknown[]) => unknown[];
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

/** Parses and checks a program and the files that it includes. Nothing is traced yet. */
export function readProgram(
  file: string,
  text: string | Uint8Array,
  resolveInclude: IncludeResolver | undefined,
  onWarning: (warning: QasmWarning) => void,
): QasmProgram {
  const start = Location.at(file, 1, 1);
  const { version, body } = guardStack(start, () => parseProgram(file, text, resolveInclude));
  // Each of these warnings has a position, as each node of the text has.
  const { warn } = new Warnings(onWarning as WarningHandler);
  const checker = new Checker(version, {
    expression: checkExpression,
    statement: checkStatement,
    warn: (code, summary, help, location) => warn(code, summary, { help, location }),
  });
  for (const [name, gate] of Object.entries(libraries().builtIn)) checker.gates.set(name, gate);
  if (body.length === 0) {
    const help = "check that the file was written in full";
    checker.services.warn("empty-program", "this program has no statements", help, start);
  }
  let run!: QasmAction;
  // In a scope of its own, a constant that cannot be computed fails at once, whatever trace the caller is in.
  new Scope("program").within(() => {
    run = guardStack(start, () => checkSequence(checker, body));
    return [];
  });
  return assemble(start, run, checker);
}

/** This is a separate function so that the closure does not keep the syntax tree alive. */
function assemble(start: Location, run: QasmAction, { inputs, outputs, bitRegisters, hardware }: Checker): QasmProgram {
  const main = (...args: unknown[]): unknown[] =>
    guardStack(start, () => {
      const frame = new QasmFrame(new QasmTrace());
      inputs.forEach((input, index) => bindInput(frame, input, args[index]));
      if (hardware.size > 0) frame.bind(hardware, frame.trace.allocate(hardware.size, "$"));
      run(frame);
      return (outputs.length > 0 ? outputs : bitRegisters).map((output) => readOutput(frame, output));
    });
  return { inputs, main };
}
