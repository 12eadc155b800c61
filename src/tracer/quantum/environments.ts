import { controlOperands } from "../../ir/operands.js";
import type { EnvironmentName, Region } from "../../ir/program.js";
import { isQuantumType, type Operand, type Value } from "../../ir/values.js";
import { requireFunction, requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { when } from "../control/branch.js";
import { emit, statement } from "../core/emit.js";
import { math } from "../core/math.js";
import { currentScope, Scope, warn } from "../core/scope.js";
import { scalarTypeOf } from "../core/traced.js";
import { partsOf, type QubitsLike } from "../variables/register.js";
import { controlPattern, patternBit, prepareControls, requireDistinct, type ControlOptions } from "./controls.js";

/** A traced region of an environment. Its yields are added later, as its values come to be used after it. */
interface TracedBlock<Result> {
  readonly scope: Scope;
  readonly region: Region;
  readonly result: Result;
}

function traceBlock<Result>(
  unitaryAs: EnvironmentName | undefined,
  body: (scope: Scope) => Result,
): TracedBlock<Result> {
  const scope = new Scope("environment");
  if (unitaryAs !== undefined) scope.unitary = { environment: unitaryAs, location: scope.location };
  let result!: Result;
  const region = scope.within(() => {
    result = body(scope);
    return [];
  });
  if (result instanceof Promise) {
    warn("asynchronous-trace", "a block ends when its body first waits, so the gates after that are outside it", {
      help: "make the body an ordinary function, and wait before the block",
    });
  }
  return { scope, region, result };
}

/** Makes the block's values readable in `to`, as `results`. */
function connect({ scope, region }: TracedBlock<unknown>, to: Scope, results: readonly Value[]): void {
  scope.exit = { to, yields: region.yields as Operand[], results: results as Value[] };
  if (scope.isTracing) return;
  // A session may run this op before a later statement asks for one of its variables, so all are exported now.
  for (const value of region.parameters) scope.export(value);
  for (const op of region.ops) {
    if (op.name !== "qubit") for (const value of op.results) if (isQuantumType(value.type)) scope.export(value);
  }
}

function emitEnvironment<Result>(
  name: EnvironmentName | "environment",
  operands: readonly Operand[],
  last: TracedBlock<Result>,
  first?: TracedBlock<unknown>,
): Result {
  const parent = currentScope()!;
  emit(name, operands, {}, first ? [first.region, last.region] : [last.region], (first ?? last).scope.location);
  connect(last, parent, parent.ops.at(-1)!.results);
  return last.result;
}

/** Traces `body` as an environment that has one region and no operands. */
export function emitBlock<Result>(name: "invert" | "environment", body: (scope: Scope) => Result): Result {
  return statement(() => emitEnvironment(name, [], traceBlock(name === "invert" ? name : undefined, body)));
}

/** Runs `body` if measured booleans are in `ctrlState`: a classical branch. */
export function control(ctrl: boolean | readonly boolean[], body: () => unknown, options?: ControlOptions): void;
/** Applies the gates of `body` only where the control qubits are in `ctrlState`. */
export function control<Result>(ctrl: QubitsLike, body: () => Result, options?: ControlOptions): Result;
export function control(
  ctrl: QubitsLike | boolean | readonly boolean[],
  body: () => unknown,
  options: ControlOptions = {},
): unknown {
  requireFunction("the body of control", body);
  requireOptions("control", options, ["ctrlState"]);
  const bits = (Array.isArray(ctrl) ? ctrl : [ctrl]) as boolean[];
  if (bits.length > 0 && bits.every((bit) => scalarTypeOf(bit) === "boolean")) {
    const pattern = controlPattern(options.ctrlState ?? true, bits.length);
    const holds = bits
      .map((bit, index) => math.eq(bit, patternBit(pattern, index)))
      .reduce((all, bit) => math.and(all, bit));
    return when(holds, body, true);
  }
  const number = bits.map(scalarTypeOf).find((type) => type === "number" || type === "bigint");
  if (number !== undefined) {
    throw new KetraceError("invalid-argument", `the control must be qubits or booleans, not a ${number}`, {
      help: `make it a boolean, as in (value & bit) !== ${number === "bigint" ? "0n" : "0"}; or take a qubit with at(i)`,
    });
  }
  return statement(() => {
    const { qubits, operands } = prepareControls(partsOf(ctrl as QubitsLike, "the control"), options.ctrlState);
    requireDistinct(qubits);
    const block = traceBlock("control", () => body());
    return emitEnvironment("control", controlOperands(operands), block);
  });
}

/** Applies the adjoint of `body`. Its classical values, and the variables that it creates, are those of a forward run. */
export function invert<Result>(body: () => Result): Result {
  requireFunction("the body of invert", body);
  return emitBlock("invert", () => body());
}

/**
 * Applies `compute`, then `body`, which receives its result, and then the adjoint of `compute`, which frees the
 * variables that it created. Under `control`, only `body` is controlled.
 */
export function conjugate<Computed, Result>(compute: () => Computed, body: (computed: Computed) => Result): Result {
  requireFunction("the first argument of conjugate", compute);
  requireFunction("the body of conjugate", body);
  return statement(() => {
    const first = traceBlock("conjugate", () => compute());
    const last = traceBlock(undefined, (scope) => {
      connect(first, scope, scope.parameters);
      return body(first.result);
    });
    return emitEnvironment("conjugate", [], last, first);
  });
}

/** Runs `body` as a plain block. It bounds uncomputation, and is one instruction to an enclosing custom environment. */
export function environment<Result>(body: () => Result): Result {
  requireFunction("the body of environment", body);
  return emitBlock("environment", () => body());
}

/** Computes a `QuantumBool`, applies `body` where it is true, and uncomputes it. `body` must not change what was tested. */
export function condition<Result>(test: () => QubitsLike, body: () => Result): Result {
  requireFunction("the test of condition", test);
  requireFunction("the body of condition", body);
  return conjugate(test, (flag) => control(flag, body));
}
