// The public names for blocks of gates.

export { condition, environment } from "../quantum/environments.js";
export type { UncomputeOptions } from "../variables/register.js";
export { autoUncompute } from "./auto-uncompute.js";
export { customControl, customInversion } from "./custom-forms.js";
export { defineEnvironment, type EnvironmentRule, type Instruction } from "./define-environment.js";
export { gateWrap, type GateWrapOptions } from "./gate-wrap.js";
export type { BasisImage, BasisMap, BasisState, BlockMeaning } from "./meaning.js";
