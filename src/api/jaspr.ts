import type { Known } from "../ir/analysis/known-values.js";
import { verify } from "../ir/authoring/checked.js";
import { deepFreeze } from "../ir/authoring/freeze.js";
import { Builder } from "../ir/builder.js";
import { NUMBER_BITS } from "../ir/checks.js";
import type { Program } from "../ir/program.js";
import { print } from "../ir/text/print.js";
import { isQuantumType, TRUE, typesOf, type Datum, type Type } from "../ir/values.js";
import { runPasses, type Pass } from "../passes/core/pass.js";
import { findPass } from "../passes/pipeline.js";
import { optimized } from "../runtime/compile.js";
import { checkExportOptions, exportProgram, type ExportOptions } from "../runtime/export.js";
import { checkRunOptions, type RunOptions } from "../runtime/options.js";
import { picture, type PictureOptions } from "../runtime/picture.js";
import { runShot } from "../runtime/run/run.js";
import { invalidArgument, requireFunction, requireInteger, requireOptions } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import { currentLocation } from "../support/location.js";
import { ensure, math } from "../tracer/core/math.js";
import { isTracing } from "../tracer/core/scope.js";
import { isTraced } from "../tracer/core/traced.js";
import { describeKey, flattenCall, type Flat } from "../tracer/flattening/flatten.js";
import { isQuantumLeaf, knownOf, leafOperand, type Leaf } from "../tracer/flattening/leaves.js";
import { asDecorator, type Decorator } from "../tracer/functions/decorators.js";
import { cached } from "../tracer/functions/qache.js";
import { checkStaticArgs, emitCall, nameOf, TraceCache, traceFunction } from "../tracer/functions/traced-function.js";
import type { AnyFunction, StaticArgsOption, TracedFunction } from "../tracer/functions/traced-function.js";
import { measure, measureBigInt } from "../tracer/quantum/measure.js";
import { mapTree } from "../tracer/readout/outcomes.js";
import { Qubit, Qubits } from "../tracer/variables/qubits.js";
import { Register, toQubits, type QubitsLike } from "../tracer/variables/register.js";

/** A traced program. Calling it runs one shot, or inside a trace emits a call. */
export interface Jaspr<Args extends unknown[] = unknown[], Result = unknown> {
  (...args: Args): Result;
  /** Runs one shot. */
  run(args?: Readonly<Args>, options?: RunOptions): Result;
  /** The frozen IR. */
  readonly ir: Program;
  /** The IR as text. */
  toString(): string;
  /** The program after some passes, given as objects or by name; by default, lowering and optimisation. */
  optimize(passes?: readonly (Pass | string)[]): Jaspr<Args, Result>;
  /** The adjoint. */
  inverse(): Jaspr<Args, Result>;
  /** The program controlled by `count` qubits, which it takes as its first arguments. */
  control(count?: number): Jaspr<unknown[], Result>;
  /** The circuit, as text or SVG. */
  draw(options?: PictureOptions<Args>): string;
  /** OpenQASM 3 for these arguments, with loops and branches kept and the results marked `output`. */
  toQasm3(...args: Args): string;
  /** OpenQASM 2 for these arguments, with every loop unrolled. */
  toQasm2(...args: Args): string;
  /** QIR in the adaptive profile for these arguments, as LLVM text. */
  toQir(...args: Args): string;
  /** Any of the three formats, with options. */
  export(options: ExportOptions<Args>): string;
}

/** Checks a Jaspr's arguments against its trace, and flattens them. */
interface JasprSignature {
  (args: readonly unknown[]): Flat;
  /** What is known of the leaves that it was traced on. */
  readonly example?: readonly Known[];
}

const signatures = new WeakMap<object, JasprSignature>();

export function signatureOf(jaspr: object): JasprSignature {
  const signature = signatures.get(jaspr);
  if (signature === undefined) throw invalidArgument("a program", "a Jaspr, from makeJaspr or toJaspr", jaspr);
  return signature;
}

