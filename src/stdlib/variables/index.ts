export type { PreparationMethod } from "../state-preparation/prepare-state.js";
export { QuantumArray, type NestedLabels, type SomeVariable } from "./collections/quantum-array.js";
export { QuantumDictionary, type LoadOptions } from "./collections/quantum-dictionary.js";
export { QuantumFloat, type DivisionOptions, type QuantumFloatOptions } from "./numeric/quantum-float.js";
export { QuantumModulus, type ModularOperand, type QuantumModulusOptions } from "./numeric/quantum-modulus.js";
export { QuantumChar, QuantumString } from "./collections/quantum-text.js";
export { QuantumBool, QuantumVariable, type VariableOperand, type VariableOptions } from "./base/quantum-variable.js";
export type { DeleteOptions, DuplicateOptions, InitStateOptions } from "./base/quantum-variable.js";
