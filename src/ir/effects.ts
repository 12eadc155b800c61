import { KetraceError } from "../support/errors.js";
import type { Location } from "../support/location.js";
import { memoize } from "../support/memoize.js";
import { Effect, OPS } from "./op-table.js";
import { OPERATORS } from "./operators.js";
import type { EnvironmentName, Op, Region } from "./program.js";
import { typesOf } from "./values.js";
import { regionsRunBy } from "./walk.js";

export const effectsOfRegion: (region: Region) => number = memoize((region: Region) =>
  region.ops.reduce((effects, op) => effects | effectsOf(op), 0),
);

/** Everything that running the op may do, including the effects of its regions and its callee. */
export function effectsOf(op: Op): number {
  if (op.name === "math")
    return OPERATORS[op.attributes.operator].mayFail?.(typesOf(op.operands)) ? Effect.fails : Effect.none;
  if (op.name === "call") return effectsOfRegion(op.attributes.callee.body);
  let effects = OPS[op.name].effects;
  // A sample's body runs on qubits of its own, so only the noise of a finite number of shots is visible outside,
  // and what it prints.
  if (op.name === "sample")
    return effects | (op.operands.length > 0 ? Effect.random : 0) | (effectsOfRegion(op.regions[0]) & Effect.prints);
  for (const region of op.regions) effects |= effectsOfRegion(region);
  return effects;
}

export function hasEffect(op: Op, effect: number): boolean {
  return (effectsOf(op) & effect) !== 0;
}

export function isPure(op: Op): boolean {
  return effectsOf(op) === Effect.none;
}

export function isQuantum(op: Op): boolean {
  return hasEffect(op, Effect.quantum);
}

export function prints(op: Op): boolean {
  return hasEffect(op, Effect.prints);
}

export function regionPrints(region: Region): boolean {
  return (effectsOfRegion(region) & Effect.prints) !== 0;
}

/** An open environment whose contents must be unitary. */
export interface UnitaryContext {
  readonly environment: EnvironmentName;
  readonly location: Location | undefined;
}

const REFUSALS = {
  control: {
    code: "measure-under-control",
    cannot: "be controlled by a qubit",
    inside: "inside this control block",
    help: "measure after the block, or control on a measured boolean",
  },
  invert: {
    code: "measure-under-invert",
    cannot: "be inverted",
    inside: "inside this invert block",
    help: "measure before or after the block",
  },
  conjugate: {
    code: "measure-under-invert",
    cannot: "be undone",
    inside: "inside the first function of this conjugation",
    help: "measure in the conjugation's body, or before it",
  },
};

const NOUNS: Partial<Record<Op["name"], string>> = {
  measure: "a measurement",
  reset: "a reset",
  rus: "repeat-until-success",
  sample: "sampling",
};

/** Throws if an op has no controlled form or no adjoint. The error names the innermost op responsible. */
export function requireUnitary(op: Op, context: UnitaryContext): void {
  // An adjoint recomputes its classical values, so none of them may be random.
  const forbidden = context.environment === "control" ? Effect.measures : Effect.random;
  if (!hasEffect(op, forbidden)) return;
  let culprit = op;
  let location = op.location;
  while (culprit.name !== "sample" && !(OPS[culprit.name].effects & forbidden)) {
    const regions = regionsRunBy(culprit);
    culprit = regions.flatMap((region) => region.ops).find((inner) => hasEffect(inner, forbidden))!;
    location = culprit.location?.orElse(location) ?? location;
  }
  const { code, cannot, inside, help } = REFUSALS[context.environment];
  throw new KetraceError(code, `${NOUNS[culprit.name] ?? culprit.name} cannot ${cannot}`, {
    help,
    location,
    notes: [{ text: inside, location: context.location }],
  });
}