export function createJaspr<Args extends unknown[], Result>(
  traced: TracedFunction,
  signature: JasprSignature,
): Jaspr<Args, Result> {
  const { routine } = traced;
  const derive = (program: Program): Jaspr<Args, Result> => createJaspr({ ...traced, routine: program }, signature);
  const onQubits = hasQuantumInterface(routine);

  const call = (...args: Args): Result =>
    (isTracing() || onQubits ? emitCall(traced, signature(args)) : runOnce(traced, signature(args), {})) as Result;
  const methods: Omit<Jaspr<Args, Result>, "ir"> = {
    run(args = [] as unknown[] as Args, options = {}) {
      if (!Array.isArray(args)) throw invalidArgument("the arguments of run", "an array", args);
      checkRunOptions("run", options);
      return (isTracing() ? emitCall(traced, signature(args)) : runOnce(traced, signature(args), options)) as Result;
    },
    toString: () => print(routine),
    optimize(passes) {
      if (passes === undefined) return derive(optimized(routine));
      if (!Array.isArray(passes)) throw invalidArgument("the passes", "an array", passes);
      return derive(runPasses(deepFreeze(routine), passes.map(findPass), (_, after) => verify(deepFreeze(after))));
    },
    inverse: () => derive(wrapInEnvironment(routine, "invert", 0)),
    draw: (options) => picture(routine, options, (args) => signature(args).leaves.map(knownOf)),
    toQasm3: (...args) => methods.export({ format: "qasm3", args }),
    toQasm2: (...args) => methods.export({ format: "qasm2", args }),
    toQir: (...args) => methods.export({ format: "qir", args }),
    export(options) {
      checkExportOptions(options);
      return exportTraced(traced, signature(options.args ?? []), options);
    },
    control(count = 1) {
      requireInteger("the number of controls", count, 0);
      return createJaspr({ ...traced, routine: wrapInEnvironment(routine, "control", count) }, (args) => {
        const rest = signature(args.slice(count));
        const controls = Array.from({ length: count }, (_, index) => toControl(args[index] as QubitsLike));
        return { ...rest, leaves: [...controls, ...rest.leaves] };
      });
    },
  };
  signatures.set(call, signature);
  Object.defineProperty(call, "ir", { get: () => deepFreeze(routine) });
  return Object.assign(call, methods) as Jaspr<Args, Result>;
}

/** Measures the qubits that a program returns, unless it also takes qubits: then it is a block of gates. */
function exportTraced(traced: TracedFunction, call: Flat, options: ExportOptions): string {
  const inputs = call.leaves.map((leaf): Datum => {
    const known = knownOf(leaf);
    if (known !== undefined) return known;
    throw invalidArgument("an argument of an export", "a plain value", leafOperand(leaf).type);
  });
  const { name, body } = traced.routine;
  if (call.leaves.some(isQuantumLeaf) || !body.yields.some(({ type }) => isQuantumType(type)))
    return exportProgram(traced.routine, inputs, options);
  const measuring = (): unknown => mapTree(emitCall(traced, call), measurePart);
  return exportProgram(traceFunction("program", name, measuring, flattenCall(undefined, [], [])).routine, [], options);
}

function measurePart(part: unknown): unknown {
  if (part instanceof Qubit) return measure(part);
  if (!(part instanceof Register || part instanceof Qubits)) return part;
  return !isTraced(part.size) && part.size > NUMBER_BITS ? measureBigInt(part) : measure(part as Qubits);
}

function toControl(control: QubitsLike): Qubit {
  if (control instanceof Qubit) return control;
  const qubits = toQubits(control, "a control");
  const help = "pass each control as one qubit";
  ensure(math.eq(qubits.size, 1), { code: "size-mismatch", message: "a control has {0} qubits", help }, qubits.size);
  return qubits.at(0);
}

function wrapInEnvironment(callee: Program, name: "invert" | "control", controls: number): Program {
  const out = new Builder(currentLocation());
  const types = [...Array<Type>(controls).fill("qubit"), ...typesOf(callee.body.parameters)];
  const body = out.region(types, (parameters) => {
    const block = out.region([], () => out.emit("call", parameters.slice(controls), { callee }));
    const operands = parameters.slice(0, controls).flatMap((qubit) => [qubit, TRUE]);
    return out.emit(name, operands, {}, [block]);
  });
  const program = { name: `${name === "invert" ? "inverse" : "controlled"}_${callee.name}`, body };
  verify(program);
  return program;
}

