// What rewritten code calls. The rewrite in `src/transform` is the only caller, and the two change together.

export { registerSites as sites } from "../../support/location.js";
export { spread } from "../jrange.js";
export { withDeclaredName as named } from "../naming.js";
export { isTracing as staging } from "../scope.js";
export { filled } from "./array-methods.js";
export { and, choose, or, truth } from "./branch.js";
export { call, construct, mathCall } from "./calls.js";
export { watch } from "./captures.js";
export { frame, original } from "./frame.js";
export { LENGTH, MEMBERS } from "./growing-arrays.js";
export { iteration, keysIn, loop } from "./loops.js";
export { consumed, has, item, lengthOf, renew, shrinking, slot, target } from "./members.js";
export * from "./operators.js";
export { made } from "./places.js";
export { addShown, show, thrown } from "./throws.js";
export { isAssigned, read, touchHost, variable } from "./variables.js";
