export { cuccaroAdder, draperAdder, gidneyAdder, type AdderOptions, type ArithmeticOptions } from "./adders.js";
export type { Adder } from "../../arithmetic/integer/addition.js";
export { hybridMult, sbpMult, type HybridMultOptions, type SbpMultOptions } from "./multipliers.js";
export type { ArithmeticOperand } from "./operands.js";