function hasQuantumInterface({ body }: Program): boolean {
  return body.parameters.some(({ type }) => isQuantumType(type)) || body.yields.some(({ type }) => isQuantumType(type));
}

/** The plain values of a call's leaves, for a run that starts with no qubits. */
export function inputsOfRun({ leaves }: Flat): Datum[] {
  return leaves.map((leaf) => {
    if (isQuantumLeaf(leaf)) throw quantumInterface("takes", "create the variable inside the function");
    // Outside a trace, a leaf that is not known is a tracer that escaped, and reading it says so.
    return knownOf(leaf) ?? (leafOperand(leaf) as never);
  });
}

function quantumInterface(verb: string, help: string): KetraceError {
  const summary = `a program that is run on its own ${verb} classical values only`;
  return new KetraceError("quantum-interface", summary, { help });
}

function runOnce({ routine, outputs }: TracedFunction, call: Flat, options: RunOptions): unknown {
  const inputs = inputsOfRun(call);
  if (hasQuantumInterface(routine))
    throw quantumInterface("returns", "return measure(variable), or use terminalSampling");
  return (outputs.rebuild(runShot(routine, inputs, options) as Leaf[]) as unknown[])[0];
}

/** Traces a function on example arguments, whose run-time values are ignored. */
export function makeJaspr<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  options: StaticArgsOption = {},
): (...examples: Args) => Jaspr<Args, Result> {
  requireFunction("the first argument of makeJaspr", body);
  requireOptions("makeJaspr", options, ["staticArgs"]);
  const staticArgs = checkStaticArgs(options.staticArgs ?? []);
  return (...examples) => {
    const example = flattenCall(undefined, examples, staticArgs);
    const traced = traceFunction("program", nameOf(body, "main"), body, example);
    const runTimeCount = examples.filter((_, position) => !staticArgs.includes(position)).length;
    const signature: JasprSignature = (args) => {
      // The static arguments are built in, so a call may leave them all out.
      let next = 0;
      const complete =
        args.length === runTimeCount
          ? examples.map((fixed, position) => (staticArgs.includes(position) ? fixed : args[next++]))
          : args;
      const call = flattenCall(undefined, complete, staticArgs);
      if (call.key === example.key) return call;
      throw signatureMismatch(
        `this Jaspr was traced for ${describeKey(example)}, and is called with ${describeKey(call)}`,
        "types, array lengths and static arguments are fixed by the trace; jaspify traces again for new ones",
      );
    };
    return createJaspr(traced, Object.assign(signature, { example: example.leaves.map(knownOf) }));
  };
}

export function signatureMismatch(summary: string, help: string): KetraceError {
  return new KetraceError("signature-mismatch", summary, { help });
}

/** Traces `body`, or a `wrapper` of it under its name, as a whole program once for each signature. */
export function cachePrograms(body: AnyFunction, options: StaticArgsOption, wrapper: AnyFunction = body): TraceCache {
  return new TraceCache(options, ({ call }) => traceFunction("program", nameOf(body, "main"), wrapper, call));
}

/** The options of `jaspify`, `booleanSimulation` and `stimulate`. */
export interface JaspifyOptions extends RunOptions, StaticArgsOption {}

/** Wraps a function, or decorates a method, so that each call runs one shot. */
export interface Jaspify {
  <Body extends AnyFunction>(body: Body, options?: JaspifyOptions | ClassMethodDecoratorContext): Body;
  (options: JaspifyOptions): Decorator;
}

/** Wraps a function so that each call runs one shot, or emits a call inside a trace. Each signature is traced once. */
export const jaspify: Jaspify = asDecorator("jaspify", (body, given: JaspifyOptions) => {
  checkRunOptions("jaspify", given, ["staticArgs"]);
  const options = { ...given };
  const programs = cachePrograms(body, options);
  const asCall = cached(nameOf(body, "main"), body, options);
  return function (this: unknown, ...args: unknown[]): unknown {
    if (isTracing()) return Reflect.apply(asCall, this, args);
    const { entry, call } = programs.lookUp(this, args);
    return runOnce(entry, call, options);
  };
});
