import type { Facts } from "../../ir/program.js";
import { isQuantumType } from "../../ir/values.js";
import { verifyDeclarations } from "../../runtime/verification/verify-declarations.js";
import { invalidArgument, requireFunction, requireOptions } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { flatten } from "../flattening/flatten.js";
import { isQuantumLeaf, knownOf } from "../flattening/leaves.js";
import { cachedWith } from "../functions/qache.js";
import { nameOf, traceFunction } from "../functions/traced-function.js";
import type { CallSite, StaticArgsOption, TracedFunction } from "../functions/traced-function.js";
import { requireInPlace } from "./custom-forms.js";
import { checkMeaning, traceMeaning, type BlockMeaning } from "./meaning.js";

/** The options of `gateWrap`, which declare what a block does. */
export interface GateWrapOptions<Args extends unknown[] = never> extends StaticArgsOption {
  /** The block's name in circuits. By default, the function's. */
  readonly name?: string;
  /**
   * The positions, from 0, of the arguments on whose qubits the block commutes with Z, and so keeps their basis states.
   * `"args"` and `"full"` both mean all arguments.
   */
  readonly permeability?: "args" | "full" | readonly number[];
  /** Whether the block maps basis states to basis states, up to phases. */
  readonly qfree?: boolean;
  /** What the block does to basis states. The simulator may then apply that instead of the gates. */
  readonly meaning?: BlockMeaning<Args>;
  /** Tests the declarations against the gates at each use with new sizes or arguments. */
  readonly verify?: boolean;
}

function checkOptions(options: GateWrapOptions): void {
  requireOptions("gateWrap", options, ["name", "permeability", "qfree", "meaning", "verify", "staticArgs"]);
  const { name = "", permeability = [], qfree = false, verify = false, meaning } = options;
  if (typeof name !== "string") throw invalidArgument("the name of a block", "a string", name);
  if (typeof qfree !== "boolean") throw invalidArgument("qfree", "a boolean", qfree);
  if (typeof verify !== "boolean") throw invalidArgument("verify", "a boolean", verify);
  const isList = Array.isArray(permeability) && permeability.every(Number.isInteger);
  if (!isList && permeability !== "args" && permeability !== "full") {
    throw invalidArgument("permeability", '"args", "full" or an array of argument positions', permeability);
  }
  if (meaning !== undefined) checkMeaning(meaning);
}

function factsOf(
  { permeability = [], qfree = false }: GateWrapOptions,
  { call, args }: CallSite,
  { routine }: TracedFunction,
): Facts {
  const types = routine.body.parameters.map(({ type }) => type);
  if (typeof permeability === "string")
    return { qfree, permeable: [...types.keys()].filter((at) => isQuantumType(types[at])) };
  const qubitsAt = (position: number): unknown[] => flatten(args[position], "static").leaves.filter(isQuantumLeaf);
  const missing = permeability.find((position) => qubitsAt(position).length === 0);
  if (missing !== undefined) {
    const summary = `${routine.name} is declared permeable on argument ${missing}, which holds no qubits`;
    throw new KetraceError("invalid-declaration", summary, {
      help: "list the positions, from 0, of quantum arguments",
    });
  }
  const declared = new Set(permeability.flatMap(qubitsAt));
  for (const position of args.keys())
    if (!permeability.includes(position)) qubitsAt(position).forEach((leaf) => declared.delete(leaf));
  return { qfree, permeable: [...call.leaves.keys()].filter((at) => declared.has(call.leaves[at])) };
}

/** Returns a cached function that is one named block in circuits, with declarations for uncomputation and simulation. */
export function gateWrap<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  given: NoInfer<GateWrapOptions<Args>> = {},
): (...args: Args) => Result {
  requireFunction("the first argument of gateWrap", body);
  checkOptions(given as GateWrapOptions);
  const options = { ...given } as GateWrapOptions;
  const { name = nameOf(body, "block"), meaning } = options;

  const trace = (use: CallSite): TracedFunction => {
    const traced = traceFunction("function", name, body, use.call);
    const facts =
      options.permeability === undefined && options.qfree === undefined ? undefined : factsOf(options, use, traced);
    if (meaning === undefined) return { ...traced, routine: { ...traced.routine, facts } };
    requireInPlace(traced, "a declared meaning");
    if (traced.captures.length > 0) {
      const summary = `${name} has a declared meaning, and reads a value that is not its argument`;
      throw new KetraceError("invalid-declaration", summary, {
        notes: [{ text: "that value was made here", location: traced.captures[0].location }],
        help: "pass the value as an argument",
      });
    }
    const maps = traceMeaning(meaning, use.call);
    const routine = { ...traced.routine, facts, meaning: maps.meaning };
    return { ...traced, routine, guards: [...traced.guards, ...maps.guards] };
  };
  return cachedWith(name, options, trace, ({ routine }, call) => {
    if (options.verify) verifyDeclarations(routine, call.leaves.map(knownOf));
  });
}
