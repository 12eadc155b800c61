// What rewritten code calls. The rewrite in `src/transform` is the only caller, and the two change together.

export { registerSites as sites } from "../../support/location.js";
export { spread } from "../core/jrange.js";
export { withDeclaredName as named } from "../core/declared-name.js";
export { isTracing as staging } from "../core/scope.js";
export { filled, listed, spreadInList } from "./built-ins/array-loops.js";
export { and, choose, or, truth } from "../control/branch.js";
export { call, construct, mathCall } from "./calls.js";
export { outer, watch } from "../heap/outer-state.js";
export { span, template } from "./expressions/text.js";
export { decided, field, item, opened, orElse, slot, target } from "./expressions/unions.js";
export { frame, original } from "./statements/frame.js";
export { LENGTH, MEMBERS } from "../heap/growing-arrays.js";
export { iteratorResult } from "../protocols/iterators.js";
export { iteration, keysIn, loop } from "./statements/loops.js";
export { consumed, renew, shrinking } from "./expressions/mutation.js";
export { has, lengthOf } from "./expressions/indexing.js";
export * from "./expressions/operators.js";
export { withPrivates } from "../protocols/private-fields.js";
export { made } from "../heap/places.js";
export { addShown, show, thrown } from "../control/throws.js";
export { isAssigned, read, touchHost, variable } from "../heap/variables.js";
