import fc from "fast-check";
import { modelDistribution } from "./model.js";

/** The parameters of a property that makes a share of the usual runs, so that FUZZ_RUNS scales it too. */
export const runs = (share: number) => ({ numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns!) });

/** The model's distribution. A case that is too much work for the model is skipped. */
export function exactly(program: (k) => unknown) {
  const expected = modelDistribution(program);
  fc.pre(expected !== undefined);
  return expected!;
}
