export type { PreparationMethod } from "../state-preparation/prepare-state.js";
export { QuantumArray, type NestedLabels, type SomeVariable } from "./quantum-array.js";
export { QuantumDictionary, type LoadOptions } from "./quantum-dictionary.js";
export { QuantumFloat, type DivisionOptions, type QuantumFloatOptions } from "./quantum-float.js";
export { QuantumModulus, type ModularOperand, type QuantumModulusOptions } from "./quantum-modulus.js";
export { QuantumChar, QuantumString } from "./quantum-text.js";
export { QuantumBool, QuantumVariable, type VariableOperand, type VariableOptions } from "./quantum-variable.js";
export type { DeleteOptions, DuplicateOptions, InitStateOptions } from "./quantum-variable.js";
