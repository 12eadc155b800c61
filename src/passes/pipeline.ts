import { describe } from "../support/arguments.js";
import { KetraceError } from "../support/errors.js";
import type { Pass } from "./core/pass.js";
import { lowerControl } from "./lowering/lower-control.js";
import { lowerInverseCalls } from "./lowering/lower-inverse-calls.js";
import { lowerInversion } from "./lowering/lower-inversion.js";
import { cancelGates } from "./optimization/cancel-gates.js";
import { foldConstants } from "./optimization/fold-constants.js";
import { fuseGates } from "./optimization/fuse-gates.js";
import { inlineCalls } from "./optimization/inline-calls.js";
import { joinMeasurements } from "./optimization/join-measurements.js";
import { mergeCalls } from "./optimization/merge-calls.js";
import { removeDeadCode } from "./optimization/remove-dead-code.js";
import { removeProvedChecks } from "./optimization/remove-proved-checks.js";
import { shareSubexpressions } from "./optimization/share-subexpressions.js";
import { decomposeGates } from "./synthesis/decompose-gates.js";
import { lowerUncomputation } from "./uncomputation/lower-uncomputation.js";

/** Every back end needs these, in this order. They remove environments, and the controls and inverse flags of calls. */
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

/** These help only on a simulator. */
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
