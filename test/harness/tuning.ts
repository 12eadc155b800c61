import { TUNING } from "../../src/runtime/tuning.js";

/** Run options that override some internal settings. Spread them among the others. */
export const tuned = (tuning) => ({ [TUNING]: tuning });
