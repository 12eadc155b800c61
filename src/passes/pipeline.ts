import { describe } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import { cancelGates } from "./cancel-gates.js";
import { decomposeGates } from "./decompose-gates.js";
import { foldConstants } from "./fold-constants.js";
import { fuseGates } from "./fuse-gates.js";
import { inlineCalls } from "./inline-calls.js";
import { joinMeasurements } from "./join-measurements.js";
import { lowerControl } from "./lower-control.js";
import { lowerInverseCalls } from "./lower-inverse-calls.js";
import { lowerInversion } from "./lower-inversion.js";
import { lowerUncomputation } from "./lower-uncomputation.js";
import { mergeCalls } from "./merge-calls.js";
import type { Pass } from "./pass.js";
import { removeDeadCode } from "./remove-dead-code.js";
import { removeProvedChecks } from "./remove-proved-checks.js";
import { shareSubexpressions } from "./share-subexpressions.js";

/** Every back end needs these, in this order. They leave no environment, and no call with controls or an inverse flag. */
export const LOWERING: readonly Pass[] = [lowerUncomputation, lowerControl, lowerInversion, lowerInverseCalls];

/** These keep the gate set, so they suit counts and exports too. */
export const OPTIMIZATION: readonly Pass[] = [
  mergeCalls,
  inlineCalls,
  foldConstants,
  shareSubexpressions,
  cancelGates,
  removeProvedChecks,
  removeDeadCode,
];

/** These pay only on a simulator. */
export const SIMULATION: readonly Pass[] = [fuseGates, joinMeasurements];

export const BUILT_IN_PASSES: readonly Pass[] = [...LOWERING, ...OPTIMIZATION, ...SIMULATION, decomposeGates];

/** A built-in pass by its name, or the pass itself. */
export function findPass(pass: Pass | string): Pass {
  const found = typeof pass === "string" ? BUILT_IN_PASSES.find(({ name }) => name === pass) : pass;
  if (typeof found?.run === "function") return found;
  throw new KetraceError("unknown-pass", `${describe(pass)} is not a pass`, {
    help: `the built-in passes are ${BUILT_IN_PASSES.map(({ name }) => name).join(", ")}`,
  });
}
