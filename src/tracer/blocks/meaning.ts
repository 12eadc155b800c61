import type { Meaning } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { invalidArgument, requireFunction, requireOptions } from "../../support/arguments.js";
import { withoutCallerLocation } from "../../support/location.js";
import { math } from "../core/math.js";
import { Scope } from "../core/scope.js";
import { classicalOperand, LazyValue, requireScalar, traced } from "../core/traced.js";
import type { Flat } from "../flattening/flatten.js";
import { isQuantumLeaf, leafType, wrapLeaf, type Leaf } from "../flattening/leaves.js";
import { guardsOf, type TraceGuard } from "../functions/guards.js";
import { mapTree } from "../readout/outcomes.js";
import { Qubit, Qubits } from "../variables/qubits.js";
import { Register, STATE } from "../variables/register.js";

/** A basis state of one quantum argument. A single qubit has size 1. */
export interface BasisState {
  /** The unsigned integer whose bit i is qubit i. */
  readonly value: bigint;
  readonly size: number;
}

/** What a block does to one basis state. */
export interface BasisImage {
  /** The new integer of each quantum argument, in order, taken modulo 2^size. */
  readonly values: readonly bigint[];
  /** The phase in radians. It is 0 by default. */
  readonly phase?: number;
  /** Whether the declaration covers this input. Where it does not, the gates run. True by default. */
  readonly domain?: boolean;
}

type InBasis<Argument> = Argument extends Qubit | Qubits | Register
  ? BasisState
  : Argument extends readonly unknown[]
    ? { [Key in keyof Argument]: InBasis<Argument[Key]> }
    : Argument;

/** A classical function of a block's arguments, with a `BasisState` for each quantum one. It is traced. */
export type BasisMap<Args extends unknown[]> = (
  ...args: { [Key in keyof Args]: InBasis<Args[Key]> }
) => BasisImage | readonly bigint[];

/** What a block and its adjoint do to basis states. */
export interface BlockMeaning<Args extends unknown[]> {
  readonly forward: BasisMap<Args>;
  readonly backward: BasisMap<Args>;
}

export function checkMeaning(meaning: BlockMeaning<never>): void {
  requireOptions("a meaning", meaning, ["forward", "backward"]);
  requireFunction("the forward map of a meaning", meaning.forward);
  requireFunction("the backward map of a meaning", meaning.backward);
}

/** Traces both maps, and returns them with the guards of the outer variables that they read. */
export function traceMeaning(maps: BlockMeaning<never>, call: Flat): { meaning: Meaning; guards: TraceGuard[] } {
  const guards: TraceGuard[] = [];
  const [forward, backward] = [maps.forward, maps.backward].map((map) => {
    const scope = new Scope("program");
    const region = scope.within(() => withoutCallerLocation(() => traceMap(map, call, scope)));
    for (const guard of guardsOf(scope)) guards.push(guard);
    return region;
  });
  return { meaning: { forward, backward }, guards };
}

/** Calls a map on the parameters of `scope`, and returns its yields: the domain, the phase and the new values. */
function traceMap(map: BasisMap<never>, call: Flat, scope: Scope): Operand[] {
  const states = new Map<unknown, BasisState>();
  const standIns = call.leaves.map((leaf): Leaf => {
    if (!isQuantumLeaf(leaf)) return wrapLeaf(scope.addParameter(leafType(leaf)), leaf);
    const single = leaf instanceof Qubit;
    const parameter = scope.addParameter(single ? "boolean" : "bigint");
    const standIn = single ? new Qubit(new LazyValue(parameter)) : new Qubits(undefined, 0);
    const value = math.toBigInt(traced(parameter));
    states.set(standIn, { value, size: single ? 1 : traced(scope.addParameter("number")) });
    return standIn;
  });
  const inOrder: BasisState[] = [];
  const [, ...args] = call.rebuild(standIns) as unknown[];
  const inBasis = mapTree(args, (part) => {
    const state = states.get(part instanceof Register ? part[STATE].qubits : part);
    if (state !== undefined) inOrder.push(state);
    return state ?? part;
  });
  const result = (map as (...args: unknown[]) => unknown)(...(inBasis as unknown[]));
  const { values, phase, domain } = checkImage(result, inOrder.length);

  // An unchanged value is yielded as the parameter itself, which shows that it is only read.
  const images = [...states].map(([standIn, state]): Operand => {
    const image = values.find((value, index) => inOrder[index] === state && value !== state.value);
    if (standIn instanceof Qubit) {
      return image === undefined ? standIn.source.read() : classicalOperand(math.toBoolean(math.and(image, 1n)));
    }
    if (image === undefined) return classicalOperand(state.value);
    return classicalOperand(math.and(image, math.complement(math.shl(-1n, math.toBigInt(state.size)))));
  });
  return [classicalOperand(domain), classicalOperand(phase), ...images];
}

function checkImage(result: unknown, count: number): Required<BasisImage> {
  const image = Array.isArray(result) ? { values: result } : (result ?? {});
  const { values, phase = 0, domain = true } = image as BasisImage;
  if (!Array.isArray(values) || values.length !== count) {
    const expected = `an array of ${count} bigints, one for each quantum argument`;
    throw invalidArgument("the values of a meaning", expected, values);
  }
  for (const value of values) requireScalar("a value of a meaning", value, "bigint");
  requireScalar("the phase of a meaning", phase, "number");
  requireScalar("the domain of a meaning", domain, "boolean");
  return { values, phase, domain };
}
